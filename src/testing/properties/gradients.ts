import type { HostRandom } from "../../data/core/host-random.js";
import type { Node } from "../../ir/node.js";
import { describeDiscrepancy, type Discrepancy, randomVector } from "../gradients/diagnosis.js";
import { type Comparison, Linearization, type Vector } from "../gradients/linearization.js";
import { jitter } from "../point.js";
import { inapplicable, type Probe, type Property, realOnly } from "../trial.js";
import { undecided, violated, type Violation } from "../trial.js";
import { namedGradients } from "./with-gradients.js";

/** How many single elements are tried when a direction through all of them meets a kink. */
const ELEMENT_TRIES = 12;

const gapReasons = {
  agrees: undefined,
  kink: "each direction met a kink or the edge of the domain",
  unsettled: "its differences were lost in rounding or did not converge",
};

/** The most telling comparison: along a random direction, or else along single elements. */
function examine(line: Linearization, variable: Node, whole: Vector, random: HostRandom) {
  const along = (direction: Vector): Comparison & { direction: Vector } => ({
    ...line.againstDifferences(variable, direction),
    direction,
  });
  const first = along(whole);
  if (first.outcome !== "kink") return first;
  const elements = [...random.permutation(whole.length).subarray(0, ELEMENT_TRIES)];
  const tries = elements.map((element) => along(whole.map((_, at) => Number(at === element))));
  const withOutcome = (outcome: string) => tries.find((each) => each.outcome === outcome);
  return withOutcome("differs") ?? withOutcome("agrees") ?? first;
}

/** Checks one probe and, for a higher order, its gradients in turn. */
function checkProbe(
  probe: Probe,
  order: number,
  random: HostRandom,
  gaps: Map<string, string | undefined>,
): Violation | undefined {
  const results = [...probe.results.values()];
  const vectorFor = (node: Node): Vector => randomVector(probe.point, node, random);
  const weights = results.map(vectorFor);
  const line = new Linearization(results, weights, [...probe.variables.values()], probe.point);
  const reached = [...probe.variables].filter(([, node]) => line.reached.includes(node));
  const directions = reached.map(([, node]) => vectorFor(node));
  const report = (route: Discrepancy["route"], variable: Node, direction: Vector): Violation =>
    violated(() => describeDiscrepancy(probe, { route, variable, direction, weights }, random));

  const subject = [...probe.results.keys()].join(", ");
  for (const [k, [name, variable]] of reached.entries()) {
    const part = `the derivative of ${subject} with respect to ${name}`;
    if (!line.isFinite) gaps.set(part, "the value itself was not finite");
    if (!line.isFinite || directions[k].length === 0) continue;
    const { outcome, direction } = examine(line, variable, directions[k], random);
    if (outcome === "differs") return report("central differences", variable, direction);
    gaps.set(part, gapReasons[outcome]);
  }
  if (!line.isFinite) return undefined;

  const variables = reached.map(([, node]) => node);
  if (line.againstForwardMode(variables, directions).outcome === "differs") {
    const alone = variables.map((node, k) => line.againstForwardMode([node], [directions[k]]));
    const worst = Math.max(0, alone.map(({ outcome }) => outcome).indexOf("differs"));
    return report("forward mode", variables[worst], directions[worst]);
  }
  if (order === 1) return undefined;
  const next = { ...probe, results: namedGradients(probe, line.gradients), point: line.point };
  return checkProbe(next, order - 1, random, gaps);
}

/** Reverse mode agrees with central differences and with forward mode. */
export const gradients: Property = ({ objectives }, random, { order }) => {
  if (objectives.length === 0) return inapplicable("the method takes no training step");
  const gaps = new Map<string, string | undefined>();
  for (const { results, variables, point } of objectives) {
    const probe = { results: realOnly(results), variables, point: jitter(point, random) };
    const violation = checkProbe(probe, order, random, gaps);
    if (violation) return violation;
  }
  const reasons = [...gaps.values()];
  if (reasons.includes(undefined)) return { outcome: "held", gaps };
  return undecided(reasons[0] ?? "no gradient reaches any element of an input or a parameter");
};
