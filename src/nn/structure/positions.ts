/**
 * Where a node lies in its graph. DeepWalk factorises log max(1, lift), where the lift of i and j is
 * how much likelier than chance a short walk from i is to end at j (NetMF: Qiu et al. 2018). With
 * groups of nearby nodes in place of the columns j, that matrix takes time linear in the edges. A
 * node needs no group of its own to have a row, so a node that is added later has one too.
 */
import { oneHot, sub, where } from "../../dsl/functions.js";
import type { Key } from "../../dsl/random.js";
import { repeat } from "../../dsl/repeat.js";
import { normalize } from "../../dsl/rows.js";
import type { Tensor } from "../../dsl/tensor.js";
import type { Modules } from "../../dsl/tree.js";
import { state } from "../../dsl/variable.js";
import { degree, type Graph, meanWeights, propagate } from "../../graph/graph.js";
import { axis, type Axis } from "../../ir/axis.js";
import type { Initializer } from "../../ir/operations.js";
import { uniformInit } from "../initializers.js";
import type { TrainingStep } from "../training/minimize.js";
import { type Components, components } from "./components.js";
import { smoothed } from "./edges.js";
import { inverse } from "./fitted.js";

/** Groups count from 1, so that a row of zeros is a node in no group. */
const anyOf =
  (groups: number): Initializer =>
  (...given) =>
    Float64Array.from(
      uniformInit(0.5)(...given),
      (drawn) => 1 + Math.floor((drawn + 0.5) * groups),
    );

export interface Positions<P extends string> extends Components<"node", P> {
  /** Moves each node to the group of its largest lift. Run it a few times before the updates. */
  regroup(key: Key): TrainingStep;
  readonly nodeTables: Modules;
}

/** A row of length 1 for each node with an edge. The graph lists each edge both ways. */
export function positions<P extends string>(
  graph: Graph,
  to: Axis<P>,
  key: Key,
  { groups, window }: { groups: number; window: number },
): Positions<P> {
  const group = axis("group", groups);
  const [membership, rounds] = [state([graph.node], anyOf(groups), "i32"), state([], 0, "i32")];
  const own = membership.sub(1).clampToIndex(group);
  const [walk, strength] = [meanWeights(graph), degree(graph)];

  function walksTo(isMember: Tensor<["node"], "bool">) {
    const start = oneHot(own).mul(isMember.toF32());
    const sum = repeat(window - 1, start, (h) => start.add(propagate(walk, h)));
    const chance = where(isMember, strength, 0).sumBy(own).mul(inverse(strength.sum()));
    return { chance, lift: propagate(walk, sum).mul(inverse(chance).div(window)) };
  }

  function regroup(stepKey: Key): TrainingStep {
    // The random groups are scattered, so at first each grows from one member, drawn by its degree.
    const draw = stepKey.uniform([graph.node]).log().neg();
    const claim = strength.div(draw);
    const isSeed = claim.equal(claim.maxBy(own).gather(own));
    const { chance, lift } = walksTo(isSeed.or(rounds.greater(0)));
    const best = where(lift.max(group).greater(0), lift.argmax(group).add(1), membership);
    return {
      // The share of the walks that end outside the group that they began in.
      loss: sub(1, lift.mul(oneHot(own)).sum(group).mul(chance.gather(own)).mean()),
      losses: [],
      updates: [membership.becomes(best), rounds.becomes(rounds.add(1))],
      state: {},
    };
  }

  const factors = components(walksTo(membership.greater(0)).lift.maximum(1).log(), to, key);
  return {
    ...factors,
    value: smoothed(graph, normalize<["node"], P>(factors.value), 3),
    modules: { ...factors.modules, membership, rounds },
    regroup,
    nodeTables: { membership },
  };
}
