/** What pins each derivative rule. The tests run these, and `npm run mutate` runs them on mutants. */
import { arange, axis, customGradient, evaluate, grad, hostCall } from "../../src/index.js";
import { index, jvp, randomKey, sparse, state, tensor, tracker, where } from "../../src/index.js";
import { hasEdge } from "../../src/parts.js";
import { createGraph, nodeSlots } from "../../src/index.js";

// Equal lengths, so that a transposed rule fails on its values and not on a shape.
const [row, column, depth] = ["row", "column", "depth"].map((name) => axis(name, 3));
const [edge, pair, long] = [axis("edge", 5), axis("pair", 2), axis("long", 9)];

const vector = (...values) => tensor(values, [axis("row", values.length)]);
const filled = (axes, phase) => {
  const length = axes.reduce((product, { size }) => product * Number(size.text), 1);
  const values = Array.from({ length }, (_, k) => 1.5 * Math.sin(phase + 2.3 * k));
  return tensor(values, axes);
};

const [a, b] = [vector(-1.3, 0.4, 1.7), vector(0.6, -0.8, 2.2)];
const positive = vector(0.3, 1.4, 2.6);
const [matrix, cube] = [filled([row, column], 1), filled([row, column, depth], 2)];
const messages = filled([edge, column], 3);
const target = index([2, 0, 2, 2, 0], [edge], row);

const unary = (name, x = a) => ({ f: (v) => v[name](), inputs: [x] });
const binary = (name, x = a) => ({ f: (u, v) => u[name](v), inputs: [x, b] });
/** A function without a derivative, as a factor: it must add nothing to the derivative of x. */
const factor = (f) => ({ f: (x, y) => x.mul(f(x, y).toF32()), inputs: [a, b] });
const integer = (x) => x.mul(3).toI32();
const noise = (x) => randomKey(1).fold(integer(x).sum()).uniform([row]);

export const scalarCases = {
  ...Object.fromEntries(
    ["neg", "abs", "exp", "expm1", "tanh", "asinh", "sigmoid", "erf", "sin", "cos"].map((n) => [
      n,
      unary(n),
    ]),
  ),
  ...Object.fromEntries(["log", "log1p", "sqrt"].map((name) => [name, unary(name, positive)])),
  ...Object.fromEntries(["add", "sub", "mul", "div", "logAddExp"].map((n) => [n, binary(n)])),
  max: binary("maximum"),
  min: binary("minimum"),
  pow: binary("pow", positive),
  select: { f: (x, y) => where(x.less(y), x, y.sin()), inputs: [a, b] },
  floor: factor((x) => x.floor()),
  quotient: factor((x, y) => integer(x).quotient(integer(y))),
  remainder: factor((x, y) => integer(y).remainder(integer(x))),
  less: factor((x, y) => x.less(y)),
  lessEqual: factor((x, y) => x.lessEqual(y)),
  equal: factor((x, y) => x.equal(y).not()),
  and: factor((x, y) => x.less(y).and(y.less(1))),
  or: factor((x, y) => x.less(y).or(y.less(1))),
  not: factor((x, y) => x.less(y).not()),
  toF32: factor((x) => x.less(1)),
  toI32: factor(integer),
  hash: factor(noise),
  unitInterval: factor(noise),
};

const hostCube = (x) =>
  hostCall("cube", [x], [[row]], ([{ data }]) => [data.map((value) => value ** 3)])[0];
const scaledProduct = (scale) =>
  customGradient(
    (x, y) => x.mul(y).mul(scale),
    (g, [x, y]) => [g.mul(y).mul(scale), g.mul(x).mul(scale)],
  );
const reduction = (reducer) => ({
  f: (x) => [x[reducer](column), x[reducer](row, depth)],
  inputs: [cube],
});

const batch = createGraph({
  features: [[0], [0], [0], [0], [0]],
  source: [0, 2],
  target: [2, 3],
  graphs: 2,
  graphOfNode: [1, 0, 1, 1, 0],
});
const slots = nodeSlots(batch);
const perNode = tensor([0.3, 0.8, -1.1, 1.9, -0.4], [batch.node]);

/** By primitive. What follows a space tells apart the cases of one. */
export const primitiveCases = {
  leaf: { f: (x) => x.mul(b), inputs: [a] },
  constant: { f: (x) => x.mul(3), inputs: [a] },
  size: { f: (x) => x.mul(arange(row).add(1).clampToIndex(row).toF32()), inputs: [a] },
  iota: { f: (x) => x.mul(arange(row).toF32()), inputs: [a] },
  map: { f: (x) => x.mul(x).sin(), inputs: [a] },
  "view repeats": { f: (x) => x.broadcast([column, pair, row]), inputs: [matrix] },
  "view rotates": { f: (x) => x.transpose([depth, row, column]), inputs: [cube] },
  reshape: { f: (x) => x.reshape([long]), inputs: [matrix] },
  window: { f: (x) => [x.slice(column, pair, 1), x.pad(row, edge, 2)], inputs: [matrix] },
  "reshape flattened": {
    f: (x) => x.flatten([column, depth], "both").sin().unflatten(-1, [depth, column]),
    inputs: [cube],
  },
  "window summed cumulatively": {
    f: (x) => [x.cumsum(edge), x.cumsum(column, { reverse: true, exclusive: true })],
    inputs: [messages],
  },
  ...Object.fromEntries(
    ["sum", "max", "min", "logSumExp"].map((r) => [`reduce ${r}`, reduction(r)]),
  ),
  "contract square": {
    f: (x, y) => x.matmul(y),
    inputs: [filled([row, row], 4), filled([row, row], 5)],
  },
  "contract batched": { f: (x, y) => x.contract(y, [depth, row]), inputs: [matrix, cube] },
  gather: { f: (x) => x.gather(target), inputs: [matrix] },
  ...Object.fromEntries(
    ["sum", "max", "min"].map((r) => [
      `segment ${r}`,
      { f: (x) => x[`${r}By`](target), inputs: [messages] },
    ]),
  ),
  "gather into slots and back": {
    f: (x) => slots.unpad(slots.pad(x).cumsum(slots.slot)),
    inputs: [perNode],
  },
  "segment by two axes": {
    f: (x) => x.sumBy(index([0, 1, 1, 1, 0, 1, 0, 0, 1], [row, column], pair)),
    inputs: [cube],
  },
  argsort: { f: (x) => x.gather(x.argsort()), inputs: [b] },
  search: {
    f: (x) => x.mul(hasEdge(batch, arange(batch.node), x.argsort()).toF32()),
    inputs: [perNode],
  },
  asIndex: { f: (x) => x.gather(x.argmax(0)), inputs: [b] },
  sparse: {
    f: (x) => sparse(x, target, index([0, 1, 2, 1, 2], [edge], row)),
    inputs: [filled([edge], 6)],
  },
  stopGradient: { f: (x) => x.mul(x.exp().stopGradient()), inputs: [a] },
  alias: { f: (x) => grad((y) => y.sin().sum())(x), inputs: [a] },
  custom: { f: (x, y, scale) => scaledProduct(scale)(x, y), inputs: [a, b, positive] },
  track: { f: (x) => tracker(state([row]), (_, seen) => seen)(x.sin(), x.exp()), inputs: [a] },
  "host held": { f: (x) => x.mul(hostCube(x.stopGradient())), inputs: [a] },
  "host with a rule": {
    f: customGradient(hostCube, (g, [x]) => [g.mul(x.square()).mul(3)]),
    inputs: [a],
  },
};

const tied = index([0, 0, 0, 2], [axis("row", 4)], axis("node", 3));
const first = (x) => x.gather(index(0, [], x.axes[0]));
const second = (x) => x.gather(index(1, [], x.axes[0]));

/** Where differences say nothing: each function, a point, and the gradient of its sum there. */
export const conventions = {
  "abs has slope 0 at 0": [(x) => x.abs(), [0, -2], [0, -1]],
  "max splits a tie": [(x) => first(x).maximum(second(x)), [2, 2], [0.5, 0.5]],
  "min splits a tie": [(x) => first(x).minimum(second(x)), [2, 2], [0.5, 0.5]],
  "clamp has half the slope at its ends": [(x) => x.clamp(0, 1), [0, 1, 2], [0.5, 0.5, 0]],
  "reduce max splits a tie": [(x) => x.max(), [3, 1, 3], [0.5, 0, 0.5]],
  "reduce min splits a tie": [(x) => x.min(), [1, 1, 1, 1], [0.25, 0.25, 0.25, 0.25]],
  "segment max splits a tie": [(x) => x.maxBy(tied), [3, 3, 1, -5], [0.5, 0.5, 0, 1]],
  "segment min splits a tie": [(x) => x.minBy(tied), [3, 1, 1, 5], [0, 0.5, 0.5, 1]],
  "floor has slope 0 at a step": [(x) => x.floor(), [1], [0]],
  "pow is flat at 0^0": [(x) => first(x).pow(second(x)), [0, 0], [0, 0]],
  "pow is finite at 0^1": [(x) => first(x).pow(second(x)), [0, 1], [1, 0]],
  "pow is flat at 0^2.5": [(x) => first(x).pow(second(x)), [0, 2.5], [0, 0]],
  "logAddExp ignores a masked operand": [(x) => x.logAddExp(-Infinity), [2], [1]],
  "logSumExp splits a large tie": [(x) => x.logSumExp(), [-1e30, -1e30], [0.5, 0.5]],
  "logSumExp is flat where all is masked": [(x) => x.logSumExp(), [-Infinity, -Infinity], [0, 0]],
  "sqrt is infinitely steep at 0": [(x) => x.sqrt(), [0], [Infinity]],
};

/** The gradient of a convention's function, by reverse mode and by forward mode. */
export async function gradientsAt(f, point) {
  const [x, sum] = [vector(...point), (v) => f(v).sum()];
  const along = (k) => jvp(sum, x, vector(...point.map((_, at) => Number(at === k))))[1];
  const expressions = [grad(sum)(x), point.map((_, k) => along(k))];
  const [reverse, forward] = await evaluate(expressions, { backend: "reference" });
  // Adding 0 turns -0 into 0.
  return [[...reverse.data], forward.map((slope) => slope.item())].map((g) => g.map((v) => v + 0));
}
