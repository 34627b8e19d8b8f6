import { describe, expect, test } from "vitest";
import {
  axis,
  gradients,
  hostCall,
  input,
  parameter,
  randomKey,
  sparse,
  tensor,
  where,
} from "arcgrad";
import { evaluateOn, expectAgreement, inSession, sampler } from "../support/compare.js";
import { flopsOf, native, occurrences, planOf } from "./support.js";

const [node, entry] = [axis("node"), axis("entry")];
const [feature, width] = [axis("feature", 300), axis("width", 16)];
const { reals, index } = sampler({ node: 1000, entry: 2000 });
const weight = parameter([feature, width], 0.1);

describe("simplification", () => {
  test("a common subexpression is computed once, even behind a marker or commuted", async () => {
    const [x, y] = [reals(node), reals(node)];
    const copies = [x.mul(y), y.mul(x), x.stopGradient().mul(1).mul(y.add(0))];
    const plan = await planOf(copies.map((product) => product.exp().sum()));
    expect([occurrences(plan, "mul"), occurrences(plan, "exp")]).toEqual([1, 1]);
  });

  test("what no output needs is left out", async () => {
    const x = reals(node, feature);
    const bias = parameter([width], 0);
    const plan = await planOf(gradients(x.matmul(weight).add(bias).sum(), bias), {
      lengths: { node: 1000 },
    });
    expect(occurrences(plan, "contract")).toBe(0);
    expect(plan.plannedBytes).toBeLessThan(1000 * 16 * 4);
  });

  test("an unused host call does not run", async () => {
    let calls = 0;
    const x = tensor([1, 2], ["item"]);
    const [unused] = hostCall("count", [x], [[]], () => [[calls++]]);
    const y = await evaluateOn(native, gradients(x.sum().add(unused.stopGradient()), x));
    expect([y.toArray(), calls]).toEqual([[1, 1], 0]);
  });

  test("a function of a repeated value is computed before it is repeated", async () => {
    const plan = await planOf(reals(node).broadcast([node, feature]).exp());
    expect(plan.ir).toMatch(/f32\[node\] = exp/);
  });

  test("products that share an operand are added before they are multiplied", async () => {
    const x = reals(node, feature);
    const plan = await planOf(x.matmul(weight).add(x.matmul(reals(feature, width))));
    expect(flopsOf(plan, /contract/)).toBe(2 * 1000 * 300 * 16);
  });

  test("b aᵀ is read from a bᵀ", async () => {
    const [a, b] = [reals(node, width), reals(feature, width)];
    const plan = await planOf([a.matmul(b.T).exp(), b.matmul(a.T).tanh()]);
    expect(occurrences(plan, "contract")).toBe(1);
  });
});

describe("hoisting", () => {
  test("what depends on data alone runs once, and again when the data changes", async () => {
    const data = tensor([1, 4], [node]);
    const scale = input("scale", []);
    await inSession(native, {}, async (session, counts) => {
      const program = await session.compile({ outputs: data.div(data.sum()).mul(scale) });
      async function run(...assignments) {
        const before = counts.launches;
        const values = (await program.run(assignments)).toArray();
        return { values, launches: counts.launches - before };
      }
      const all = program.explain().schedule.length;
      expect(all).toBeGreaterThan(1);
      expect(await run(scale.assign(5))).toEqual({ values: [1, 4], launches: all });
      expect(await run(scale.assign(10))).toEqual({ values: [2, 8], launches: 1 });
      expect(await run(data.assign([3, 1]))).toEqual({ values: [7.5, 2.5], launches: all });
    });
  });

  test("it sees data that another program has updated", async () => {
    const data = tensor([1, 4], [node]);
    await inSession(native, {}, async (session) => {
      const reader = await session.compile({ outputs: data.sum().mul(parameter([], 2)) });
      const writer = await session.compile({ outputs: [], updates: [data.becomes(data.add(1))] });
      expect((await reader.run()).item()).toBe(10);
      await writer.run();
      expect((await reader.run()).item()).toBe(14);
    });
  });

  test("an index is sorted in the setup stage", async () => {
    const plan = await planOf(
      reals(entry)
        .mul(parameter([], 1))
        .sumBy(index([entry], node)),
    );
    const titles = (stage) => plan.schedule.filter((k) => k.stage === stage).map((k) => k.title);
    expect(titles("setup").join()).toMatch(/argsort.*starts/);
    expect(titles("step")).toEqual([expect.stringMatching(/^sumBy/)]);
  });
});

describe("sparse features", () => {
  const places = Array.from({ length: 2000 }, (_, k) => (k * 149) % (1000 * 300));
  const drawn = (coordinate) => {
    let next = 0;
    return () => coordinate(places[next++]);
  };
  const row = index(
    [entry],
    node,
    drawn((place) => Math.floor(place / 300)),
  );
  const column = index(
    [entry],
    feature,
    drawn((place) => place % 300),
  );
  const x = sparse(reals(entry), row, column);
  const key = randomKey(0);
  const uses = {
    "as they are": x,
    "under a mask of columns": where(key.bernoulli([feature], 0.5), x, 0),
    "under dropout": where(key.bernoulli([node, feature], 0.5), x.mul(2), 0),
    "normalised by rows": x.div(x.abs().sum(feature).maximum(1)),
    "with shuffled rows": x.gather(key.permutation(node)),
  };
  const step = (features, w) => {
    const h = features.matmul(w);
    return { h, gradient: gradients(h.square().sum(), w) };
  };

  test.each(Object.keys(uses))("%s, they are never made dense", async (name) => {
    const plan = await planOf(step(uses[name], weight));
    expect(plan.largestBufferBytes).toBe(1000 * 16 * 4);
    expect(flopsOf(plan)).toBeLessThan((1000 * 300 * 16) / 4);
  });

  test("a slice of their columns is never made dense either", async () => {
    const part = axis("part", 100);
    const outputs = step(x.slice(-1, part, 150), reals(part, width));
    expect((await planOf(outputs)).largestBufferBytes).toBe(1000 * 16 * 4);
    await expectAgreement(native, outputs);
  });

  test("a reader that needs the dense matrix gets it", () =>
    expectAgreement(native, { dense: x.exp().max(feature), sums: x.sum(feature) }));
});
