// One small attributed graph, as the tools that people use would write it.
import { join } from "node:path";
import { expect } from "vitest";
import { loadData } from "../../src/data/reading/load.js";
import { encodeSafetensors } from "../../src/data/results/safetensors.js";
import { ArcgradError } from "../../src/ir/errors.js";
import { folderWith, npy, npz } from "./sample-files.js";

export const NODES = [
  ["Zoë", 1.5, "Köln", "red"],
  ["007", -2, "Oslo", "blue"],
  ["1e3", 0.25, "Köln", "red"],
  ["Ann & “Bo”", 4, "Oslo", "blue"],
];
export const LINKS = [
  ["Zoë", "007", 0.5],
  ["007", "1e3", 2],
  ["1e3", "Zoë", 1200.25],
  ["Ann & “Bo”", "Zoë", 1],
];

export const table = (rows, delimiter = ",") =>
  rows.map((row) => `${row.join(delimiter)}\n`).join("");
export const EDGE_ROWS = [["source", "target", "weight"], ...LINKS];
export const NODE_ROWS = [["id", "score", "city", "class"], ...NODES];
export const tableFiles = () => ({ "edges.csv": table(EDGE_ROWS), "nodes.csv": table(NODE_ROWS) });

const escaped = (text) => text.replaceAll("&", "&amp;");
const positionOf = (id) => NODES.findIndex((node) => node[0] === id);

export function graphmlText() {
  const node = ([id, score, city, label]) =>
    `<node id="${escaped(id)}"><data key="d0">${score}</data>` +
    `${city === "Oslo" ? "" : `<data key="d1">${city}</data>`}<data key="d2">${label}</data></node>`;
  const edge = ([source, target, weight]) =>
    `<edge source="${escaped(source)}" target="${target}"><data key="d3">${weight}</data></edge>`;
  return `<?xml version="1.0" encoding="UTF-8"?>
<graphml>
<key id="d0" for="node" attr.name="score" attr.type="double"/>
<key id="d1" for="node" attr.name="city"/><key id="d2" for="node" attr.name="class"/>
<key id="d3" for="edge" attr.name="weight"/>
<graph edgedefault="undirected">
${[...NODES.map(node), ...LINKS.map(edge)].join("\n")}
</graph></graphml>
`.replace('"city"/>', '"city"><default>Oslo</default></key>');
}

export function gmlText() {
  const node = ([id, score, city, label], position) =>
    `node [ id ${position} label "${escaped(id)}" score ${score} city "${city}" value "${label}" ]`;
  const edge = ([source, target, weight]) =>
    `edge [ source ${positionOf(source)} target ${positionOf(target)} weight ${weight} ]`;
  return `Creator "a test"\ngraph\n[\n${[...NODES.map(node), ...LINKS.map(edge)].join("\n")}\n]\n`;
}

export function nodeLinkText() {
  const nodes = NODES.map(([id, score, city, label]) => ({ id, score, city, class: label }));
  const links = LINKS.map(([source, target, weight]) => ({ source, target, weight }));
  return JSON.stringify({ directed: false, nodes, links }, null, 1);
}

export const MATRIX_MARKET = `%%MatrixMarket matrix coordinate real symmetric
% a comment
4 4 2
2 1 0.5
3 2 2
`;

export const LINQS_FILES = {
  "toy.content": "p9\t0\t1\tB\np2\t1\t0\tA\np5\t1\t1\tB\n",
  "toy.cites": "p2\tp9\np5\tp2\n",
};

export function pygFiles(changes = {}) {
  const arrays = {
    edge_index: npy("<i8", [
      [0, 1, 2],
      [1, 2, 3],
    ]),
    edge_weight: npy("<f4", [1, 2, 3]),
    x: npy("<f4", [[1], [2], [3], [400]]),
    y: npy("<i8", [0, 1, -1, 1]),
    train_mask: npy("|b1", [1, 0, 0, 0]),
    test_mask: npy("|b1", [0, 1, 0, 1]),
  };
  return { "toy.npz": npz({ ...arrays, ...changes }) };
}

export const pygSafetensors = () =>
  encodeSafetensors({
    edge_index: { shape: [2, 3], values: BigInt64Array.of(0n, 1n, 2n, 1n, 2n, 3n) },
    edge_weight: { shape: [3], values: Float32Array.of(1, 2, 3) },
    x: { shape: [4, 1], values: Float32Array.of(1, 2, 3, 400) },
    y: { shape: [4], values: Int32Array.of(0, 1, -1, 1) },
    train_mask: { shape: [4], values: Uint8Array.of(1, 0, 0, 0) },
    test_mask: { shape: [4], values: Uint8Array.of(0, 1, 0, 1) },
  });

/** Loads the first file, or with `whole` the folder. Options name other files without a path. */
export function loadFiles(files, { whole = false, ...options } = {}) {
  const folder = folderWith(files);
  for (const role of ["nodes", "features", "labels"]) {
    if (options[role]) options[role] = join(folder, options[role]);
  }
  return loadData(whole ? folder : join(folder, Object.keys(files)[0]), options);
}

export const loadText = (text, options) => loadFiles({ "data.txt": text }, options);

export async function expectRefusal(loading, message) {
  const error = await loading.catch((thrown) => thrown);
  expect(error).toBeInstanceOf(ArcgradError);
  expect(error.message).toMatch(message);
}

/** Each undirected edge once, as "a-b" or "a-b:weight". */
export function namedEdges({ graph: { source, target, weight }, nodeIds }) {
  const name = (node) => nodeIds?.[node] ?? node;
  const text = (edge) =>
    `${name(target[edge])}-${name(source[edge])}${weight ? `:${weight[edge]}` : ""}`;
  return [...source.keys()].filter((edge) => target[edge] < source[edge]).map(text);
}

/** What must not depend on how a graph was saved. */
export const contentOf = ({ graph, nodeIds, labels, classNames }) => ({
  graph,
  nodeIds,
  labels,
  classNames,
});
