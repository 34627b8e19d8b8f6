import { gradients, train } from "arcgrad";
import { itemGraph } from "arcgrad/parts";
import { expect, test } from "vitest";
import { generateLog } from "../../src/data/generators/log.js";
import { multiviewGnnTransformer as method } from "../../src/models/multiview-gnn-transformer/index.js";
import { opened } from "../support/opened.js";
import { logOf } from "../support/logs.js";
import { expectClose, flat, largest } from "../support/values.js";

const small = { width: 4, length: 6, hops: 1, neighbours: 3, negatives: 2 };
const tiny = (histories, options, settings) =>
  opened(method, logOf(histories, 8), { ...small, ...options }, settings);
const unscored = { evaluate: false };
const histories = [
  [0, 1, 2, 3, 4],
  [0, 2, 5, 6],
  [3, 1, 0, 7, 2],
];

/** Each hop's transition matrix. */
async function matrices({ session, model }) {
  const tables = await session.evaluate(model.modules.tables);
  return tables.map(({ ids, weights }) =>
    ids.toArray().map((row, item) => {
      const dense = Array(8).fill(0);
      row.forEach((to, k) => (dense[to] += weights.toArray()[item][k]));
      return dense;
    }),
  );
}

test("an item leads to all that follow it, and one that none follows to itself", async () => {
  const [first] = await matrices(
    await tiny(
      [
        [0, 1, 2],
        [0, 2],
      ],
      { hops: 1 },
      unscored,
    ),
  );
  expectClose(first[0].slice(0, 3), [0, 1 / 3, 2 / 3]);
  expect(first[2].slice(0, 3)).toEqual([0, 0, 1]);
});

test("a user counts once for a pair, and co-occurrence ignores the order", () => {
  const log = [Int32Array.of(0, 1, 0, 1, 2)];
  expect(Object.fromEntries(itemGraph(log, 3)(1))).toEqual({ 0: 1, 2: 1 });
  expect(itemGraph(log, 3)(2).size).toBe(0);
  expect(Object.fromEntries(itemGraph(log, 3, { ordered: false })(2))).toEqual({ 0: 1, 1: 1 });
});

test("with all neighbours, hop k is the k-th power of the transitions", async () => {
  const cyclic = [...histories, [4, 5, 6, 7, 0]];
  const [T, ...later] = await matrices(await tiny(cyclic, { hops: 3, neighbours: 8 }, unscored));
  const timesT = (M) =>
    M.map((row) => T.map((_, j) => row.reduce((sum, x, k) => sum + x * T[k][j], 0)));
  expectClose(later, [timesT(T), timesT(timesT(T))]);
});

test("other validation and test items change neither the graph nor a batch", async () => {
  async function seen(all) {
    const run = await tiny(all, { batchSize: 2 });
    const batch = await run.task.loadStep(run.session, run.model, 1);
    return [await matrices(run), batch, (await run.session.evaluate(run.loss)).item()];
  }
  const edited = histories.map((items) => [...items.slice(0, -2), 6, 5]);
  expect(await seen(edited)).toEqual(await seen(histories));
});

test("a user's scores are the same in any batch, and the same each time", async () => {
  async function scores(batchSize) {
    const { task, session, model } = await tiny(histories, { batchSize, length: 12 });
    return flat(await task.inference(session, model).collect(model.scores));
  }
  expectClose(await scores(1), await scores(3));
  expect(await scores(3)).toEqual(await scores(3));
});

test("Dirichlet draws change the loss, and less so as they concentrate", async () => {
  async function lossAt(concentration) {
    const { session, loss } = await tiny(histories, { concentration });
    return (await session.evaluate(loss)).item();
  }
  const plain = await lossAt(0);
  expect(Math.abs((await lossAt(0.1)) - plain)).toBeGreaterThan(1e-3);
  expect(Math.abs((await lossAt(1e12)) - plain)).toBeLessThan(1e-5);
});

test.each([0, 1])("with %d hops, that many of an input's neighbours learn", async (hops) => {
  // With a length of 1 the inputs are 0 and 2. Item 7 only follows 0, far back in the second history.
  const log = logOf(
    [
      [0, 1],
      [0, 7, 2, 3],
    ],
    400,
  );
  const options = { ...small, hops, length: 1, dropout: 0, negatives: 1 };
  const { session, model, loss } = await opened(
    method,
    log,
    { ...options, neighbours: 4 },
    unscored,
  );
  const slope = await session.evaluate(gradients(loss, model.modules.embed.table));
  expect(largest(slope.toArray()[7]) > 0).toBe(hops === 1);
});

test.each([0, 0.1])(
  "a view with no attention learns by an individual weight of %d",
  async (weight) => {
    const options = { hops: 1, individualWeight: weight, contrastWeight: 0 };
    const { session, model, loss } = await tiny(histories, options);
    const { attend, encoders } = model.modules;
    // A normalised row sums to 0, so the shift decides the sum, and with it the view's appeal.
    const muting = [
      attend.assign([0, 0, 0, 0, 1, 1, 1, 1].map((x) => -1e3 * x)),
      encoders[1].norm.shift.assign([1, 1, 1, 1]),
    ];
    const slope = await session.evaluate(gradients(loss, encoders[1].place.table), muting);
    expect(largest(slope) > 0).toBe(weight > 0);
  },
);

test("the fused score is the mean of the views' scores when they appeal equally", async () => {
  const { session, model } = await tiny(histories, { hops: 1 });
  const { attend, encoders } = model.modules;
  await session.set(encoders.map(({ norm }) => norm.shift.assign([1, 1, 1, 1])));
  const scoresAt = async (pull) =>
    flat(
      await session.evaluate(model.scores, [attend.assign([0, 0, 0, 0, pull, pull, pull, pull])]),
    );
  const [first, second] = [await scoresAt(-1e3), await scoresAt(1e3)];
  expect(first).not.toEqual(second);
  expectClose(
    await scoresAt(0),
    first.map((score, k) => (score + second[k]) / 2),
  );
});

test("the contrastive term vanishes for a lone user, and else adds to the loss", async () => {
  async function added(all) {
    const runs = [await tiny(all, { contrastWeight: 0 }), await tiny(all, { contrastWeight: 1 })];
    const [without, withIt] = await Promise.all(runs.map((run) => run.session.evaluate(run.loss)));
    return withIt.item() - without.item();
  }
  expect(await added(histories.slice(0, 1))).toBeCloseTo(0, 12);
  expect(await added(histories)).toBeGreaterThan(0.1);
});

const walks = generateLog({ users: 400, items: 100, longest: 12, seed: 0 });
const light = { width: 16, length: 16, hops: 1, dropout: 0, concentration: 0, batchSize: 64 };

test("it learns to beat popularity and its untrained self", async () => {
  const options = { ...light, epochs: 10, rate: 0.01 };
  const { metric } = await train(method, walks, { backend: "native", options });
  expect(metric.test).toBeGreaterThan(2 * metric.extra["popularity HR@10"]);
  expect(metric.test).toBeGreaterThan(2 * metric.untrained);
});
