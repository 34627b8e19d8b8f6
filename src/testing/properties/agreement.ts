/** Compares two computations of the same results, allowing for what rounding can do to them. */
import { elementText, placeOf } from "../../backends/reference/non-finite.js";
import { hash, unitInterval } from "../../backends/reference/scalars.js";
import { range } from "../../ir/axis.js";
import type { HostTensor } from "../../ir/host-tensor.js";
import { is, type Node } from "../../ir/node.js";
import { largest, mapElements, numberText, valuesAt } from "../point.js";
import { held, type Probe, undecided, type Verdict, violated } from "../trial.js";

export interface Precision {
  /** The allowed difference, relative to a result's largest element. */
  readonly tolerance: number;
  /** The relative error that one operation may make. */
  readonly rounding: number;
  /** A result below this size may count as 0. */
  readonly smallest: number;
}

export const F32: Precision = { tolerance: 1e-4, rounding: 2 ** -21, smallest: 2 ** -126 };
export const F64: Precision = { tolerance: 1e-9, rounding: 2 ** -49, smallest: 0 };

export interface Computation {
  /** How the values came about, as in "on native". */
  readonly how: string;
  readonly values: readonly HostTensor[];
}

const NOISY_RUNS = 6;
const NOISE_MARGIN = 8;
const EXACT_FUNCTIONS = ["neg", "abs", "max", "min", "select", "floor"];

function rounds(node: Node): boolean {
  if (node.dtype !== "f32") return false;
  if (is(node, "map")) return !EXACT_FUNCTIONS.includes(node.op.fn);
  if (is(node, "reduce") || is(node, "segment")) return !EXACT_FUNCTIONS.includes(node.op.reducer);
  return is(node, "contract") || is(node, "host");
}

const distance = (a: number, b: number): number =>
  Object.is(a, b) || a === b ? 0 : Number.isNaN(a - b) ? Infinity : Math.abs(a - b);

/** The element in which two tensors differ most. */
function widestGap(a: HostTensor, b: HostTensor): { gap: number; at: number } {
  let widest = { gap: 0, at: 0 };
  a.data.forEach((value, at) => {
    const gap = distance(value, b.data[at]);
    if (gap > widest.gap) widest = { gap, at };
  });
  return widest;
}

/**
 * How far each result moves when every operation errs at random (Vignes's stochastic arithmetic).
 * Equal values of a node err alike and short ones not at all, so that ties and counts stay exact.
 */
function roundingSpread({ results, point }: Probe, { rounding, smallest }: Precision): number[] {
  const roots = [...results.values()];
  const exact = valuesAt(point, roots);
  const single = new Float32Array(1);
  const singleBits = new Int32Array(single.buffer);
  const noisy = range(NOISY_RUNS).map((run) => {
    let turn = 0;
    const err = (x: number): number => {
      if (Math.abs(x) < smallest) return 0;
      single[0] = x;
      const bits = singleBits[0];
      const isShort = single[0] === x && (bits & 0xfff) === 0;
      return isShort ? x : x * (1 + rounding * (2 * unitInterval(hash(bits, turn, run)) - 1));
    };
    const observe = (node: Node, value: HostTensor): HostTensor | undefined => {
      turn = hash(turn, 1, 0);
      return rounds(node) ? mapElements(value, err) : undefined;
    };
    return valuesAt(point, roots, { observe });
  });
  return exact.map((value, k) => Math.max(...noisy.map((run) => widestGap(value, run[k]).gap)));
}

export function agreement(
  probe: Probe,
  [expected, actual]: readonly [Computation, Computation],
  precision: Precision,
): Verdict {
  const { tolerance, smallest } = precision;
  const gaps = expected.values.map((value, k) => widestGap(value, actual.values[k]));
  const allowed = expected.values.map(({ data }) => tolerance * largest(data) + smallest);
  const excess = gaps.map(({ gap }, k) => gap - allowed[k]);
  if (excess.every((amount) => amount <= 0)) return held;
  const spread = roundingSpread(probe, precision);
  const wrong = excess.findIndex((amount, k) => amount > NOISE_MARGIN * spread[k]);
  if (wrong < 0) {
    return excess.some((amount) => amount <= 0) ? held : undecided("rounding decides the results");
  }
  return violated(() => {
    const [[name, node], { at }] = [[...probe.results][wrong], gaps[wrong]];
    const element = node.axes.length > 0 ? elementText(expected.values[wrong].shape, at) : "";
    const [first, second] = [expected, actual].map(
      ({ values, how }) => `  ${numberText(values[wrong].data[at])} ${how}`,
    );
    return `${name}${element} is\n${first}, but\n${second}.\nIt is computed at ${placeOf(node)}.`;
  });
}
