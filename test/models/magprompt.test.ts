import { createGraph, encoder, loadDataset, loadPretrained, method, pool } from "arcgrad";
import { withSelfLoops } from "arcgrad";
import { variablesOf } from "../../src/dsl/tree.js";
import { bgrl, dgi, gcn, grace, graphcl, magprompt, magpromptFor, prop } from "arcgrad/models";
import { lrGcl } from "arcgrad/models";
import { expect, test, vi } from "vitest";
import { runPhases } from "../../src/train/loop.js";
import { prepare } from "../../src/train/train.js";
import { hasSwiftShader } from "../backends/webgpu/support.js";
import { started, testGradient, tinyDataset } from "../support/method-checks.js";
import { dataPath, dataTest } from "../support/shared-data.js";
import { smallSet } from "../support/small-set.js";
import { expectClose, flat, sessionFor } from "../support/values.js";

const small = { heads: 2, bases: 3, randomWidths: [4, 3], promptStart: "glorot" };
const onSet = (options, settings, tuner = magprompt) =>
  started(tuner, { ...small, ...options }, { dataset: smallSet, ...settings });
const zeroed = (variable) => variable.assign(Array(variable.axes[1].size.text * 3).fill(0));

testGradient(magprompt, { ...small, hops: 1 });

async function embeddingOf(options, settings = {}, edit = () => [], tuner = magprompt) {
  const all = { backend: "reference", split: "30/30/40", options: { ...small, ...options } };
  const { instance, task, open } = prepare(tuner, settings.dataset ?? smallSet, {
    ...all,
    ...settings,
  });
  const session = await open();
  await session.set(edit(instance.model.modules));
  const rows = await task.inference(session, instance.model).collect(instance.model.embedding);
  await session.close();
  return rows;
}

test.each(["gcn", "gin"])("β = 1 and zero prompts give the frozen %s", async (randomLayer) => {
  const frozen = await embeddingOf({ randomLayer, variant: "probe" });
  const silenced = ({ layers }) => layers.map(({ prompts }) => zeroed(prompts));
  expectClose(await embeddingOf({ randomLayer, beta: 1 }, {}, silenced), frozen);
  expect(await embeddingOf({ randomLayer }, {}, silenced)).not.toEqual(frozen);
});

test("the plus variant with one basis is the plain one", async () => {
  expectClose(await embeddingOf({ bases: 1 }), await embeddingOf({ variant: "plain" }));
});

test("training moves the prompts and the head, and no bit of the backbone", async () => {
  const { compileStep, read } = await onSet({ randomLayer: "gin" });
  const [backbone, tuned] = [await read(/^backbone/), await read(/^head|prompts|^layers.*project/)];
  await (await compileStep()).run();
  expect(await read(/^backbone/)).toEqual(backbone);
  for (const [name, now] of Object.entries(await read(/^head|prompts|^layers.*project/))) {
    expect(now, name).not.toEqual(tuned[name]);
  }
});

async function firstLayer(options) {
  const { session, modules } = await onSet(options);
  const graph = withSelfLoops(createGraph(tinyDataset.graph));
  const values = graph.x.matmul(modules.backbone[0].conv.project.weight).gather(graph.source);
  const { gate, mixture } = modules.layers[0].apply({ graph, input: graph.x, values });
  const [gates, mixtures, source, target] = (
    await session.evaluate([gate, mixture, graph.source, graph.target])
  ).map((each) => each.toArray());
  const reverseOf = (k) =>
    source.findIndex((from, e) => from === target[k] && target[e] === source[k]);
  return { gates, mixtures, target, reverseOf };
}

test("gates lie in [β, 1], and a receiver's sum to 1 - β + β × its degree", async () => {
  const { gates, target, reverseOf } = await firstLayer({ beta: 0.3 });
  expect(gates.every((gate) => gate >= 0.3 && gate <= 1)).toBe(true);
  for (const node of new Set(target)) {
    const own = gates.filter((_, k) => target[k] === node);
    expectClose(
      own.reduce((a, b) => a + b),
      0.7 + 0.3 * own.length,
    );
  }
  expect(gates.map((_, k) => gates[reverseOf(k)])).not.toEqual(gates);
});

test("each edge has its own mixture, the same in both directions", async () => {
  const { mixtures, reverseOf } = await firstLayer({});
  expectClose(
    mixtures.map(([a, b, c]) => a + b + c),
    mixtures.map(() => 1),
  );
  expectClose(
    mixtures.map((_, k) => mixtures[reverseOf(k)]),
    mixtures,
  );
  expect(mixtures[0]).not.toEqual(mixtures[1]);
});

test("the penalty is 0 for equal usage, and M - 1 for one basis, however many edges", async () => {
  // With these weights, a lone node's self-loop picks the basis of its one-hot feature.
  const diagonal = (rows, value) =>
    Array.from({ length: rows * 3 }, (_, k) => (k % 4 === 0 && k < 9) * value);
  async function penalty(picks) {
    const losses = [];
    for (const lambda of [1, 0]) {
      const options = { heads: 3, randomWidths: [3], lambda, batchSize: picks.length };
      const { modules, graph, currentLoss } = await onSet(options, { split: "50/50" });
      const [{ project, mix }, rows] = [modules.layers[0], picks.length];
      const values = Float32Array.from(
        picks.flatMap((pick) => [0, 1, 2, 3, 4].map((k) => +(k === pick))),
      );
      const nodes = { source: [], target: [], graphs: rows, graphOfNode: [...picks.keys()] };
      const batch = graph.assign({ features: { rows, columns: 5, values }, ...nodes });
      const weights = [project.weight.assign(diagonal(5, 1)), mix.weight.assign(diagonal(3, 50))];
      losses.push(await currentLoss([...batch, ...weights]));
    }
    return losses[0] - losses[1];
  }
  expect(await penalty([0, 1, 2])).toBeCloseTo(0, 7);
  expect(await penalty([1, 1, 1])).toBeCloseTo(2, 7);
  expect(await penalty([0, 0, 2])).toBeCloseTo(2 / 3, 7);
  expect(await penalty([0, 0, 2, 0, 0, 2])).toBeCloseTo(2 / 3, 7);
});

/** A method after one step, as a saved run, and what it makes of `smallSet`. */
async function savedRun(name, base, options, dataset) {
  const settings = { backend: "reference", split: "30/30/40", seed: 5, options };
  const { instance, task, open } = prepare(base, dataset, settings);
  const [{ model, phases }, session, tensors] = [instance, await open(), new Map()];
  await runPhases(session, {
    ...instance,
    phases: phases.map((phase) => ({ ...phase, steps: 1 })),
  });
  const weights = task.graph.assign(smallSet.graph);
  for (const [path, variable] of variablesOf(model.modules)) {
    const { shape, data } = await session.read(variable);
    tensors.set(path, { shape, values: data });
    weights.push(variable.assign(data));
  }
  const rows = dataset === smallSet ? model.embedding : pool(task.graph, model.embedding, "mean");
  const embedding = await (await sessionFor()).evaluate(rows, weights);
  await session.close();
  return {
    pretrained: { name: "run", tensors, run: { method: name, options: instance.options } },
    embedding,
  };
}

test.each([
  ["bgrl", bgrl, { widths: [4, 3], predictorWidth: 4 }, tinyDataset, 2],
  ["bgrl", bgrl, { widths: [4, 3], predictorWidth: 4, encoder: "gat" }, tinyDataset, 2],
  ["grace", grace, { widths: [4, 3] }, tinyDataset, 2],
  ["dgi", dgi, { widths: [4] }, tinyDataset, 1],
  ["gcn", gcn, { width: 4 }, tinyDataset, 1],
  ["lr-gcl", lrGcl, { widths: [4, 3] }, tinyDataset, 2],
  ["graphcl", graphcl, { widths: [3, 3, 3] }, smallSet, 3],
])("it wraps a saved run of %s", async (name, base, options, dataset, layers) => {
  const { pretrained, embedding } = await savedRun(name, base, options, dataset);
  expectClose(await embeddingOf({ variant: "probe" }, { pretrained }), embedding);
  const { modules, compileStep, read } = await onSet({ backboneMode: "training" }, { pretrained });
  expect(modules.layers).toHaveLength(layers);
  const before = await read(/^layers.*prompts$/);
  await (await compileStep()).run();
  for (const [path, now] of Object.entries(await read(/^layers.*prompts$/))) {
    expect(now).not.toEqual(before[path]);
  }
});

test("a run of one's own method needs magpromptFor, and one without messages is refused", async () => {
  const mine = method({}, (graph) => {
    const encode = encoder("sage", graph.feature, [3]);
    return { modules: { encode }, phases: [], embedding: encode(graph) };
  });
  const { pretrained, embedding } = await savedRun("my-own", mine, {}, tinyDataset);
  await expect(onSet({}, { pretrained })).rejects.toThrow(/"my-own".*magpromptFor\(\{ myOwn \}\)/);
  const tuner = magpromptFor({ myOwn: mine });
  expectClose(await embeddingOf({ variant: "probe" }, { pretrained }, undefined, tuner), embedding);
  const plain = await savedRun("prop", prop, {}, tinyDataset);
  await expect(onSet({}, plain)).rejects.toThrow(/no layer whose messages can be changed/);
});

const stored = (entries) => ({
  name: "file",
  tensors: new Map(
    Object.entries(entries).map(([name, nested]) => {
      const shape = Array.isArray(nested[0]) ? [nested.length, nested[0].length] : [nested.length];
      return [name, { shape, values: Float64Array.from(flat(nested)) }];
    }),
  ),
});

test("a GIN in PyTorch's layout gives what its formula gives", async () => {
  const norm = (name, [weight, bias, running_mean, running_var]) =>
    Object.entries({ weight, bias, running_mean, running_var }).map(([part, x]) => [
      `${name}.${part}`,
      x,
    ]);
  const pretrained = stored({
    "convs.0.eps": [0.5],
    "convs.0.mlp.0.weight": [
      [1, 2],
      [-3, 1],
    ],
    "convs.0.mlp.0.bias": [1, 0],
    ...Object.fromEntries(
      norm("convs.0.mlp.1", [
        [2, 1],
        [1, 0],
        [0.5, 0],
        [4, 1],
      ]),
    ),
    "convs.0.mlp.3.weight": [[-1, 5]],
    "convs.0.mlp.3.bias": [2],
    ...Object.fromEntries(norm("batch_norms.0", [[3], [-1], [1], [9]])),
    "batch_norms.0.num_batches_tracked": [7],
  });
  // Two graphs, each an edge between the nodes (1, 0) and (0, 1).
  const graph = {
    features: { rows: 4, columns: 2, values: Float32Array.of(1, 0, 0, 1, 1, 0, 0, 1) },
    source: Int32Array.of(0, 1, 2, 3),
    target: Int32Array.of(1, 0, 3, 2),
    graphs: 2,
    graphOfNode: Int32Array.of(0, 0, 1, 1),
  };
  const dataset = { ...smallSet, graph, labels: Int32Array.of(0, 1) };
  // The sums (1.5, 1) and (1, 1.5) become (4.5, -3.5) and (5, -1.5), then (5, 0) and (5.5, 0),
  // then -3 and -3.5, and after the last norm -5 and -5.5.
  const rows = await embeddingOf({ variant: "probe" }, { dataset, pretrained, split: "50/50" });
  expectClose(rows, [-5.25, -5.25], 1e-5);
});

test("weights of another network or other features are refused", async () => {
  const fitting = { "conv1.lin.weight": [[1, 2, 3, 4, 5]], "conv1.bias": [0] };
  const tune = (entries) => onSet({}, { pretrained: stored(entries) });
  expect((await tune(fitting)).modules.layers).toHaveLength(1);
  await expect(tune({ ...fitting, "conv1.att_src": [1] })).rejects.toThrow(/"conv1.att_src"/);
  await expect(tune({ "fc.weight": [1] })).rejects.toThrow(/no part of a plain GCN/);
  await expect(tune({ ...fitting, "conv1.lin.weight": [[1, 2]] })).rejects.toThrow(/does not fit/);
});

test("webgpu and native agree", async () => {
  if (hasSwiftShader) vi.stubEnv("ARCGRAD_ADAPTER", process.env.ARCGRAD_ADAPTER ?? "swiftshader");
  async function afterSteps(backend) {
    const { compileStep, read } = await onSet({ randomWidths: [3], rate: 0.05 }, { backend });
    const step = await compileStep();
    const losses = [await step.run(), await step.run(), await step.run()].map((x) => x.item());
    return [losses, Object.values(await read(/^layers.*(prompts|mix)/))];
  }
  const [native, webgpu] = [await afterSteps("native"), await afterSteps("webgpu")];
  native.forEach((values, k) => expectClose(webgpu[k], values, 1e-3));
});

dataTest("on Cora's link-prediction backbone it beats the probe by 15 points", async () => {
  const dataset = await loadDataset(dataPath("cora"));
  const file = dataPath("pretrained/Cora_EdgePredGPPT_GCN_0.safetensors");
  const settings = {
    backend: "native",
    split: "5-shot/20",
    pretrained: await loadPretrained(file),
  };
  async function score(variant) {
    const options = { variant, epochs: 60, batchSize: 35, rate: 0.005 };
    const { instance, task, open } = prepare(magprompt, dataset, { ...settings, options });
    const session = await open();
    await runPhases(session, instance);
    return (await task.score(session, instance.model).finally(() => session.close())).test;
  }
  expect((await score("plus")) - (await score("probe"))).toBeGreaterThan(15);
});
