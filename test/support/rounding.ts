/**
 * How far an f32 result may lie from the reference's. The reference runs again with each operation
 * disturbed by a little more than its rounding error, and each element's tolerance is the most that
 * it moved. So a well-conditioned value gets about 2e-6 of itself, and a cancelled one what it needs.
 */
import { interpret } from "../../src/backends/reference/interpret.js";
import { hash, unitInterval } from "../../src/backends/reference/scalars.js";
import { is } from "../../src/ir/node.js";
import { withOrigin } from "../../src/ir/origin.js";
import { runInF32 } from "./f32-runs.js";
import { bitsOf, F32_ROUNDING, isSum, jumps, LARGEST_SAFE } from "./operation-errors.js";
import { roundingScale, SMALLEST_NORMAL } from "./operation-errors.js";

const DISTURBANCE = 16 * F32_ROUNDING;
/** Most elements are settled by the first few trials, so the others run only on demand. */
const TRIALS = [0, 2, 8, 48];
const F32_RUNS = 64;

const hasInfinity = ({ data }) => data.some((x) => Math.abs(x) === Infinity);

/** Poles, overflow and infinite factors: rewrites that are exact for real numbers may differ there. */
function leavesTheReals(node, value) {
  if (node.dtype !== "f32") return false;
  const overflows = (x) => Math.abs(x) > LARGEST_SAFE && Number.isFinite(x);
  if (value.data.some((x) => Number.isNaN(x) || overflows(x))) return true;
  const multiplies = is(node, "contract") || ["mul", "div", "pow"].includes(node.op.fn);
  return multiplies && hasInfinity(value);
}

/** Which side is larger. Rounding can make two values equal only if disturbing them changes this. */
const orderOf = (node, [a, b]) =>
  node.op.fn === "equal" ? a.data.map((x, at) => Math.sign(x - b.data[at]) || 0) : [];

/** Two values that differ in f64 and are one number in f32, as where a function saturates. */
function comparesLookAlikes(node, [a, b]) {
  if (!["equal", "less", "lessEqual"].includes(node.op.fn)) return false;
  return a.data.some((x, at) => x !== b.data[at] && Math.fround(x) === Math.fround(b.data[at]));
}

/** The reference's values of some roots, and the room that rounding leaves around them. */
export class Expectation {
  /** Whether rounding can change a comparison, a sort or a floor, or the run left the reals. */
  isOnDiscontinuity = false;
  values;
  private spreads;
  private trials = 0;
  private readonly scales = new Map();
  private readonly decisions = new Map();

  constructor(
    private readonly roots,
    private readonly setting,
    /** The size of the trials' disturbances, as a share of f32's. */
    private readonly fineness = 1,
  ) {
    const observe = (node, value, inputs) => {
      const scale = () => roundingScale(node, value, inputs, setting);
      this.scales.set(node, withOrigin(node.origin, scale));
      if (jumps(node)) this.decisions.set(node, { value, order: orderOf(node, inputs) });
      this.isOnDiscontinuity ||= leavesTheReals(node, value) || comparesLookAlikes(node, inputs);
    };
    this.values = interpret(roots, { ...setting, observe });
    this.spreads = this.values.map(({ data }) => new Float64Array(data.length));
  }

  /** Decisions are held as they were, so that a jump is noted and never widens a tolerance. */
  private disturb(node, value, inputs, salt) {
    const { data } = value;
    const decided = this.decisions.get(node);
    if (decided) {
      this.isOnDiscontinuity ||= decided.value.data.some((x, at) => x !== data[at]);
      this.isOnDiscontinuity ||= orderOf(node, inputs).some((x, at) => x !== decided.order[at]);
      return decided.value;
    }
    const scale = this.scales.get(node);
    // A function gives equal results for equal arguments. Equal sums may have run in other orders.
    const byPlace = isSum(node) || is(node, "reduce");
    for (let at = 0; at < (scale?.length ?? 0); at++) {
      if (!(scale[at] > 0 && scale[at] < Infinity)) continue;
      const noise = 2 * unitInterval(hash(byPlace ? at : bitsOf(data[at]), salt, this.trials)) - 1;
      data[at] += noise * (scale[at] * DISTURBANCE + 8 * SMALLEST_NORMAL) * this.fineness;
    }
    return value;
  }

  private runTrials(count) {
    for (; this.trials < count; this.trials++) {
      let position = 0;
      const observe = (node, value, inputs) =>
        this.disturb(node, value, inputs, hash(position++, 1, 2));
      interpret(this.roots, { ...this.setting, observe }).forEach(({ data }, k) => {
        const [spread, exact] = [this.spreads[k], this.values[k].data];
        for (let at = 0; at < data.length; at++) {
          const moved = Math.abs(data[at] - exact[at]) / this.fineness;
          if (moved > spread[at]) spread[at] = moved;
          // Past the edge of a domain, as in the root of a difference that cancels.
          if (Number.isNaN(data[at])) this.isOnDiscontinuity = true;
        }
      });
    }
  }

  private firstMismatch(actual, precision, spreads = this.spreads) {
    for (const [root, { data, shape }] of this.values.entries()) {
      const got = actual[root];
      if (`${got.shape}` !== `${shape}`) {
        return { root, text: `has the shape [${got.shape}], not [${shape}]` };
      }
      const isReal = this.roots[root].dtype === "f32";
      for (let at = 0; at < data.length; at++) {
        const [value, wanted] = [got.data[at], data[at]];
        if (value === wanted || Object.is(value, wanted)) continue;
        const room = 2 * spreads[root][at] + F32_ROUNDING * Math.abs(wanted);
        const tolerance = isReal && Number.isFinite(wanted) ? (room * precision) / F32_ROUNDING : 0;
        if (Math.abs(value - wanted) <= tolerance) continue;
        const text = `is ${value} at ${at} of [${shape}], not ${wanted} ± ${tolerance.toPrecision(2)}`;
        return { root, text };
      }
    }
    return undefined;
  }

  /** The first difference that rounding to `precision` does not explain, if there is one. */
  mismatch(actual, precision = F32_ROUNDING) {
    let found;
    for (const count of TRIALS) {
      this.runTrials(count);
      found = this.firstMismatch(actual, precision);
      if (!found) break;
    }
    return found;
  }

  /**
   * Settles what `mismatch` found: whether, in each element that the model does not explain, the
   * interpreter itself strays at least half as far when it computes in f32.
   */
  isSettled(actual, precision = F32_ROUNDING) {
    // A spread does not shrink with the precision where it has filled a function's range, as that of
    // the cosine of a huge sum does. So a finer result gets trials at its own precision.
    const finer = () => new Expectation(this.roots, this.setting, precision / F32_ROUNDING);
    if (precision < F32_ROUNDING && !finer().mismatch(actual, precision)) return true;
    const spreads = this.spreads.map((spread) => spread.slice());
    const decided = (node) => this.decisions.get(node).value;
    for (let run = 0; run < F32_RUNS; run++) {
      runInF32(this.roots, this.setting, decided, run).forEach(({ data }, k) => {
        data.forEach((value, at) => {
          const moved = Math.abs(value - this.values[k].data[at]);
          if (moved > spreads[k][at] && moved < Infinity) spreads[k][at] = moved;
        });
      });
      if (!this.firstMismatch(actual, precision, spreads)) return true;
    }
    return false;
  }
}
