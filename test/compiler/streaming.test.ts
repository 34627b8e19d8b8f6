import { describe, expect, test } from "vitest";
import {
  axis,
  eye,
  gradients,
  HostTensor,
  infoNce,
  parameter,
  state,
  sub,
  tensor,
  where,
} from "arcgrad";
import { reachedGradients } from "../../src/dsl/derivatives.js";
import { expectAgreement, inSession, sampler } from "../support/compare.js";
import { flopsOf, native, planOf } from "./support.js";

const [node, centre, width] = [axis("node"), axis("centre"), axis("width", 8)];
const smallBlocks = { blockElements: 200, minBlockRows: 1 };

const squaredDistances = (a, c) => a.broadcast([node, centre, width]).sub(c).square().sum(width);

/** Functions of two views of the nodes, and of centres. */
const terms = {
  "InfoNCE both ways": (a, b) =>
    infoNce(a, b, 0.5)
      .add(infoNce(b, a, 0.5))
      .sum(),
  "row and column sums under a masked diagonal": (a, b) => {
    const weights = where(eye(node), 0, a.matmul(b.T).exp());
    return weights.sum(0).log().add(weights.sum(1).log().mul(2)).sum();
  },
  "a softplus sum": (a) => a.matmul(a.T).logAddExp(0).mean(),
  "log(1 - s)": (a, b) => sub(1, a.matmul(b.T).sigmoid()).log().sum(),
  "the nearest centre by products": (a, _, c) =>
    a.matmul(c.T).mul(-2).add(c.square().sum(width)).min(centre).sum(),
  "the nearest centre by differences": (a, _, c) => squaredDistances(a, c).min(centre).sum(),
  "the search for the nearest centre": (a, _, c) =>
    a
      .sub(c.gather(a.matmul(c.T).argmax(centre)))
      .square()
      .sum(),
};

function stepOf(name, make) {
  const operands = [make(node, width), make(node, width), make(centre, width)];
  const loss = terms[name](...operands);
  return { loss, ...reachedGradients(loss, operands).filter((gradient) => gradient) };
}

const learned = (...axes) => parameter(axes, 0);
const planAt = (nodes, outputs) => planOf(outputs, { lengths: { node: nodes, centre: nodes / 2 } });

describe.each(Object.keys(terms))("%s", (name) => {
  // The reference stores every pair, so it is the unstreamed result.
  test("streamed in many blocks, it has the unstreamed value and gradients", async () => {
    const outputs = stepOf(name, sampler({ node: 37, centre: 21 }).reals);
    const { schedule } = await expectAgreement(native, outputs, smallBlocks);
    expect(Math.max(...schedule.map(({ launches }) => launches))).toBeGreaterThan(3);
  });

  test("its memory is linear in the nodes", async () => {
    const outputs = stepOf(name, learned);
    const [small, large] = [await planAt(20_000, outputs), await planAt(200_000, outputs)];
    expect(large.plannedBytes).toBeLessThan(10.5 * small.plannedBytes);
    expect(large.largestBufferBytes).toBeLessThan((200_000 * 100_000 * 4) / 100);
  });
});

describe("shared work", () => {
  const [a, b] = [learned(node, width), learned(node, width)];
  const productsIn = async (outputs) =>
    flopsOf(await planAt(20_000, outputs), /contract/) / (2 * 20_000 ** 2 * 8);

  test("the row and column sums of a product, written either way round, compute it once", async () => {
    const [forward, backward] = [a.matmul(b.T).exp(), b.matmul(a.T).exp()];
    expect(await productsIn([forward.sum(0), forward.sum(1), backward.sum(1)])).toBe(1);
  });

  test("a symmetric product is computed at most once", async () => {
    const weights = a.matmul(a.T).exp();
    expect(await productsIn([weights.sum(0), weights.T.max(1)])).toBeLessThanOrEqual(1);
  });

  test("its gradient computes it once more, and multiplies by it once", async () => {
    const loss = a.matmul(a.T).exp().sum(1).log().sum();
    expect(await productsIn([loss, gradients(loss, a)])).toBeLessThanOrEqual(3);
  });
});

test("reductions over an empty axis give 0 however many blocks there are", () => {
  const { reals } = sampler({ node: 30, centre: 0 });
  const pairs = reals(node, width).matmul(reals(centre, width).T);
  const outputs = { soft: pairs.logSumExp(), max: pairs.max(), rows: pairs.logSumExp(centre) };
  return expectAgreement(native, outputs, { blockElements: 4, minBlockRows: 1 });
});

test("a streamed term of data runs in order when the only variable keeps its value", async () => {
  const { wholes } = sampler({ node: 5 });
  const [a, b] = [wholes(node, width), wholes(node, width)];
  const outputs = a.mul(a.sum(node)).matmul(b.T).sum();
  const kept = state([]);
  await inSession(native, {}, async (session) => {
    const program = await session.compile({ outputs, updates: [kept.becomes(kept)] });
    expect((await program.run()).item()).toBe((await session.evaluate(outputs)).item());
  });
});

test("an extreme of values that hold a symmetric product's row sums has its gradient", () => {
  const a = sampler({ node: 11 }).reals(node, width);
  const pairs = a.matmul(a.T);
  const centred = pairs.sub(pairs.sum(1).broadcast([node, node], [0]));
  const outputs = { slope: gradients(centred.min(0).sum(), a) };
  return expectAgreement(native, outputs, { blockElements: 30, minBlockRows: 1 });
});

test("an update from data that keeps its value is made after the old value is read", async () => {
  const [kept, changed] = [tensor([5], ["i"]), tensor([1], ["i"])];
  const updates = [changed.becomes(kept.mul(2)), kept.becomes(kept)];
  await inSession(native, {}, async (session) => {
    const program = await session.compile({ outputs: changed, updates });
    expect([(await program.run()).item(), (await program.run()).item()]).toEqual([1, 10]);
  });
});

test("a sum that is cut along both of its axes still equals its maximum", async () => {
  const [row, long, column] = [axis("row"), axis("long", 33), axis("column")];
  const wave = (shape) => {
    const values = new Float32Array(shape.reduce((a, b) => a * b)).map((_, k) => Math.sin(1.7 * k));
    return new HostTensor(values, shape);
  };
  const x = tensor(wave([9, 33, 11]), [row, long, column]);
  const weights = tensor(wave([9, 11]), [row, column]);
  const sums = x.sum(long);
  const wins = sums.equal(sums.max(row)).toF32();
  const mixed = wins.T.matmul(weights).square().sum(1);
  await expectAgreement(native, { mixed }, smallBlocks);
});

test("a deep product that two loops compute still equals its minimum", async () => {
  const [item, depth] = [axis("item", 33), axis("depth")];
  const wave = (rate) => new Float32Array(66).map((_, k) => 1.3 * Math.sin(rate * k));
  const [a, b] = [1.7, 0.9].map((rate) => tensor(wave(rate), [item, depth]));
  const pairs = b.matmul(b.T);
  const wins = pairs.equal(pairs.min(1).broadcast([item, item], [0])).toF32();
  await expectAgreement(native, { picked: a.matmul(b.T).mul(wins).sum(1) }, { streamFrom: 5 });
});
