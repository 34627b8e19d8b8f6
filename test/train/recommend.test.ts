import { tensor, train, zeros } from "arcgrad";
import { recommender } from "arcgrad/parts";
import { hitRate, ndcg } from "../../src/eval/recommendation.js";
import { expect, test } from "vitest";
import { packHistories } from "../../src/data/core/histories.js";
import { rankOf, topItems } from "../../src/eval/recommendation.js";
import { logOf } from "../support/logs.js";
import { tinyDataset } from "../support/method-checks.js";

/** Gives every user the same scores. */
const fixed = (values) =>
  recommender({}, ({ item, user, items, latest }) => {
    const embedding = latest(zeros([item, item]).gather(items));
    return {
      modules: {},
      phases: [],
      embedding,
      scores: embedding.add(tensor(values, [item]).broadcast([user, item])),
    };
  });
const falling = (count) => fixed(Array.from({ length: count }, (_, item) => -item));
const run = (method, log, settings) => train(method, log, { backend: "reference", ...settings });

test("ranks count from 1, ties go to the earlier item, and excluded items have no place", () => {
  const scores = [1, 3, -Infinity, 3, 2];
  expect(scores.map((_, item) => rankOf(scores, item))).toEqual([4, 1, Infinity, 2, 3]);
  expect([topItems(scores, 2), topItems(scores, 9)]).toEqual([
    [1, 3],
    [1, 3, 4, 0],
  ]);
  expect([hitRate([1, 3, 4, 9], 3), ndcg([1, 3, 4, 9], 3)]).toEqual([50, 37.5]);
});

test("histories are cut to their latest items and packed end to end", () => {
  const histories = [
    [1, 2],
    [3, 4, 5, 6, 7],
    [8, 9],
  ].map((items) => Int32Array.from(items));
  const packed = Object.entries(packHistories(histories, 3, true)).map(([name, x]) => [
    name,
    [...x],
  ]);
  expect(Object.fromEntries(packed)).toEqual({
    items: [4, 5, 6, 1, 8, 0],
    next: [5, 6, 7, 2, 9, 0],
    sequence: [1, 1, 1, 0, 2, -1],
    age: [2, 1, 0, 0, 0, 0],
    last: [3, 2, 4],
  });
});

test("the last item is tested and the one before validated, among unseen items", async () => {
  // Item 12 has 9 unseen items before it in the test. In validation item 11 is first's tenth.
  const log = logOf([[0, 1, 11, 12], [0, 1, 13, 14], [5]]);
  const { metric } = await run(falling(15), log);
  expect([metric.test, metric.validation]).toEqual([50, 50]);
  expect(metric.extra["NDCG@10"]).toBeCloseTo(50 / Math.log2(11));
  expect((await run(falling(15), log, { options: { excludeSeen: false } })).metric.test).toBe(0);
});

test("the baselines go by training items alone", async () => {
  // Only the first user is tested. Training has 20 → 21 once, and 22 is the most popular item.
  const log = logOf([[19, 20, 21], [20, 21], [22], [22]]);
  const { extra } = (await run(falling(23), log)).metric;
  expect(extra["transition lookup NDCG@10"]).toBe(100);
  expect(extra["popularity NDCG@10"]).toBeCloseTo(100 / Math.log2(3));
});

test("a held-out item that the user had before is reported as missed", async () => {
  const { metric } = await run(falling(3), logOf([[0, 1, 2, 0]]));
  expect([metric.test, metric.extra["missed as already seen"]]).toEqual([0, 100]);
});

test("each user's best unseen items are written by id, as text", async () => {
  const log = { ...logOf([[0, 1, 2, 3], [1]], 5), userIds: ["=a", 'b,"c'] };
  const { files, embedding } = await run(falling(5), log, { options: { top: 2 } });
  expect(embedding.shape[0]).toBe(2);
  expect(files["recommendations.csv"].trim().split("\n")).toEqual([
    "user,rank,item,score",
    `"'=a",1,"item 4",-4.00000`,
    `"b,""c",1,"item 0",0.00000`,
    `"b,""c",2,"item 2",-2.00000`,
  ]);
});

test("it refuses what it cannot train on or score", async () => {
  const log = logOf([[0, 1, 2, 3]]);
  await expect(run(falling(4), tinyDataset)).rejects.toThrow(/needs an interaction log/);
  await expect(run(falling(4), log, { split: "80/20" })).rejects.toThrow(/no split "80\/20"/);
  await expect(run(falling(3), logOf([[0, 1, 2]]))).rejects.toThrow(/two items to learn/);
  await expect(run(falling(2), logOf([[0, 1]]))).rejects.toThrow(/3 items that a test needs/);
  await expect(
    run(
      recommender({}, () => ({ modules: {} })),
      log,
    ),
  ).rejects.toThrow(/must return/);
  await expect(run(fixed([0, NaN, 0, 0]), log)).rejects.toThrow(/not finite/);
});
