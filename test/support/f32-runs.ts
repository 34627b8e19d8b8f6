/**
 * The interpreter in f32 arithmetic, as evidence of what rounding does to one program on one input.
 * Unlike a first-order model it shows errors of errors, values that become one number, and sums that
 * round the same way at every term. Runs differ only in what a back end is free to choose.
 */
import { STRETCH } from "../../src/backends/lowering/folds.js";
import { interpret } from "../../src/backends/reference/interpret.js";
import { hash, unitInterval } from "../../src/backends/reference/scalars.js";
import { range } from "../../src/ir/axis.js";
import * as ir from "../../src/ir/build.js";
import { HostTensor } from "../../src/ir/host-tensor.js";
import { unreduce } from "../../src/ir/math.js";
import { is } from "../../src/ir/node.js";
import { withOrigin } from "../../src/ir/origin.js";
import { topologicalOrder } from "../../src/ir/traverse.js";
import { bitsOf, F32_ROUNDING, functionScale, isSum, jumps } from "./operation-errors.js";
import { SMALLEST_NORMAL } from "./operation-errors.js";

/** Two units in the last place, which the back ends' elementwise functions may be off by. */
const FUNCTION_ERROR = 4 * F32_ROUNDING;
const PART_COUNTS = [1, 1, 4, 8, 16];

/** The value of an expression of one tensor. */
function applied(build, { axes }, value, sizes) {
  const leaf = ir.leaf({ role: "input", label: "term" }, { dtype: "f32", axes });
  return interpret([build(leaf)], { sizes, leafValue: () => value })[0].data;
}

/** All terms of a sum, a segment sum or a product, and the element of the result that each is for. */
function termsOf(node, value, inputs, sizes) {
  const { op } = node;
  if (is(node, "contract")) {
    const axes = [...node.axes];
    op.left.forEach((label, k) => (axes[label] = node.inputs[0].axes[k]));
    op.right.forEach((label, k) => (axes[label] = node.inputs[1].axes[k]));
    const [a, b] = [op.left, op.right].map((labels, k) =>
      applied((x) => ir.view(x, axes, labels), node.inputs[k], inputs[k], sizes),
    );
    const depth = a.length / value.data.length;
    return { terms: a.map((x, at) => x * b[at]), owners: a.map((_, at) => Math.floor(at / depth)) };
  }
  const terms = inputs[0].data;
  if (is(node, "segment")) {
    const [rows, width] = [inputs[1].data, terms.length / inputs[1].data.length];
    const owners = terms.map((_, at) => rows[Math.floor(at / width)] * width + (at % width));
    return { terms, owners };
  }
  const places = new HostTensor(
    value.data.map((_, at) => at),
    value.shape,
  );
  const spread = (x) => unreduce(x, node.inputs[0].axes, op.positions);
  return { terms, owners: applied(spread, node, places, sizes) };
}

/** Adds forward or backward, in one part or in lanes, in stretches or not, with or without fused products. */
function addInF32({ terms, owners }, { data }, choice, rounded) {
  const parts = PART_COUNTS[(choice >>> 3) % PART_COUNTS.length];
  const [isBackward, isFused, inStretches] = [choice & 1, choice & 2, choice & 4];
  const totals = new Float32Array(data.length);
  const partials = new Float32Array(data.length * parts);
  const counts = new Int32Array(data.length);
  for (let k = 0; k < terms.length; k++) {
    const at = isBackward ? terms.length - 1 - k : k;
    const part = owners[at] * parts + (counts[owners[at]]++ % parts);
    partials[part] = rounded(partials[part] + (isFused ? terms[at] : rounded(terms[at])));
    if (!inStretches || Math.ceil(counts[owners[at]] / parts) % STRETCH !== 0) continue;
    totals[owners[at]] += partials[part];
    partials[part] = 0;
  }
  partials.forEach((partial, at) => (totals[Math.floor(at / parts)] += partial));
  data.set(totals);
}

/** Equal arguments give equal results. */
function errInFunction(node, value, inputs, salt, setting) {
  const [a, b = a] = inputs.map((input) => input.data);
  functionScale(node, value, inputs, setting)?.forEach((scale, at) => {
    const bits = is(node, "map") ? hash(bitsOf(a[at]), salt, bitsOf(b[at])) : hash(at, salt, 0);
    if (scale < Infinity) value.data[at] += (2 * unitInterval(bits) - 1) * scale * FUNCTION_ERROR;
  });
}

/**
 * The roots' values in run number `run`. Comparisons, sorts and floors are `decided` as in f64.
 * Streaming may compute a sum twice in two orders, so each value has two copies. In half of the
 * runs, each reader takes either.
 */
export function runInF32(roots, setting, decided, run) {
  const [recomputes, functionsErr, flushes] = [run & 1, run & 6, run & 8];
  const rounded = (x) => (flushes && Math.abs(x) < SMALLEST_NORMAL ? 0 : Math.fround(x));
  const copies = new Map();
  for (const [position, node] of topologicalOrder(roots).entries()) {
    const salt = hash(position, run, 1);
    const compute = (copy) => {
      if (jumps(node)) return decided(node);
      const copyOf = (input) =>
        recomputes ? hash(node.inputs.indexOf(input), salt, copy) & 1 : copy;
      const given = (other) => (other === node ? undefined : copies.get(other)[copyOf(other)]);
      const [value] = interpret([node], { ...setting, given });
      if (node.dtype !== "f32") return value;
      const inputs = node.inputs.map(given);
      if (isSum(node)) {
        const terms = withOrigin(node.origin, () => termsOf(node, value, inputs, setting.sizes));
        addInF32(terms, value, hash(copy, salt, 2), rounded);
      } else if (functionsErr) errInFunction(node, value, inputs, salt, setting);
      return new HostTensor(value.data.map(rounded), value.shape);
    };
    copies.set(node, range(recomputes ? 2 : 1).map(compute));
  }
  return roots.map((root) => copies.get(root)[0]);
}
