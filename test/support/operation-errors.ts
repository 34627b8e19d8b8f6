/** The error that each operation may make in f32. */
import { interpret } from "../../src/backends/reference/interpret.js";
import * as ir from "../../src/ir/build.js";
import { HostTensor } from "../../src/ir/host-tensor.js";
import { is, withInputs } from "../../src/ir/node.js";

export const F32_ROUNDING = 2 ** -24;
export const SMALLEST_NORMAL = 2 ** -126;
export const LARGEST_SAFE = 1e36;

const exactFunctions = ["neg", "abs", "max", "min", "select", "floor", "unitInterval"];
const correctlyRounded = ["add", "sub", "mul", "toF32"];

/** Where a function's error is relative to more than its value y. */
const errorScales = {
  exp: (y, x) => y * (1 + Math.abs(x) / 8),
  pow: (y) => y * (1 + Math.abs(Math.log(y)) / 2),
  logAddExp: (y, a, b) => y + (Math.exp(-Math.abs(a - b)) || 0),
  sin: (y, x) => y + Math.min(1, Math.abs(x)) / 4,
  cos: (y) => y + 1 / 4,
};

/** WGSL lets e^x be off by 3 + 2|x| ULP, and with it the functions that are made of it. */
const growth = (exponent) => Math.max(1, exponent / 8);
const errorScalesInWgsl = {
  ...errorScales,
  expm1: (y, x) => y * growth(x),
  sigmoid: (y, x) => y * growth(-x),
  logAddExp: (y, a, b) => y + (Math.exp(-Math.abs(a - b)) * growth(Math.abs(a - b)) || 0),
};

const mapData = ({ data, shape }, f) => new HostTensor(Float64Array.from(data, f), shape);
export const isSum = (node) => is(node, "contract") || node.op.reducer === "sum";

/** The sum of the terms' magnitudes, widened for long sums, whose errors add up. */
function sumScale(node, value, inputs, sizes) {
  const terms = inputs.filter((_, k) => node.inputs[k].dtype === "f32");
  const isWhole = terms.every(({ data }) => data.every(Number.isInteger));
  const leaves = node.inputs.map((input) => ir.leaf({ role: "input", label: "term" }, input));
  const leafValue = (leaf) => mapData(inputs[leaves.indexOf(leaf)], Math.abs);
  const [{ data }] = interpret([withInputs(node, leaves)], { sizes, leafValue });
  const length = is(node, "contract")
    ? inputs[0].shape.reduce((n, size, k) => (node.op.left[k] < node.axes.length ? n : n * size), 1)
    : inputs[0].data.length / value.data.length;
  const widening = Math.max(1, Math.sqrt(length) / 4);
  return data.map((total) => (isWhole && total <= 2 ** 24 ? 0 : total * widening));
}

/** What the error of a function that is not correctly rounded is relative to, if the node is one. */
export function functionScale(node, value, inputs, { backend }) {
  const { fn, reducer } = node.op;
  if (reducer === "logSumExp") return value.data.map((y) => Math.abs(y) + 2);
  if (!is(node, "map") || [...exactFunctions, ...correctlyRounded].includes(fn)) return undefined;
  const [a, b = a] = inputs.map((input) => input.data);
  const widen = (backend === "webgpu" ? errorScalesInWgsl : errorScales)[fn] ?? ((y) => y);
  return value.data.map((y, at) => widen(Math.abs(y), a[at], b[at]) || 0);
}

/** What each element's own rounding error is relative to, or undefined if it has none. */
export function roundingScale(node, value, inputs, setting) {
  if (node.dtype !== "f32") return undefined;
  if (isSum(node)) return sumScale(node, value, inputs, setting.sizes);
  if (is(node, "constant") || is(node, "host") || correctlyRounded.includes(node.op.fn)) {
    return value.data.map((y) => (Math.fround(y) === y ? 0 : Math.abs(y)));
  }
  return functionScale(node, value, inputs, setting);
}

export const jumps = (node) =>
  node.op.fn === "floor" || (node.dtype !== "f32" && node.inputs.some((x) => x.dtype === "f32"));

const word = new Int32Array(1);
const float = new Float32Array(word.buffer);
export const bitsOf = (x) => ((float[0] = x), word[0]);
