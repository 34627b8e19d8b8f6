import { after, axis, customGradient, grad, gradients, hostCall, jvp, parameter } from "arcgrad";
import { scalar, tensor, valueAndGrad, vjp } from "arcgrad";
import { expect, test } from "vitest";
import { expectClose, valuesOf } from "../support/values.js";

const i = axis("i", 3);
const [x, y] = [tensor([1, 2, 3], [i]), tensor([4, 5, 6], [i])];

test("a gradient has the form of its tree, with zeros for what the value ignores", async () => {
  const f = ({ a, rest: [b] }) => a.mul(b).sum();
  expect(await valuesOf(valueAndGrad(f)({ a: x, rest: [y, scalar(9)] }))).toEqual([
    32,
    { a: [4, 5, 6], rest: [[1, 2, 3], 0] },
  ]);
});

test("an argument is distinct from the same tensor captured by the function", async () => {
  const captured = grad((a) => a.mul(x).sum())(x);
  const twice = grad(([a, b]) => a.mul(b.square()).sum())([x, x]);
  expect(await valuesOf([captured, twice[0]])).toEqual([
    [1, 2, 3],
    [1, 4, 9],
  ]);
});

test("derivatives nest, and an inner one does not confuse its variable with an outer", async () => {
  const third = grad(grad(grad((a) => a.pow(4))))(scalar(2));
  const mixed = grad((a) => a.mul(grad((b) => a.add(b))(a)))(scalar(1));
  expect(await valuesOf([third, mixed])).toEqual([48, 1]);
});

test("jvp and vjp are transposes of each other", async () => {
  const f = ([a, b]) => ({ rows: a.sin().mul(b), total: a.logSumExp() });
  const cotangent = { rows: x.sqrt(), total: scalar(3) };
  const [, forward] = jvp(f, [x, y], [y, x]);
  const [a, b] = vjp(f, [x, y])[1](cotangent);
  const left = forward.rows.mul(cotangent.rows).sum().add(forward.total.mul(3));
  expectClose(...(await valuesOf([left, a.mul(y).add(b.mul(x)).sum()])));
});

test("ties share a gradient evenly, and stopGradient passes none", async () => {
  const tied = tensor([2, 2, 1], [i]);
  const losses = [tied.max(), tied.maximum(2).sum(), tied.stopGradient().mul(tied).sum()];
  const slopes = await valuesOf(losses.map((loss) => gradients(loss, tied)));
  expect(slopes).toEqual([
    [0.5, 0.5, 0],
    [0.5, 0.5, 0],
    [2, 2, 1],
  ]);
});

test("a custom gradient serves both modes and the second order of a host call", async () => {
  const onHost = (a) => hostCall("cube", [a], [[i]], ([{ data }]) => [data.map((v) => v ** 3)])[0];
  const cube = customGradient(onHost, (cotangent, [a]) => [cotangent.mul(a.square()).mul(3)]);
  const slope = grad((a) => cube(a).sum());
  const results = [cube(x), slope(x), jvp(cube, x, x)[1], grad((a) => slope(a).sum())(x)];
  expect(await valuesOf(results)).toEqual([
    [1, 8, 27],
    [3, 12, 27],
    [3, 24, 81],
    [6, 12, 18],
  ]);
  expect(() => grad((a) => onHost(a).sum())(x)).toThrow(/^cube: .*customGradient/);
});

test("a host call that gives too few values names itself", async () => {
  const [short] = hostCall("short", [x], [[i]], () => [[1]]);
  await expect(valuesOf(short)).rejects.toThrow(/^short: .*3 values.*gave 1.*derivatives\.test/);
});

test("after() looks one step ahead, and can be differentiated", async () => {
  const w = parameter([], 3);
  const loss = w.square();
  const ahead = after([w.becomes(w.sub(gradients(loss, w).mul(0.25)))], loss);
  expect(await valuesOf([ahead, gradients(ahead, w)])).toEqual([2.25, 1.5]);
});

test("only f32 tensors have derivatives", () => {
  expect(() => gradients(x.sum(), x.toI32())).toThrow(/only f32 .*i32\[i=3\]/);
  expect(() => gradients(x.sum(), (a) => a)).toThrow(/parametersOf\(layer\)/);
});

test("a gradient that reads no data still knows the length of a data axis", async () => {
  const x = tensor([1, 2, 3], [axis("node")]);
  expect(await valuesOf(grad((each) => each.sum())(x))).toEqual([1, 1, 1]);
  expect(await valuesOf(grad((each) => grad((y) => y.sum())(each).sum())(x))).toEqual([0, 0, 0]);
});
