/** Each workload takes a back end and a data path, and gives a function that runs one step. */
import { fileURLToPath } from "node:url";
import { adam, axis, createGraph, crossEntropy, dropout, elu, encoder, forPart } from "arcgrad";
import { gatLayer, generateDataset, ginLayer, indexInput, input, inTraining } from "arcgrad";
import { lengthOf, linear, loadDataset, maskedMean, method, minimize } from "arcgrad";
import { normalizeFeatures, openSession, parameter, randomKey, state, uniformInit } from "arcgrad";
import { HostRandom, resNet } from "arcgrad/parts";
import { bgrl, dgi, gcn, grace } from "arcgrad/models";
import { pickGraphs } from "../../dist/data/core/batching.js";
import { toDense } from "../../dist/graph/matrix.js";
import { loadMethod } from "../../dist/lookup/load-method.js";
import { prepare } from "../../dist/train/train.js";

async function stepOf(chosen, dataset, settings) {
  const { instance, open } = prepare(chosen, dataset, settings);
  const [{ loss, updates }] = instance.phases;
  const program = await (await open()).compile({ outputs: loss, updates });
  return async () => (await program.run()).item();
}

const onFile = (chosen) => async (backend, path) =>
  stepOf(chosen, await loadDataset(path), { backend });

const gat = method({ dropout: 0.6 }, (input, { dropout: rate }, { labels }) => {
  const graph = normalizeFeatures(input);
  const hidden = axis("hidden", 64);
  const first = gatLayer(graph.feature, hidden, { heads: 8, dropout: rate });
  const second = gatLayer(hidden, labels.classes, { dropout: rate });
  const apply = (layer, g, h, part) =>
    layer({ ...g, mode: forPart(g.mode, part) }, dropout(h, rate, forPart(g.mode, part + 1)));
  const classify = (g) => apply(second, g, elu(apply(first, g, g.x, 0)), 2);
  return {
    modules: { first, second },
    loss: (key) =>
      maskedMean(crossEntropy(classify(inTraining(graph, key)), labels.of), labels.train),
    embedding: classify(graph),
  };
});

const [BATCH_SIZE, GIN_WIDTHS] = [128, [64, 64, 64, 64, 64]];

/**
 * Full batches in file order, joined beforehand with dense features, as the peers' are. Checking,
 * uploading and sorting each batch is timed.
 */
async function gin(backend, path) {
  const dataset = await loadDataset(path);
  const batches = Array.from({ length: Math.floor(dataset.labels.length / BATCH_SIZE) }, (_, k) => {
    const chosen = Array.from({ length: BATCH_SIZE }, (_, at) => k * BATCH_SIZE + at);
    const { features, ...rest } = pickGraphs(dataset, chosen);
    const arrays = { ...rest, features: toDense(features) };
    return { arrays, labels: chosen.map((at) => dataset.labels[at]) };
  });
  const graph = createGraph(batches[0].arrays);
  const classes = axis("class", dataset.classes);
  const labels = indexInput("labels", [graph.graph], classes);
  const encode = encoder(ginLayer, graph.feature, GIN_WIDTHS, { norm: "batch" });
  const classify = linear(encode.out, classes);
  const logits = classify(encode(inTraining(graph, randomKey(0))).sumBy(graph.graphOfNode));
  const modules = { encode, classify };
  const objective = { loss: crossEntropy(logits, labels).mean(), optimizer: adam(5e-4) };
  const { loss, updates } = minimize(modules, objective);
  const program = await (
    await openSession({ backend, modules })
  ).compile({ outputs: loss, updates });
  let step = 0;
  return async () => {
    const batch = batches[step++ % batches.length];
    return (await program.run([...graph.assign(batch.arrays), labels.assign(batch.labels)])).item();
  };
}

/** 1024 × 512 times 512 × 1024, with the result left on the device. */
async function matmul(backend) {
  const [rows, inner, columns] = [axis("row", 1024), axis("inner", 512), axis("column", 1024)];
  const left = parameter([rows, inner], uniformInit(1 / lengthOf(inner)));
  const right = parameter([inner, columns], uniformInit(1));
  const updates = [state([rows, columns]).becomes(left.matmul(right))];
  const program = await (await openSession({ backend })).compile({ outputs: [], updates });
  return async () => void (await program.run());
}

/**
 * Tunes a prompt and a head on a frozen ResNet-20. As in the peers, every step runs the whole network
 * on the same random images: the layers before the prompt are not cached.
 */
const promptAt = (site) => async (backend) => {
  const [image, channel, classes] = [axis("image"), axis("channel", 3), axis("class", 10)];
  const images = input("images", [image, axis("row", 32), axis("column", 32), channel]);
  const labels = indexInput("labels", [image], classes);
  const backbone = resNet(channel);
  const learned = { head: linear(backbone.out, classes) };
  const at = (name, z) =>
    name === site ? z.add((learned.delta = parameter(z.axes.slice(1), 0))) : z;
  const logits = learned.head(backbone(images, { at }));
  const modules = { backbone, learned };
  const { loss, updates } = minimize(modules, {
    loss: crossEntropy(logits, labels).mean(),
    optimizer: adam(1e-3),
    parameters: learned,
  });
  const session = await openSession({ backend, modules });
  const random = new HostRandom(0);
  await session.set([
    images.assign(Float32Array.from({ length: BATCH_SIZE * 32 * 32 * 3 }, () => random.normal())),
    labels.assign(Array.from({ length: BATCH_SIZE }, (_, k) => k % 10)),
  ]);
  const program = await session.compile({ outputs: loss, updates });
  return async () => (await program.run()).item();
};

/** BGRL at width 64 on a generated graph, given as "NODES,DEGREES". */
function generated(backend, description) {
  const [nodes, degrees] = description.split(",");
  const dataset = generateDataset({
    nodes: Number(nodes),
    edgesPerNode: 10,
    features: 64,
    degrees,
  });
  return stepOf(bgrl, dataset, { backend, options: { widths: [64, 64], predictorWidth: 64 } });
}

async function afgrl(backend, path) {
  const example = fileURLToPath(new URL("../../examples/afgrl.ts", import.meta.url));
  return onFile((await loadMethod(example)).method)(backend, path);
}

const methods = Object.entries({ bgrl, dgi, gat, gcn, grace }).map(([name, m]) => [
  name,
  onFile(m),
]);

export const workloads = {
  ...Object.fromEntries(methods),
  afgrl,
  gin,
  matmul,
  generated,
  "activation-prompt": promptAt("block7"),
  "input-prompt": promptAt("input"),
};
