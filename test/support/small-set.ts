import { generateDataset } from "arcgrad";
import { neighbourhoods } from "arcgrad/parts";

const whole = generateDataset({ nodes: 24, edgesPerNode: 2, features: 5, classes: 3, signal: 1 });

/** 24 labelled graphs of differing sizes: the 1-hop subgraphs of a generated graph. */
export const smallSet = {
  ...whole,
  kind: "graphs",
  level: "graph",
  graph: neighbourhoods(whole.graph, { hops: 1 }),
};
