import { expect, test } from "vitest";
import { axis, createGraph, evaluate, gradients, tensor, train } from "arcgrad";
import { HostRandom, subgraphSampler } from "arcgrad/parts";
import { channelEncoder, fossil, subgraphLoss } from "../../src/models/fossil.js";
import { resolveOptions } from "../../src/train/options.js";

// test/nn/transport.test.ts holds the properties of the distance itself.
const random = new HostRandom(0);
const draw = (count) => Float32Array.from({ length: count }, () => random.normal());
const [from, to] = [
  [0, 1, 2, 3, 4, 0],
  [1, 2, 3, 4, 0, 2],
];
const data = {
  features: { rows: 6, columns: 3, values: draw(18) },
  source: Int32Array.from([...from, ...to]),
  target: Int32Array.from([...to, ...from]),
};
const small = { widths: [4, 3], gateWidth: 2, subgraphSize: 3, iterations: 1, steps: 2 };
const optionsWith = (changes) => resolveOptions(fossil.defaults, { ...small, ...changes });
const [graph, out] = [createGraph(data), axis("embedding", 3)];
const dataset = { kind: "graph", name: "ring", level: "node", graph: data, splits: [], notes: [] };
const run = (options) =>
  train(fossil, dataset, {
    backend: "reference",
    evaluate: false,
    options: { ...small, ...options },
  });

test("the subgraph loss is 0.9799 when every distance is 0, and never below 0.5665", async () => {
  const sampler = subgraphSampler(data, { anchors: 6, size: 3, hops: 2, seed: 0 });
  const [same, a, b] = [Array(18).fill(1), draw(18), draw(18)].map((values) =>
    tensor(values, [graph.node, out]),
  );
  const losses = await evaluate(
    [
      subgraphLoss(same, same, sampler, optionsWith({ distance: "cosine" })),
      subgraphLoss(a, a, sampler, optionsWith({ temperature: 0.2 })),
      subgraphLoss(a, b, sampler, optionsWith({})),
    ],
    { backend: "reference", assignments: sampler.draw(0) },
  );
  expect(losses[0].item()).toBeCloseTo(0.9799, 4);
  for (const loss of losses) expect(loss.item()).toBeGreaterThan(0.5665);
});

test("one channel ignores the edges, the other has no self-loops, and both train W", async () => {
  const encode = channelEncoder(graph, out, optionsWith({}));
  const [own, spread] = encode(graph);
  const slope = (h) => gradients(h.sum(), encode.first.weight);
  const found = await evaluate(
    {
      moved: own
        .sub(encode({ ...graph, weight: graph.weight.mul(0) })[0])
        .abs()
        .max(),
      lengths: spread.square().sum(1),
      rest: slope(own.add(spread)).sub(slope(own)).sub(slope(spread)).abs().max(),
      least: slope(own).abs().max().minimum(slope(spread).abs().max()),
    },
    { backend: "reference", modules: { encode } },
  );
  expect(found.moved.item()).toBe(0);
  expect([...found.lengths.data].map(Math.sign)).toEqual([1, 1, 1, 1, 1, 0]);
  expect(found.rest.item()).toBeLessThan(1e-12);
  expect(found.least.item()).toBeGreaterThan(0);
});

test("each ablation trains, and differs from all the others", async () => {
  const variants = Object.entries(fossil.defaults).flatMap(([name, { choices = [] }]) =>
    choices.slice(1).map((word) => ({ [name]: word })),
  );
  const losses = [];
  for (const variant of [{}, ...variants]) losses.push((await run(variant)).losses[1]);
  expect(new Set(losses).size).toBe(variants.length + 1);
});

test("without a subgraph that is large enough, the node loss still trains", async () => {
  const { losses } = await run({ subgraphSize: 7, steps: 6, rate: 0.02, dropout: 0 });
  expect(losses[5]).toBeLessThan(losses[0]);
});

test("settings out of range are named", async () => {
  await expect(run({ alpha: 2 })).rejects.toThrow(/alpha must be a number, at least 0 and at most/);
  await expect(run({ temperature: 0 })).rejects.toThrow(/temperature must be/);
});
