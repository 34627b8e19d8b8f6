/** Seeded graphs written as files, and their scores, through the public API alone. */
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { loadDataset, meanWeights, method, propagate, train } from "arcgrad";
import { HostRandom } from "arcgrad/parts";

export const SEEDS = [1, 2, 3];
export const CLASSES = 3;

export const counting = (length) => Array.from({ length }, (_, k) => k);
export const shuffled = (list, seed) =>
  Array.from(new HostRandom(seed).permutation(list.length), (k) => list[k]);

/** Rows of an edge table, and of a node table in which a share `homophily` of edges keep to a class. */
export function planted(seed, { nodes = 150, homophily = 0.8 } = {}) {
  const random = new HostRandom(seed);
  const edges = new Map();
  for (const from of counting(4 * nodes).map((k) => k % nodes)) {
    const label = random.uniform() < homophily ? from % CLASSES : random.below(CLASSES);
    const to = label + CLASSES * random.below(nodes / CLASSES);
    const [low, high] = [Math.min(from, to), Math.max(from, to)];
    if (low < high) edges.set(`${low} ${high}`, { source: `n${from}`, target: `n${to}` });
  }
  const labelled = counting(nodes).map((node) => ({ id: `n${node}`, label: `c${node % CLASSES}` }));
  return { edges: [...edges.values()], nodes: labelled, random };
}

const csv = (rows) =>
  [Object.keys(rows[0]), ...rows.map(Object.values)].map((cells) => `${cells}\n`).join("");

export async function load({ edges, nodes }, options = {}) {
  const folder = mkdtempSync(join(tmpdir(), "arcgrad-path-"));
  try {
    writeFileSync(join(folder, "edges.csv"), csv(edges));
    writeFileSync(join(folder, "nodes.csv"), csv(nodes));
    return await loadDataset(folder, options);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** Methods without parameters, so that a score shows the data and the evaluation alone. */
export const untrained = (outputs) =>
  method({}, (graph) => ({ modules: {}, phases: [], embedding: graph.x, ...outputs(graph) }));
export const asGiven = untrained(() => ({}));
export const smoothed = untrained((graph) => ({
  embedding: graph.x.add(propagate(meanWeights(graph), graph.x)),
}));

export const run = (form, dataset, settings) =>
  train(form, dataset, { backend: "reference", ...settings });
export const score = async (form, dataset, settings) =>
  (await run(form, dataset, settings)).metric.test;

/** The largest difference between the features that two data sets give one id. */
export function featureGap(a, b) {
  const { columns, values } = a.graph.features;
  const gaps = a.nodeIds.flatMap((id, node) => {
    const other = b.graph.features.values.subarray(b.nodeIds.indexOf(id) * columns);
    return counting(columns).map((k) => Math.abs(values[node * columns + k] - other[k]));
  });
  return gaps.reduce((most, gap) => Math.max(most, gap));
}
