/** Narrows a wrong derivative down to one element and one operation. */
import { activeNodes } from "../../autodiff/differentiate.js";
import { elementText, explainNonFinite } from "../../backends/reference/non-finite.js";
import { operationName, placeOf } from "../../backends/reference/non-finite.js";
import type { HostRandom } from "../../data/core/host-random.js";
import { is, type Node } from "../../ir/node.js";
import { numberText, type Point, settingAt } from "../point.js";
import type { Probe } from "../trial.js";
import { type Comparison, Linearization, shapeAt, type Vector } from "./linearization.js";

/** A direction of one variable along which reverse mode and another route disagree. */
export interface Discrepancy {
  readonly route: "central differences" | "forward mode";
  readonly variable: Node;
  readonly direction: Vector;
  readonly weights: readonly Vector[];
}

/** Elements from 1/2 to 1 in size, so that none is left out. A scalar gets 1. */
export function randomVector(point: Point, node: Node, random: HostRandom): Vector {
  const length = shapeAt(point, node).reduce((a, b) => a * b, 1);
  const draw = (): number => (0.5 + random.uniform() / 2) * (random.below(2) ? 1 : -1);
  return Float64Array.from({ length }, () => (node.axes.length > 0 ? draw() : 1));
}

const supportOf = (vector: Vector): number[] => [...vector.keys()].filter((k) => vector[k] !== 0);

/** Halves the non-zero elements for as long as a half still fails. A single one is scaled to 1. */
function narrow(vector: Vector, fails: (part: Vector) => boolean): Vector {
  const support = supportOf(vector);
  if (support.length <= 1) return vector.map((x) => Number(x !== 0));
  const middle = support[support.length >> 1];
  const halves = [vector.slice().fill(0, middle), vector.slice().fill(0, 0, middle)];
  const failing = halves.find(fails);
  return failing ? narrow(failing, fails) : vector;
}

function compare(line: Linearization, { route, variable }: Discrepancy, along: Vector): Comparison {
  return route === "forward mode"
    ? line.againstForwardMode([variable], [along])
    : line.againstDifferences(variable, along);
}

const differs = ({ outcome }: Comparison): boolean => outcome === "differs";

/** The first operation whose own derivative is off. Custom rules are the likeliest, so go first. */
function culprit(probe: Probe, found: Discrepancy, random: HostRandom): Node | undefined {
  const { variable, direction } = found;
  const nodes = [...activeNodes([...probe.results.values()], [variable])];
  return [...nodes.filter((node) => is(node, "custom")), ...nodes].find((node) => {
    const weights = [randomVector(probe.point, node, random)];
    const line = new Linearization([node], weights, [variable], probe.point);
    return differs(compare(line, found, direction));
  });
}

export function describeDiscrepancy(probe: Probe, found: Discrepancy, random: HostRandom): string {
  const { variable, route } = found;
  const { point } = probe;
  const results = [...probe.results.values()];
  const whole = new Linearization(results, found.weights, [variable], point);
  const direction = narrow(found.direction, (part) => differs(compare(whole, found, part)));
  const lineOf = (k: number, weights: Vector) =>
    new Linearization([results[k]], [weights], [variable], point);
  const fails = (k: number) => (weights: Vector) =>
    differs(compare(lineOf(k, weights), found, direction));
  const which = found.weights.findIndex((weights, k) => fails(k)(weights));
  const weights = which < 0 ? undefined : narrow(found.weights[which], fails(which));
  const line = weights ? lineOf(which, weights) : whole;
  const { reverse, other } = compare(line, found, direction);

  const partText = (node: Node, vector: Vector): string => {
    const [name] = [...probe.variables, ...probe.results].find(([, each]) => each === node)!;
    const support = supportOf(vector);
    if (support.length > 1) return `a random combination of ${name}`;
    return node.axes.length > 0 ? name + elementText(shapeAt(point, node), support[0]) : name;
  };
  const result = weights ? partText(results[which], weights) : "a weighted sum of the results";
  const lines = [
    `The derivative of ${result} with respect to ${partText(variable, direction)} is`,
    `  ${numberText(reverse)} by reverse mode, but`,
    `  ${numberText(other)} by ${route}.`,
  ];
  if (!Number.isFinite(reverse)) {
    const cause = explainNonFinite([line.gradients.get(variable)!], settingAt(line.point));
    return [...lines, ...(cause ? [`The cause: ${cause}.`] : [])].join("\n");
  }
  const node = culprit(probe, { ...found, direction }, random);
  const blame = node && `The first wrong derivative is that of ${operationName(node)}`;
  return [...lines, ...(node ? [`${blame}, at ${placeOf(node)}.`] : [])].join("\n");
}
