// Small files of molecules, generation sets, images and interactions.
import { gzipSync } from "node:zlib";
import { pickle } from "./sample-files.js";
import { table } from "./user-files.js";

export const MOLECULES = `name,smiles,class
ethanol,CCO,0
typo,C1CC(,1
phenol, Oc1ccccc1 ,1
salt,[Na+].[Cl-],0
`;

export const HISTORIES = "1 10 20 30 40 50\n2 30 10\n3 50\n";
export const EVENTS = `user,item,rating,timestamp
bo,pen,5,2024-03-01
ann,book,3,2024-01-15 09:00
ann,pen,1,2024-01-15T09:30:00+02:00
`;

export const PIXELS = [0, 1].map((image) =>
  Array.from({ length: 16 }, (_, at) => at * (image + 1)),
);
export const IMAGE_TABLE = table([
  [...PIXELS[0], 7],
  [...PIXELS[1], 3],
]);

const idx = (shape, values) =>
  Buffer.from([0, 0, 8, shape.length, ...shape.flatMap((size) => [0, 0, 0, size]), ...values]);

export const IDX_FILES = {
  "train-images-idx3-ubyte": idx([1, 4, 4], PIXELS[0]),
  "train-labels-idx1-ubyte": idx([1], [7]),
  "t10k-images-idx3-ubyte.gz": gzipSync(idx([1, 4, 4], PIXELS[1])),
  "t10k-labels-idx1-ubyte.gz": gzipSync(idx([1], [3])),
};

/** Takes each graph as a list of [node, its neighbours]. */
export function pickledGraphs(graphs) {
  const key = (node) => `K${String.fromCharCode(node)}`;
  const dict = (items) => `}(${items.join("")}u`;
  const emptyDicts = (nodes) => dict(nodes.map((node) => `${key(node)}}`));
  const graph = (lists) => {
    const nodes = emptyDicts(lists.map(([node]) => node));
    const adjacency = dict(lists.map(([node, neighbours]) => key(node) + emptyDicts(neighbours)));
    const state = dict([`U\x05_node${nodes}`, `U\x04_adj${adjacency}`]);
    return `cnetworkx.classes.graph\nGraph\n)\x81${state}b`;
  };
  return pickle(`](${graphs.map(graph).join("")}e`);
}

export const GRAPH_LIST = pickledGraphs([
  [
    [9, [4]],
    [4, [9]],
  ],
  ...Array(4).fill([[0, []]]),
]);
