/** The derivatives of a weighted sum of results at one point, by each of the three routes. */
import { activeNodes, pullBack, pushForward } from "../../autodiff/differentiate.js";
import { allFinite } from "../../backends/reference/non-finite.js";
import * as ir from "../../ir/build.js";
import { HostTensor } from "../../ir/host-tensor.js";
import type { Node } from "../../ir/node.js";
import { evaluateSize } from "../../ir/size.js";
import { allValuesAt, largest, mapElements, type Point, valuesAt } from "../point.js";
import { perturbation } from "./perturbation.js";

/** The elements of a direction or of weights. */
export type Vector = Float64Array;

export interface Comparison {
  /** "unsettled": the differences neither agree with the derivative nor converge elsewhere. */
  readonly outcome: "agrees" | "differs" | "kink" | "unsettled";
  readonly reverse: number;
  /** What reverse mode was compared with. */
  readonly other: number;
}

const TOLERANCE = 1e-6;
/** Relative to the variable's largest element. A smaller step is tried if a larger one disagrees. */
const STEPS = [1e-5, 1e-6, 1e-7, 1e-8];
/** Agreement proves nothing once rounding could hide this share of the whole gradient. */
const MOST_NOISE = 1e-3;

/** Terms with a zero in `a` are left out, so that a NaN elsewhere in `b` does no harm. */
function dot(a: ArrayLike<number>, b: ArrayLike<number>, term = (x: number) => x): number {
  let sum = 0;
  for (let at = 0; at < a.length; at++) if (a[at] !== 0) sum += term(a[at] * b[at]);
  return sum;
}

const finiteSize = (x: number): number => (Number.isFinite(x) ? Math.abs(x) : 0);
export const total = (terms: readonly number[]): number => terms.reduce((a, b) => a + b, 0);

export const shapeAt = ({ sizes }: Point, { axes }: Node): number[] =>
  axes.map(({ size }) => evaluateSize(size, (name) => sizes.get(name)!));

/** Leaves like `nodes`, and the point with `vectors` as their values. */
export function withLeaves(point: Point, nodes: readonly Node[], vectors: readonly Vector[]) {
  const leaves = nodes.map((node) => ir.leaf({ role: "input", label: "direction" }, node));
  const values = new Map(point.values);
  leaves.forEach((leaf, k) => values.set(leaf, new HostTensor(vectors[k], shapeAt(point, leaf))));
  return { leaves, point: { ...point, values } };
}

export class Linearization {
  /** The point, with the weights. */
  readonly point: Point;
  /** The reverse-mode gradient for each variable that has one. */
  readonly gradients = new Map<Node, Node>();
  /** The variables that the results depend on, stop-gradients aside. */
  readonly reached: readonly Node[];
  private readonly base: Map<Node, HostTensor>;
  private readonly runners = new Map<Node, ReturnType<typeof perturbation>>();
  /** A first-order bound on the rounding error of the weighted sum. */
  private readonly noise: number;
  private readonly gradientSize: number;

  constructor(
    private readonly results: readonly Node[],
    private readonly weights: readonly Vector[],
    variables: readonly Node[],
    point: Point,
  ) {
    const seeds = withLeaves(point, results, weights);
    const active = [...activeNodes(results, variables)];
    const cotangents = pullBack(results, seeds.leaves, active);
    this.point = seeds.point;
    this.reached = variables.filter((variable) => active.includes(variable));
    const pulled = cotangents.flatMap((node) => node ?? []);
    this.base = allValuesAt(this.point, [...results, ...variables, ...pulled]);
    // Rounding a node's value by one part in 2^52 moves the sum by that times its cotangent.
    const errors = active.map((node, k) => {
      const cotangent = cotangents[k];
      if (!cotangent) return 0;
      if (variables.includes(node)) this.gradients.set(node, cotangent);
      const step = STEPS[0] * this.scaleOf(node);
      const reach = this.valueOf(node).map((x) => Math.abs(x) + step);
      return dot(reach, this.valueOf(cotangent), finiteSize);
    });
    this.noise = 4 * Number.EPSILON * total(errors);
    const sizes = this.reached.map((node) => largest(this.gradientOf(node)) * this.scaleOf(node));
    this.gradientSize = total(sizes);
  }

  private valueOf(node: Node): Vector {
    return this.base.get(node)!.data as Vector;
  }

  private scaleOf(variable: Node): number {
    return largest(this.valueOf(variable)) || 1;
  }

  private gradientOf(variable: Node): Vector {
    const gradient = this.gradients.get(variable);
    return gradient ? this.valueOf(gradient) : this.valueOf(variable).map(() => 0);
  }

  get isFinite(): boolean {
    return this.results.every((result) => allFinite(this.base.get(result)!));
  }

  /** The central difference, or nothing at a kink. */
  private difference(variable: Node, direction: Vector, step: number): number | undefined {
    const run =
      this.runners.get(variable) ?? perturbation(this.results, variable, this.point, this.base);
    this.runners.set(variable, run);
    const moved = (by: number) =>
      run(mapElements(this.base.get(variable)!, (x, at) => x + by * direction[at]));
    const above = moved(step);
    const below = above && moved(-step);
    if (!above || !below) return undefined;
    const changes = above.map(({ data }, k) => data.map((x, at) => x - below[k].data[at]));
    return total(changes.map((change, k) => dot(this.weights[k], change))) / (2 * step);
  }

  /** Reverse mode against central differences, along a direction of one variable. */
  againstDifferences(variable: Node, direction: Vector): Comparison {
    const [gradient, scale] = [this.gradientOf(variable), this.scaleOf(variable)];
    const reverse = dot(direction, gradient);
    const tolerance = TOLERANCE * dot(direction, gradient, finiteSize);
    let previous = NaN;
    for (const relative of STEPS) {
      const other = this.difference(variable, direction, relative * scale);
      // One smaller step gets clear of a kink that is only near.
      if (other === undefined && relative === STEPS[0]) continue;
      if (other === undefined) return { outcome: "kink", reverse, other: NaN };
      const [gap, noise] = [Math.abs(other - reverse), this.noise / (relative * scale)];
      if (gap <= tolerance + noise) {
        const isFlat = this.gradientSize <= this.noise;
        const isTelling = isFlat || noise * scale <= MOST_NOISE * this.gradientSize;
        return { outcome: isTelling ? "agrees" : "unsettled", reverse, other };
      }
      const hasConverged =
        Math.abs(other - previous) <= Math.min(gap, Math.abs(other)) / 20 + noise;
      if (hasConverged || !Number.isFinite(reverse)) return { outcome: "differs", reverse, other };
      previous = other;
    }
    return { outcome: "unsettled", reverse, other: previous };
  }

  /** ⟨Jᵀw, v⟩ against ⟨w, Jv⟩. The two are equal at kinks too. */
  againstForwardMode(variables: readonly Node[], directions: readonly Vector[]): Comparison {
    const { leaves, point } = withLeaves(this.point, variables, directions);
    const tangents = pushForward(this.results, variables, leaves);
    const roots = tangents.flatMap((node) => node ?? []);
    const values = valuesAt(point, roots, { given: (node) => this.base.get(node) });
    const weights = this.weights.filter((_, k) => tangents[k]);
    const other = total(values.map(({ data }, k) => dot(weights[k], data)));
    const pulled = (term?: (x: number) => number): number =>
      total(variables.map((node, k) => dot(directions[k], this.gradientOf(node), term)));
    const [reverse, size] = [pulled(), pulled(finiteSize)];
    if (!Number.isFinite(reverse + other)) return { outcome: "unsettled", reverse, other };
    const agrees = Math.abs(reverse - other) <= TOLERANCE * size + this.noise / STEPS[0];
    return { outcome: agrees ? "agrees" : "differs", reverse, other };
  }
}
