import { pullBack } from "../../autodiff/differentiate.js";
import type { HostRandom } from "../../data/host-random.js";
import type { Node } from "../../ir/node.js";
import { randomVector } from "../gradients/diagnosis.js";
import { withLeaves } from "../gradients/linearization.js";
import { type Probe, realOnly } from "../trial.js";

/** Adds the gradients of a randomly weighted sum of the results to the results. */
export function withGradients(probe: Probe, random: HostRandom): Probe {
  const real = [...realOnly(probe.results).values()];
  const weights = real.map((node) => randomVector(probe.point, node, random));
  const { leaves, point } = withLeaves(probe.point, real, weights);
  const gradients = pullBack(real, leaves, [...probe.variables.values()]);
  const named = [...probe.variables.keys()].flatMap((name, k): [string, Node][] => {
    const gradient = gradients[k];
    return gradient ? [[`grad(${name})`, gradient]] : [];
  });
  return { ...probe, results: new Map([...probe.results, ...named]), point };
}
