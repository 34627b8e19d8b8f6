/** Ways of writing the same data down must give the same result. */
import { describe, expect, test } from "vitest";
import {
  asGiven,
  CLASSES,
  counting,
  featureGap,
  load,
  planted,
  run,
  score,
  SEEDS,
  shuffled,
  smoothed,
  untrained,
} from "./path.js";

const NODE = { task: "node", split: "30/20/50" };

describe.each(SEEDS)("seed %i", (seed) => {
  const { edges: links, nodes, random } = planted(seed);
  const edges = links.map((edge) => ({ ...edge, weight: 1 + random.below(3) }));

  async function expectSame(a, b) {
    const [first, second] = [await load({ edges: a, nodes }), await load({ edges: b, nodes })];
    expect(featureGap(first, second)).toBe(0);
    const link = { task: "link", seed };
    expect(await score(smoothed, second, link)).toBe(await score(smoothed, first, link));
    expect(second.graph.weight).toEqual(first.graph.weight);
  }

  test("the order of the lines changes nothing", () => expectSame(edges, shuffled(edges, seed)));

  test("an edge may be split into repeats of weight 1", () =>
    expectSame(
      edges,
      edges.flatMap((edge) => Array(edge.weight).fill({ ...edge, weight: 1 })),
    ));

  test("edges of weight 0 change nothing", () => {
    const others = planted(seed + 100, { homophily: 0 }).edges;
    return expectSame(edges, [...edges, ...others.map((edge) => ({ ...edge, weight: 0 }))]);
  });

  test("renumbered nodes keep their features", async () => {
    const renumbered = await load({ edges, nodes: shuffled(nodes, seed) });
    // Sums in another order may round to the next of the 16-bit fractions that positions use.
    expect(featureGap(await load({ edges, nodes }), renumbered)).toBeLessThan(1e-3);
  });

  test("weights alone can tell the classes, in any unit", async () => {
    const few = nodes.slice(0, 45);
    const pairs = counting(few.length).flatMap((a) => counting(a).map((b) => [a, b]));
    const similar = pairs.map(([a, b]) => ((a - b) % CLASSES ? 0.1 : 0.7) + 0.2 * random.uniform());
    const inUnit = (unit) =>
      load({
        nodes: few,
        edges: pairs.map(([a, b], k) => ({
          source: `n${a}`,
          target: `n${b}`,
          weight: unit * similar[k],
        })),
      });
    const plain = await inUnit(1);
    expect(await score(asGiven, plain, { task: "cluster", seed })).toBeGreaterThan(99);
    for (const unit of [1e-6, 1e6])
      expect(featureGap(plain, await inUnit(unit))).toBeLessThan(1e-3);
  });

  test("a scorer that knows the directions is right under any numbering", async () => {
    const days = counting(100).map((day) => ({ id: `d${day}`, day }));
    const later = counting(99).map((day) => ({ source: `d${day}`, target: `d${day + 1}` }));
    const nextDay = untrained(({ x }) => ({
      scoreLinks: (from, to) => x.gather(to).sub(x.gather(from)).sum(1).equal(1).toF32(),
    }));
    for (const directed of [true, false]) {
      for (const order of [days, days.toReversed(), shuffled(days, seed)]) {
        const data = await load({ edges: later, nodes: order }, { directed, scaling: "none" });
        expect(await score(nextDay, data, { task: "link", seed })).toBe(100);
      }
    }
  });

  test.each([1, 3, 24])(
    "the unit of one of %i columns does not move their score",
    async (width) => {
      const values = nodes.map((_, node) =>
        counting(width).map((k) => 1 + 0.3 * random.uniform() + (k % 3 === 0 ? node % CLASSES : 0)),
      );
      const scores = [];
      for (const [unit, scaling] of [
        [1, "auto"],
        [0.004, "auto"],
        [1e4, "auto"],
        [1e4, "none"],
      ]) {
        const cellsOf = (row) =>
          row.map((value, k) => [`m${k}`, k === width - 1 ? unit * value : value]);
        const table = nodes.map((row, node) => ({
          ...row,
          ...Object.fromEntries(cellsOf(values[node])),
        }));
        const data = await load({ edges: links, nodes: table }, { scaling });
        const settings = { ...NODE, seed, scoreRawFeatures: true };
        scores.push((await run(asGiven, data, settings)).metric.rawFeatures);
      }
      expect(Math.min(...scores)).toBeGreaterThan(90);
      expect(Math.max(...scores) - Math.min(...scores)).toBeLessThan(3);
    },
  );
});
