import { axis, createGraph, gradients, index, parametersOf, tensor, train } from "arcgrad";
import { paddedBatch, sampledBatch, subgraphSampler } from "arcgrad/parts";
import { gmeco } from "arcgrad/models";
import { expect, test } from "vitest";
import { similarity, twinGenerator } from "../../src/models/gmeco/index.js";
import { resolveOptions } from "../../src/train/options.js";
import { prepare } from "../../src/train/train.js";
import { mixedSet, onMixedSet, path, setOf } from "../support/graph-sets.js";
import { started, tinyDataset } from "../support/method-checks.js";
import { expectClose, flat, largest, meanOf, sessionFor } from "../support/values.js";

const tiny = { widths: [4], generatorWidths: [4], sequenceWidth: 3, twins: 2, rounds: 2 };
const optionsWith = (own) => resolveOptions(gmeco.defaults, { ...tiny, ...own });

/** The similarity of each pair of sets, given as lists of rows. */
async function similarities(sets, options) {
  const data = setOf(sets.map((rows) => path(rows.length))).graph;
  const graph = createGraph(data);
  const batch = paddedBatch(graph);
  const h = tensor(sets.flat(), [graph.node, "embedding"]);
  const all = index(
    sets.map(() => [...sets.keys()]),
    [graph.graph, axis("other", sets.length)],
    graph.graph,
  );
  const scores = similarity(batch, h, h, all, optionsWith({ rounds: 200, ...options }));
  return (await (await sessionFor()).evaluate(scores, batch.feed({ data }))).toArray();
}

const circle = (...angles) => angles.map((angle) => [Math.cos(angle), Math.sin(angle)]);

test("similarity is the best matching's, whatever the order and the padding", async () => {
  const sets = [circle(0, 2, 4), circle(4, 0, 2), circle(2.3, 3.9, 0.5), circle(0, 1, 2, 3, 5)];
  const padded = await similarities(sets);
  expectClose(padded[0].slice(0, 3), [1, 1, meanOf([0.5, 0.3, 0.1].map(Math.cos))], 1e-4);
  expectClose(
    padded[0],
    padded.map(([first]) => first),
    1e-3,
  );
  expectClose(padded[1], padded[0]);
  expectClose((await similarities(sets.slice(0, 3)))[2], padded[2].slice(0, 3));
});

test("transport tells apart sets of one mean direction, which the readouts do not", async () => {
  const sets = [circle(1, -1), circle(0, 0)];
  const found = async (name) => (await similarities(sets, { similarity: name, rounds: 20 }))[0];
  expectClose(await found("transport"), [1, Math.cos(1)], 1e-4);
  expectClose(await found("global"), [1, 1]);
  expectClose(await found("localGlobal"), [Math.cos(1), Math.cos(1)], 1e-7);
});

test.for(["lstm", "transformer"])(
  "%s twins are symmetric, not negative, and differ",
  async (generator) => {
    const batch = paddedBatch(createGraph(mixedSet.graph));
    const { parts, twins } = twinGenerator(batch, optionsWith({ generator }));
    const session = await sessionFor({ modules: parts });
    const tensors = [
      batch.complete.source,
      batch.complete.target,
      ...twins.map(({ weight }) => weight),
    ];
    const [from, to, first, second] = (
      await session.evaluate(tensors, batch.feed({ data: mixedSet.graph }))
    ).map(flat);
    const weights = new Map(first.map((weight, k) => [`${from[k]} ${to[k]}`, weight]));
    expect(weights.size).toBe(25 + 49 + 16 + 36 + 9);
    expect(first.map((_, k) => weights.get(`${to[k]} ${from[k]}`))).toEqual(first);
    expect(Math.min(...first, ...second)).toBeGreaterThanOrEqual(0);
    expect(largest(first.map((weight, k) => weight - second[k]))).toBeGreaterThan(1e-3);
  },
);

/** The two losses, before and after one player alone has made a small step. */
async function afterStep(player, options) {
  const settings = {
    backend: "reference",
    evaluate: false,
    options: { ...tiny, rate: 1e-4, similarity: "localGlobal", ...options },
  };
  const { instance, open } = prepare(gmeco, mixedSet, settings);
  const [session, [{ losses, updates }]] = [await open(), instance.phases];
  const own = new Set(Object.values(parametersOf(instance.model.modules[player])));
  const step = await session.compile({
    outputs: losses,
    updates: updates.filter(({ variable }) => own.has(variable)),
  });
  const values = async () => (await step.run()).map((loss) => loss.item());
  const [before, after] = [await values(), await values()];
  await session.close();
  return after.map((loss, k) => loss - before[k]);
}

test("with λ = 0 the generator raises the backbone's loss, and the backbone lowers it", async () => {
  expect((await afterStep("generate", { lambda: 0 }))[0]).toBeGreaterThan(0);
  expect((await afterStep("encode", { lambda: 0 }))[0]).toBeLessThan(0);
});

test("with a large λ the generator moves its twins away from the hardest negative", async () => {
  // The two losses add up to λ times the term of equation 3.6.
  const [matching, generating] = await afterStep("generate", { lambda: 100, estimator: "nce" });
  expect(matching + generating).toBeLessThan(0);
});

test.for([
  {},
  { encoder: "gat", generator: "mlp", negative: "random" },
  { generator: "gcn", newFeatures: true, estimator: "dv" },
])("the generator's gradient matches f64 differences with %j", async (variant) => {
  // Differences would also move a transport plan. `arcgrad check` holds that fixed.
  const options = { ...tiny, similarity: "localGlobal", ...variant };
  const { session, loss, modules, currentLoss } = await started(gmeco, options, onMixedSet);
  const [weight] = Object.values(parametersOf(modules.generate));
  const start = flat(await session.read(weight));
  const slope = flat(await session.evaluate(gradients(loss, weight))).reduce((a, b) => a + b);
  const lossAt = (shift) => currentLoss([weight.assign(start.map((value) => value + shift))]);
  expect(Math.abs(slope)).toBeGreaterThan(1e-7);
  expectClose(slope, ((await lossAt(1e-5)) - (await lossAt(-1e-5))) / 2e-5, 1e-4);
});

test("after training, a graph is nearer to its twin than to the other graphs", async () => {
  const options = { ...tiny, generator: "gcn", estimator: "ntXent", epochs: 30, rate: 0.02 };
  const { losses } = await train(gmeco, mixedSet, {
    backend: "reference",
    evaluate: false,
    options,
  });
  // Scores that were all equal would give the logarithm of the four negatives.
  expect(losses.at(-1)).toBeLessThan(Math.min(losses[0], Math.log(4)));
});

test("sampled subgraphs keep their nodes' features and the edges among them", async () => {
  const data = setOf([path(6)]).graph;
  const sampler = subgraphSampler(data, { anchors: 2, size: 3, hops: 3, seed: 0 });
  const whole = createGraph(data);
  const { graph } = sampledBatch(whole, sampler);
  const tensors = [sampler.members, graph.source, graph.target, graph.weight, graph.x, whole.x];
  const values = await (await sessionFor()).evaluate(tensors, sampler.draw(0));
  const [nodes, from, to, weights] = values.map(flat);
  expect(weights).toEqual(from.map((end, k) => Number(Math.abs(nodes[end] - nodes[to[k]]) === 1)));
  expect(values[4].toArray()).toEqual(nodes.map((node) => values[5].toArray()[node]));
});

test("on one graph it embeds every node", async () => {
  const options = { ...tiny, steps: 2, batchSize: 3, subgraphSize: 4 };
  const settings = { backend: "reference", evaluate: false, options };
  expect((await train(gmeco, tinyDataset, settings)).embedding.shape).toEqual([20, 4]);
});
