/**
 * How far an f32 result may lie from the reference's. The reference runs again with each operation
 * disturbed by a little more than its rounding error, and each element's tolerance is the most that
 * it moved. So a well-conditioned value gets about 2e-6 of itself, and a cancelled one what it needs.
 */
import { interpret } from "../../src/backends/reference/interpret.js";
import { hash, unitInterval } from "../../src/backends/reference/scalars.js";
import * as ir from "../../src/ir/build.js";
import { HostTensor } from "../../src/ir/host-tensor.js";
import { is, withInputs } from "../../src/ir/node.js";
import { withOrigin } from "../../src/ir/origin.js";

export const F32_ROUNDING = 2 ** -24;
const DISTURBANCE = 16 * F32_ROUNDING;
const SMALLEST_NORMAL = 2 ** -126;
const LARGEST_SAFE = 1e36;
/** Most elements are settled by the first few trials, so the others run only on demand. */
const TRIALS = [0, 2, 8, 48];

const exactFunctions = ["neg", "abs", "max", "min", "select", "floor", "unitInterval"];
const correctlyRounded = ["add", "sub", "mul", "toF32"];

/** Where a function's error is relative to more than its value y. */
const errorScales = {
  exp: (y, x) => y * (1 + Math.abs(x) / 8),
  pow: (y) => y * (1 + Math.abs(Math.log(y)) / 2),
  logAddExp: (y, a, b) => y + Math.min(1, Math.exp(-Math.abs(a - b))),
  sin: (y, x) => y + Math.min(1, Math.abs(x)) / 4,
  cos: (y) => y + 1 / 4,
};

const mapData = ({ data, shape }, f) => new HostTensor(Float64Array.from(data, f), shape);
const isSum = (node) => is(node, "contract") || node.op.reducer === "sum";

/** The sum of the terms' magnitudes, widened for long sums, whose errors add up. */
function sumScale(node, value, inputs, sizes) {
  const terms = inputs.filter((_, k) => node.inputs[k].dtype === "f32");
  if (terms.every(({ data }) => data.every(Number.isInteger))) return undefined;
  const leaves = node.inputs.map((input) => ir.leaf({ role: "input", label: "term" }, input));
  const leafValue = (leaf) => mapData(inputs[leaves.indexOf(leaf)], Math.abs);
  const [{ data }] = interpret([withInputs(node, leaves)], { sizes, leafValue });
  const length = is(node, "contract")
    ? inputs[0].shape.reduce((n, size, k) => (node.op.left[k] < node.axes.length ? n : n * size), 1)
    : inputs[0].data.length / value.data.length;
  return data.map((total) => total * Math.max(1, Math.sqrt(length) / 4));
}

/** What each element's own rounding error is relative to, or undefined if it has none. */
function roundingScale(node, value, inputs, sizes) {
  if (node.dtype !== "f32") return undefined;
  if (isSum(node)) return sumScale(node, value, inputs, sizes);
  const { fn, reducer } = node.op;
  if (reducer === "logSumExp") return value.data.map((y) => Math.abs(y) + 2);
  const unlessExact = (y) => (Math.fround(y) === y ? 0 : Math.abs(y));
  if (is(node, "constant") || is(node, "host") || correctlyRounded.includes(fn)) {
    return value.data.map(unlessExact);
  }
  if (!is(node, "map") || exactFunctions.includes(fn)) return undefined;
  const [a, b = a] = inputs.map((input) => input.data);
  const widen = errorScales[fn] ?? ((y) => y);
  return value.data.map((y, at) => widen(Math.abs(y), a[at], b[at]) || 0);
}

const hasInfinity = ({ data }) => data.some((x) => Math.abs(x) === Infinity);

/** Poles, overflow and infinite factors: rewrites that are exact for real numbers may differ there. */
function leavesTheReals(node, value) {
  if (node.dtype !== "f32") return false;
  const overflows = (x) => Math.abs(x) > LARGEST_SAFE && Number.isFinite(x);
  if (value.data.some((x) => Number.isNaN(x) || overflows(x))) return true;
  const multiplies = is(node, "contract") || ["mul", "div", "pow"].includes(node.op.fn);
  return multiplies && hasInfinity(value);
}

const jumps = (node) =>
  node.op.fn === "floor" || (node.dtype !== "f32" && node.inputs.some((x) => x.dtype === "f32"));

/** Which side is larger. Rounding can make two values equal only if disturbing them changes this. */
const orderOf = (node, [a, b]) =>
  node.op.fn === "equal" ? a.data.map((x, at) => Math.sign(x - b.data[at]) || 0) : [];

/** Two values that differ in f64 and are one number in f32, as where a function saturates. */
function comparesLookAlikes(node, [a, b]) {
  if (!["equal", "less", "lessEqual"].includes(node.op.fn)) return false;
  return a.data.some((x, at) => x !== b.data[at] && Math.fround(x) === Math.fround(b.data[at]));
}

const word = new Int32Array(1);
const float = new Float32Array(word.buffer);
const bitsOf = (x) => ((float[0] = x), word[0]);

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
  ) {
    const observe = (node, value, inputs) => {
      const scale = () => roundingScale(node, value, inputs, setting.sizes);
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
      data[at] += noise * (scale[at] * DISTURBANCE + 8 * SMALLEST_NORMAL);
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
          const moved = Math.abs(data[at] - exact[at]);
          if (moved > spread[at]) spread[at] = moved;
          // Past the edge of a domain, as in the root of a difference that cancels.
          if (Number.isNaN(data[at])) this.isOnDiscontinuity = true;
        }
      });
    }
  }

  private firstMismatch(actual, precision) {
    for (const [root, { data, shape }] of this.values.entries()) {
      const got = actual[root];
      if (`${got.shape}` !== `${shape}`) {
        return { root, text: `has the shape [${got.shape}], not [${shape}]` };
      }
      const isReal = this.roots[root].dtype === "f32";
      for (let at = 0; at < data.length; at++) {
        const [value, wanted] = [got.data[at], data[at]];
        if (value === wanted || Object.is(value, wanted)) continue;
        const room = 2 * this.spreads[root][at] + F32_ROUNDING * Math.abs(wanted);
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
}
