import { expect } from "vitest";
import { describeDataset } from "../../src/data/core/dataset.js";
import { describeData } from "../../src/data/kinds/kinds.js";
import { loadData, loadDataset } from "../../src/data/reading/load.js";
import { dataPath, dataTest } from "../support/shared-data.js";

// Path, format, graphs, nodes, edges, features, classes, stored splits.
const DATA_SETS = [
  ["cora", "planetoid", 1, 2708, 5278, 1433, 7, 1],
  ["citeseer", "planetoid", 1, 3327, 4552, 3703, 6, 1],
  ["pubmed/pubmed_rebuilt.npz", "npz-csr", 1, 19717, 44324, 500, 3, 1],
  ["amazon_photo", "npz-csr", 1, 7650, 119081, 745, 8, 0],
  ["cora_ml", "npz-csr", 1, 2995, 8158, 2879, 7, 0],
  ["polblogs", "npz-csr", 1, 1490, 16715, 64, 2, 0],
  ["chameleon_filtered", "npz-platonov", 1, 890, 8854, 2325, 5, 10],
  ["squirrel_filtered", "npz-platonov", 1, 2223, 46998, 2089, 5, 10],
  ["minesweeper", "npz-platonov", 1, 10000, 39402, 7, 2, 10],
  ["texas", "geom-gcn", 1, 183, 279, 1703, 5, 10],
  ["cornell", "geom-gcn", 1, 183, 277, 1703, 5, 10],
  ["wisconsin", "geom-gcn", 1, 251, 450, 1703, 5, 10],
  ["film", "geom-gcn", 1, 7600, 26659, 932, 5, 10],
  ["chameleon", "geom-gcn", 1, 2277, 31371, 2325, 5, 10],
  ["MUTAG", "tu", 188, 3371, 3721, 7, 2, 0],
  ["PTC_MR", "tu", 344, 4915, 5054, 18, 2, 0],
  ["PROTEINS", "tu", 1113, 43471, 81044, 1 + 3, 2, 0],
  ["ENZYMES", "tu", 600, 19580, 37282, 18 + 3, 6, 0],
  ["NCI1", "tu", 4110, 122747, 132753, 37, 2, 0],
  ["IMDB-BINARY", "tu", 1000, 19773, 96531, 32, 2, 0],
  ["BZR", "tu", 405, 14479, 15535, 3 + 10, 2, 0],
  ["COX2", "tu", 467, 19252, 20289, 3 + 8, 2, 0],
  ["cora_linqs", "linqs", 1, 2708, 5278, 1433, 7, 0],
  ["as20", "edge-list", 1, 6474, 12572, 64, 0, 0],
  ["quakers", "node-edge-tables", 1, 96, 162, 58, 0, 0],
  ["quakers/quakers-network.graphml", "graphml", 1, 96, 162, 64, 0, 0],
  ["asoiaf", "node-edge-tables", 1, 796, 2823, 64, 0, 0],
  ["polbooks", "gml", 1, 105, 441, 64, 3, 0],
  ["football", "gml", 1, 115, 613, 64, 12, 0],
  ["karate", "matrix-market", 1, 34, 78, 64, 0, 0],
  ["karate/karate.json", "node-link", 1, 34, 78, 3, 2, 0],
  ["chesapeake", "matrix-market", 1, 39, 170, 64, 0, 0],
  ["community-small", "networkx-pickle", 100, 1528, 3515, 32, 0, 1],
  ["ego-small", "networkx-pickle", 200, 1282, 1739, 32, 0, 1],
  ["grid", "networkx-pickle", 100, 21639, 40333, 32, 0, 1],
];

for (const [path, format, graphs, nodes, edges, features, classes, splits] of DATA_SETS) {
  dataTest(`${path} has its published counts`, async () => {
    const dataset = await loadDataset(dataPath(path));
    const edgeFeatures = { MUTAG: 4, PTC_MR: 4 }[path];
    expect(describeDataset(dataset)).toEqual({
      edgeFeatures,
      format,
      graphs,
      nodes,
      edges,
      features,
      classes,
    });
    expect(dataset.graph.source.length).toBe(2 * edges);
    expect(dataset.splits.length).toBe(splits);
    expect(dataset.notes.join()).not.toMatch(/cut short/);
    expect(dataset.warnings).toEqual([]);
  });
}

dataTest("Cora's test rows land on their own nodes", async () => {
  const { graph, labels, splits } = await loadDataset(dataPath("cora"));
  expect(Object.values(splits[0]).map((part) => part.length)).toEqual([140, 500, 1000]);
  const inside = graph.source.filter((node, edge) => labels[node] === labels[graph.target[edge]]);
  expect(inside.length / graph.source.length).toBeCloseTo(0.81, 2);
});

dataTest("CiteSeer's 15 nodes without a row have no label and no features", async () => {
  const { graph, labels } = await loadDataset(dataPath("citeseer"));
  const unlabelled = [...labels.keys()].filter((node) => labels[node] === -1);
  expect(unlabelled).toHaveLength(15);
  expect(unlabelled.slice(0, 3)).toEqual([2407, 2489, 2553]);
  expect(unlabelled.some((node) => graph.features.row.includes(node))).toBe(false);
});

dataTest("the incomplete PubMed folder points to the npz beside it", async () => {
  const message = /lacks ind\.pubmed\.allx.*pubmed_rebuilt\.npz/;
  await expect(loadDataset(dataPath("pubmed"))).rejects.toThrow(message);
});

const OTHER_KINDS = {
  digits: { images: 1797, height: 8, width: 8, channels: 1, classes: 10 },
  mnist_5k: { images: 5000, height: 28, width: 28, channels: 1, classes: 10 },
  "pretrained/cifar10_200.npz": { images: 200, height: 32, width: 32, channels: 3, classes: 10 },
  "video-games": { users: 24303, items: 10672, interactions: 231780 },
};

for (const [path, counts] of Object.entries(OTHER_KINDS)) {
  dataTest(`${path} has its published counts`, async () => {
    expect(describeData(await loadData(dataPath(path)))).toMatchObject(counts);
  });
}

dataTest("BBBP has its published labels and an 80/10/10 split", async () => {
  const { labels, splits } = await loadDataset(dataPath("bbbp"));
  expect([labels.length, labels.filter(Boolean).length]).toEqual([2050, 1567]);
  expect(Object.values(splits[0]).map((part) => part.length)).toEqual([1640, 205, 205]);
});

dataTest("ESOL's targets are the measured values, not the predicted ones", async () => {
  const { targets } = await loadDataset(dataPath("esol"));
  expect([targets.length, targets[0]]).toEqual([1128, Math.fround(-0.77)]);
});
