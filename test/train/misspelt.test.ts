// A file runs with no type check, so these mistakes must stop it by themselves.
import { adam, adamW, addAll, asMatrix, axis, batchNorm, createGraph, encoder } from "arcgrad";
import { evaluate, gatLayer, generateDataset, HostTensor, linear, loadData } from "arcgrad";
import { method, mlp, movingAverage, randomKey, sgd, train, views } from "arcgrad";
import { compile } from "arcgrad/aot";
import { checkGradients } from "arcgrad/testing";
import { expect, test } from "vitest";
import { arcgrad } from "../aot/support.js";
import { folderWith } from "../data/sample-files.js";

const data = generateDataset({ nodes: 12, features: 3, classes: 2 });
const graph = createGraph(data.graph);
const [{ feature }, out] = [graph, axis("out", 2)];
const backend = "reference";

const methodWith = (members) =>
  method({ steps: 1 }, (graph) => {
    const encode = encoder("gcn", graph.feature, [2]);
    const embedding = encode(graph);
    return { modules: { encode }, loss: () => embedding.mean(), embedding, ...members(embedding) };
  });
const plain = methodWith(() => ({}));
const trained = (members) => train(methodWith(members), data, { backend });

test.for([
  [() => adam(0.1, { weight_decay: 1 }), /adam: "weight_decay" is none of: weightDecay/],
  [() => adamW(0.1, { momentum: 0.9 }), /adamW: "momentum"/],
  [() => sgd(0.1, 0.9), /sgd: expected an object of options, but got 0.9/],
  [() => encoder("gcn", feature, [2], { activaton: "elu" }), /encoder: "activaton".*misspelt.test/],
  [() => encoder("gcn", feature, [2], { layer: { head: 2 } }), /layer: "head"/],
  [() => gatLayer(feature, out, { concat: false }), /gatLayer: "concat"/],
  [() => mlp([feature, out], { act: "elu" }), /mlp: "act"/],
  [() => linear(feature, out, { biases: false }), /linear: "biases"/],
  [() => batchNorm(feature, { momentum: 0.1 }), /batchNorm: "momentum" is none of: decay/],
  [() => movingAverage(linear(feature, out), 0.9, { start: "new" }), /"new" is none of/],
  [() => encoder("gcn", feature, [2])(graph.x, graph.source), /call it as \(graph\)/],
  [() => views(graph, { edgeDrop: 0.2, featureDrop: [0, 0] }, randomKey(0)), /not no list and 2/],
  [() => addAll([]), /addAll: needs a list/],
  [() => asMatrix(new HostTensor(Float32Array.of(1), [1])), /needs two axes/],
  [() => new HostTensor(Float32Array.of(1), [1]).rows(), /needs a matrix/],
  [() => evaluate(graph.x, { device: "cpu" }), /session: "device"/],
  [() => loadData("edges.csv", { label: "team" }), /loadData: "label"/],
  [() => trained(() => ({ optimiser: adam(0.1) })), /the model: "optimiser"/],
  [() => trained(() => ({ stopping: { patience: 1, evry: 2 } })), /stopping: "evry"/],
  [() => trained((h) => ({ phases: [{ loss: () => h.sum(), epochs: 2 }] })), /a phase: "epochs"/],
  [() => trained((h) => ({ loss: () => h })), /loss: it must be a scalar.*mean\(\) or sum\(\)/],
  [() => train(plain, data, { steps: 30 }), /give \{ options: \{ steps: \.\.\. \} \}/],
  [() => train(plain, data, { seeds: 3 }), /train: "seeds"/],
  [() => train(plain, data, { corrupt: { labels: 0.1 } }), /no corruption "labels"/],
  [() => train(plain, Promise.resolve(data)), /got a promise; await loadDataset/],
  [() => train(data, plain), /expected a method, but got an object/],
  [() => checkGradients(plain, { numRuns: 1 }), /check: "numRuns"/],
  [() => compile(plain, { out: "model", backend: "wasm" }), /compile: "backend"/],
])("%s is refused", async ([mistake, message]) => {
  await expect(async () => mistake()).rejects.toThrow(message);
});

test("a name from the wrong entry is refused, with the right one", async () => {
  const folder = folderWith({ "mine.ts": 'import { sinkhorn } from "arcgrad";\nsinkhorn();' });
  const { code, stderr } = await arcgrad(folder, "train mine.ts");
  expect(stderr).toMatch(/import it from "arcgrad\/parts".*mine.ts:2/);
  expect(code).toBe(2);
});
