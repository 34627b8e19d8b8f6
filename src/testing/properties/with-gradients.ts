import { pullBack } from "../../autodiff/differentiate.js";
import type { Derivative } from "../../autodiff/rules.js";
import type { HostRandom } from "../../data/core/host-random.js";
import type { Node } from "../../ir/node.js";
import { randomVector } from "../gradients/diagnosis.js";
import { withLeaves } from "../gradients/linearization.js";
import { type Named, type Probe, realOnly } from "../trial.js";

export function namedGradients({ variables }: Probe, of: ReadonlyMap<Node, Derivative>): Named {
  const named = [...variables].flatMap(([name, variable]) => {
    const gradient = of.get(variable);
    return gradient ? [[`grad(${name})`, gradient] as const] : [];
  });
  return new Map(named);
}

/** Adds the gradients of a randomly weighted sum of the results to the results. */
export function withGradients(probe: Probe, random: HostRandom): Probe {
  const real = [...realOnly(probe.results).values()];
  const weights = real.map((node) => randomVector(probe.point, node, random));
  const { leaves, point } = withLeaves(probe.point, real, weights);
  const variables = [...probe.variables.values()];
  const gradients = pullBack(real, leaves, variables);
  const named = namedGradients(probe, new Map(variables.map((node, k) => [node, gradients[k]])));
  return { ...probe, results: new Map([...probe.results, ...named]), point };
}
