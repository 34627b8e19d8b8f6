/** Where the data says nothing about the answer, a score above chance is a leak. */
import { datasetFromArrays, graphMethod, pool } from "arcgrad";
import { expect, test } from "vitest";
import {
  asGiven,
  CLASSES,
  counting,
  load,
  planted,
  score,
  SEEDS,
  shuffled,
  smoothed,
  untrained,
} from "./path.js";

const NODES = 300;
const noise = (seed) => planted(seed, { nodes: NODES, homophily: 0 });

async function meanOver(scoreOf) {
  let total = 0;
  for (const seed of SEEDS) total += await scoreOf(seed);
  return total / SEEDS.length;
}

/** Chance, plus three standard errors of an accuracy on `items` items a seed. */
const mostByChance = (share, items) =>
  100 * (share + 3 * Math.sqrt((share * (1 - share)) / (items * SEEDS.length)));
/** The same for an AUC on `pairs` edges and as many others, whose variance is 1 / (6 pairs). */
const mostAuc = (pairs) => 100 * (0.5 + 3 * Math.sqrt(1 / (6 * pairs * SEEDS.length)));

const withColumns = ({ edges, nodes, random }) => ({
  edges,
  nodes: nodes.map((row) => ({ ...row, age: 20 + random.below(50), size: random.normal() })),
});

test.each([
  ["structural features", noise],
  ["two columns", (seed) => withColumns(noise(seed))],
])("classes of nodes, from %s", async (_, tables) => {
  const scored = (settings) =>
    meanOver(async (seed) => score(smoothed, await load(tables(seed)), { ...settings, seed }));
  const accuracy = await scored({ task: "node", split: "20/20/60" });
  expect(accuracy).toBeLessThan(mostByChance(1 / CLASSES, 0.6 * NODES));
  expect(await scored({ task: "cluster" })).toBeLessThan(3);
});

test.each([false, true])("links, with directed %s", async (directed) => {
  const auc = await meanOver(async (seed) => {
    const { edges, nodes } = noise(seed);
    const back = edges
      .slice(0, NODES)
      .map(({ source, target }) => ({ source: target, target: source }));
    const data = await load({ edges: [...edges, ...back], nodes }, { directed });
    return score(smoothed, data, { task: "link", split: "70/5/25", seed });
  });
  expect(auc).toBeLessThan(mostAuc(NODES));
});

test("links, beside edges of weight 0 that do follow the features", async () => {
  const auc = await meanOver(async (seed) => {
    const { edges, nodes } = noise(seed);
    const within = planted(seed + 100, { nodes: NODES, homophily: 1 }).edges;
    const weighted = [edges, within].flatMap((list, k) =>
      list.map((edge) => ({ ...edge, weight: 1 - k })),
    );
    const data = await load(
      { edges: weighted, nodes: nodes.map(({ id, label }) => ({ id, colour: label })) },
      { featureColumns: ["colour"] },
    );
    return score(asGiven, data, { task: "link", split: "70/5/25", seed });
  });
  expect(auc).toBeLessThan(mostAuc(NODES));
});

test("links of a directed graph, by a scorer that sees only the numbering", async () => {
  const upward = untrained(() => ({ scoreLinks: (from, to) => to.greater(from).toF32() }));
  const auc = await meanOver(async (seed) => {
    const data = await load(noise(seed), { directed: true });
    return score(upward, data, { task: "link", split: "70/5/25", seed });
  });
  expect(Math.abs(auc - 50)).toBeLessThan(mostAuc(NODES) - 50);
});

test.each(["rbf", "linear"])("classes of graphs, by a %s SVM", async (svm) => {
  const [graphs, size] = [90, 5];
  const summed = graphMethod({}, (graph) => ({
    modules: {},
    phases: [],
    embedding: pool(graph, graph.x),
  }));
  const accuracy = await meanOver((seed) => {
    const { random } = noise(seed);
    const members = counting(graphs * size);
    const set = datasetFromArrays({
      edges: members.map((node) => [node, node - (node % size) + random.below(size)]),
      features: members.map(() => [random.normal(), 100 * random.normal()]),
      graphOfNode: members.map((node) => Math.floor(node / size)),
      labels: shuffled(
        counting(graphs).map((graph) => graph % 2),
        seed,
      ),
    });
    return score(summed, set, { split: "3-fold", svm, seed });
  });
  expect(accuracy).toBeLessThan(mostByChance(0.5, graphs));
});
