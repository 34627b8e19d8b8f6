import { datasetFromArrays, generateDataset } from "../dist/index.js";

const graph = generateDataset({ nodes: 30, edgesPerNode: 2, features: 4, classes: 2 });
const nodes = [...graph.labels.keys()];
const graphs = datasetFromArrays({
  edges: nodes.filter((node) => node % 3 > 0).map((node) => [node - 1, node]),
  features: graph.graph.features,
  graphOfNode: nodes.map((node) => Math.floor(node / 3)),
  labels: nodes.slice(0, 10).map((node) => node % 2),
});

/** Data of the kind that a form of a method takes, small enough for the interpreter. */
export const smallDataFor = (form) =>
  form.domain?.example("check", 0) ?? { graph, graphs }[form.takes];
