import { describe, expect, test } from "vitest";
import { axis, evaluate, eye, gradients, HostTensor, parameter, softmax } from "arcgrad";
import { tensor, vmap, where } from "arcgrad";
import { expectAgreement, sampler } from "../support/compare.js";
import { flopsOf, native, planOf } from "./support.js";

const [node, other, width] = [axis("node"), axis("other"), axis("width", 8)];
const reference = { backend: "reference" };
const lists = async (outputs, options = reference) =>
  Object.fromEntries(
    Object.entries(await evaluate(outputs, options)).map(([name, { data }]) => [name, [...data]]),
  );

test.for(["reference", "native", "wasm", "webgpu"])(
  "on %s, NaN comes first, ties go by position, and spare ranks are marked",
  async (backend) => {
    const rows = [
      [1, 3, 3, 2],
      [5, NaN, Infinity, NaN],
      [-Infinity, 0, -Infinity, -Infinity],
    ];
    const x = tensor(rows, [node, other]);
    const top = x.topK(other, 5);
    const slope = gradients(top.values.mul(tensor([1, 2, 3, 4, 5], [top.values.axes[1]])).sum(), x);
    expect(await lists({ ...top, slope }, { backend })).toEqual({
      values: [
        [3, 3, 2, 1, 0],
        [NaN, NaN, Infinity, 5, 0],
        [0, -Infinity, -Infinity, -Infinity, 0],
      ].flat(),
      indices: [1, 2, 3, 0, 0, 1, 3, 2, 0, 0, 1, 0, 2, 3, 0],
      found: rows.flatMap(() => [1, 1, 1, 1, 0]),
      slope: [4, 1, 2, 3, 4, 1, 3, 2, 2, 1, 3, 4],
    });
  },
);

test("it ranks integers, along any axis", async () => {
  const values = new HostTensor(Int32Array.of(-(2 ** 31), 7, 4, 7, -(2 ** 31), 9), [3, 2]);
  const top = tensor(values, [node, other], { dtype: "i32" }).topK(0, 3);
  expect(await lists(top)).toMatchObject({
    values: [4, 9, -(2 ** 31), 7, -(2 ** 31), 7],
    indices: [1, 2, 0, 0, 2, 1],
  });
});

test("the gradient of a vector's, also under vmap, reaches the picked elements alone", async () => {
  const x = tensor([4, 1, 5, 2, 8, 2], [node, axis("column", 3)]);
  const loss = (row) => row.topK(0, 2).values.square().sum();
  const slopes = {
    inside: vmap((row) => gradients(loss(row), row), node)(x),
    outside: gradients(vmap(loss, node)(x).sum(), x),
  };
  const expected = [8, 0, 10, 4, 16, 0];
  expect(await lists(slopes)).toEqual({ inside: expected, outside: expected });
});

test("a k that cannot be met is refused", () => {
  const x = parameter([node, width], 0);
  expect(() => x.topK(width, 9)).toThrow(/cannot take 9 elements from width=8/);
  for (const k of [0, 1.5, other, undefined]) expect(() => x.topK(1, k)).toThrow(/k must be/);
});

const nearest = (scores, position = 1) => scores.topK(position, 4).values.square().sum();
const losses = {
  "a masked symmetric product": (a) => nearest(where(eye(node), -Infinity, a.matmul(a.T))),
  "a symmetric product by columns": (a) => nearest(a.matmul(a.T), 0),
  "a function of a product, both ways": (a, b) => {
    const scores = a.matmul(b.T).div(8).tanh();
    return nearest(scores).add(nearest(scores, 0));
  },
  "a softmax": (a, b) => nearest(softmax(a.matmul(b.T).div(8))),
  distances: (a, b) => nearest(a.broadcast([node, other, width]).sub(b).square().sum(width).neg()),
};

function stepOf(name, make) {
  const [a, b] = [make(node, width), make(other, width)];
  const loss = losses[name](a, b);
  return { loss, slope: gradients(loss, a) };
}

const onPubMed = (name) =>
  planOf(
    stepOf(name, (...axes) => parameter(axes, 0)),
    { lengths: { node: 19_717, other: 19_717 } },
  );

describe.each(Object.keys(losses))("four neighbours by %s", (name) => {
  test("plan little memory on PubMed, with the gradient", async () => {
    expect((await onPubMed(name)).plannedBytes).toBeLessThan(128 * 2 ** 20);
  });
});

test.for(["a masked symmetric product", "a function of a product, both ways", "a softmax"])(
  "streamed in many blocks, %s has the unstreamed value and gradient",
  async (name) => {
    const outputs = stepOf(name, sampler({ node: 23, other: 17 }).reals);
    await expectAgreement(native, outputs, { blockElements: 100, minBlockRows: 1 });
  },
);

test.for(["a masked symmetric product", "a symmetric product by columns"])(
  "%s is computed once, and its gradient needs no other",
  async (name) => {
    const flops = flopsOf(await onPubMed(name), /contract/);
    expect(flops / (2 * 8 * 19_717 ** 2)).toBeCloseTo(1, 1);
  },
);
