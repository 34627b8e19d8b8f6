import { requireKnown } from "../../dsl/checks.js";
import { reachedGradients } from "../../dsl/derivatives.js";
import { nodeOf, Tensor } from "../../dsl/tensor.js";
import { type Modules, parametersOf } from "../../dsl/tree.js";
import type { Scalar } from "../../dsl/types.js";
import { type Update, Variable } from "../../dsl/variable.js";
import { fail } from "../../ir/origin.js";
import { trackedUpdates } from "../../ir/program.js";
import { followersIn } from "./moving-average.js";
import type { Optimizer } from "./optimizers.js";

export interface Objective {
  readonly loss: Scalar;
  readonly optimizer: Optimizer;
  /** The part of the modules that learns from this loss. Default: all of them. */
  readonly parameters?: Modules;
}

/** One step of training, as expressions. */
export interface TrainingStep {
  /** The loss to report: that of the first objective. */
  readonly loss: Scalar;
  /** Every loss that the step lowers, for checks of their gradients. Default: `loss` alone. */
  readonly losses?: readonly Scalar[];
  readonly updates: readonly Update[];
  /** The optimisers' variables. */
  readonly state: Modules;
}

function descend(modules: Modules, objective: Objective): ReturnType<Optimizer> {
  requireKnown("minimize", objective, ["loss", "optimizer", "parameters"]);
  const { loss } = objective;
  if (nodeOf("loss", loss).axes.length > 0) {
    fail(
      "loss",
      `it must be a scalar, but is ${loss}; end it with mean() or sum()`,
      loss.node.origin,
    );
  }
  const chosen = new Set(Object.values(parametersOf(objective.parameters ?? modules)));
  const named = Object.entries(parametersOf(modules)).filter(([, each]) => chosen.has(each));
  if (named.length < chosen.size) fail("minimize", "`parameters` must be a part of the modules");
  const gradients = reachedGradients(
    loss,
    named.map(([, parameter]) => parameter),
  );
  const reached = named.flatMap(([path, parameter], k) => {
    const gradient = gradients[k];
    return gradient ? [{ path, parameter, gradient }] : [];
  });
  if (reached.length === 0) {
    fail("minimize", "the loss has no gradient for any parameter; list its layers in the modules");
  }
  return objective.optimizer(reached);
}

/**
 * A step that lowers each loss with its optimiser, advances running statistics, and then moves the
 * moving averages. A parameter that a loss does not reach is left as it is.
 */
export function minimize(
  modules: Modules,
  ...objectives: [Objective, ...Objective[]]
): TrainingStep {
  const descents = objectives.map((objective) => descend(modules, objective));
  const learned = descents.flatMap(({ updates }) => updates);
  const nextOf = (parameter: Variable): Tensor =>
    new Tensor((learned.find(({ variable }) => variable === parameter)?.next ?? parameter).node);
  const tracked = [...trackedUpdates(objectives.map(({ loss }) => loss.node))].map(
    ([leaf, next]): Update => ({ variable: new Variable(leaf), next: new Tensor(next) }),
  );
  const averaged = followersIn(modules).flatMap((follow) => follow(nextOf));
  return {
    loss: objectives[0].loss,
    losses: objectives.map(({ loss }) => loss),
    updates: [...learned, ...tracked, ...averaged],
    state: descents.map(({ state }) => state),
  };
}
