// One small graph, written in every format.
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { zipSync } from "fflate";
import { onTestFinished } from "vitest";

export const FEATURES = [
  [1, 0, 0],
  [0, 2, 0],
  [0, 0, 0],
  [0.5, 0, 3],
  [0, 4, 4],
];
export const LABELS = [0, 1, 0, 1, 2];
// With a pair in both directions, a repeat and a self-loop.
const NEIGHBOURS = [[1, 2], [0], [2], [4, 4], []];
const PAIRS = NEIGHBOURS.flatMap((list, node) => list.map((neighbour) => [node, neighbour]));
export const EDGES = { source: [1, 2, 0, 0, 4, 3], target: [0, 0, 1, 2, 3, 4] };
export const SPLIT = { train: [0, 1], validation: [2], test: [3, 4] };

/** Writes the files, except those set to undefined, into a folder that lasts for one test. */
export function folderWith(files) {
  const folder = mkdtempSync(join(tmpdir(), "arcgrad-data-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  for (const [name, content] of Object.entries(files)) {
    if (content !== undefined) writeFileSync(join(folder, name), content);
  }
  return folder;
}

export function denseRows({ rows, columns, values, row, column }) {
  const dense = Array.from({ length: rows }, () => Array(columns).fill(0));
  values.forEach((value, entry) => {
    if (row) dense[row[entry]][column[entry]] += value;
    else dense[Math.floor(entry / columns)][entry % columns] = value;
  });
  return dense;
}

const latin1 = (text) => Buffer.from(text, "latin1");
const lines = (rows) => rows.map((row) => `${row}\n`).join("");
const shapeOf = (array) =>
  Array.isArray(array[0]) ? [array.length, array[0].length] : [array.length];

function rawBytes(type, values) {
  const arrayType = { b1: Uint8Array, i4: Int32Array, f4: Float32Array, f8: Float64Array }[type];
  const typed = type === "i8" ? BigInt64Array.from(values, BigInt) : arrayType.from(values);
  return Buffer.from(typed.buffer);
}

export function npy(dtype, array, { fortranOrder = false } = {}) {
  const order = fortranOrder ? "True" : "False";
  const header = `{'descr': '${dtype}', 'fortran_order': ${order}, 'shape': (${shapeOf(array)},), }\n`;
  const stored = fortranOrder
    ? array[0].map((_, column) => array.map((row) => row[column]))
    : array;
  const values = rawBytes(dtype.slice(1), stored.flat());
  if (dtype === ">f8") values.swap64();
  const prefix = `\x93NUMPY\x01\x00${String.fromCharCode(header.length, 0)}`;
  return Buffer.concat([latin1(prefix + header), values]);
}

export function npz(arrays, level = 6) {
  const present = Object.entries(arrays).filter(([, bytes]) => bytes !== undefined);
  const members = Object.fromEntries(present.map(([name, bytes]) => [`${name}.npy`, bytes]));
  return Buffer.from(zipSync(members, { level }));
}

function csrParts(rows) {
  const [indptr, indices, data] = [[0], [], []];
  for (const row of rows) {
    row.forEach((value, column) => {
      if (value === 0) return;
      indices.push(column);
      data.push(value);
    });
    indptr.push(data.length);
  }
  return { indptr, indices, data };
}

export function csrFiles(changes = {}) {
  const { indptr, indices, data } = csrParts(FEATURES);
  const arrays = {
    adj_shape: npy("<i8", [5, 5]),
    adj_indptr: npy("<i4", [0, 2, 3, 4, 6, 6]),
    adj_indices: npy("<i4", NEIGHBOURS.flat()),
    adj_data: npy("<f4", Array(PAIRS.length).fill(1)),
    attr_shape: npy("<i8", [5, 3]),
    attr_indptr: npy("<i4", indptr),
    attr_indices: npy("<i4", indices),
    attr_data: npy("<f4", data),
    labels: npy("<i8", LABELS),
    idx_train: npy("<i8", SPLIT.train),
    idx_val: npy("<i8", SPLIT.validation),
    idx_test: npy("<i8", SPLIT.test),
  };
  return { "toy.npz": npz({ ...arrays, ...changes }, 0) };
}

const maskOf = (members) => LABELS.map((_, node) => Number(members.includes(node)));

export function platonovFiles(changes = {}) {
  const masks = (...parts) => npy("|b1", parts.map(maskOf), { fortranOrder: true });
  const arrays = {
    node_features: npy("<f4", FEATURES),
    node_labels: npy("<i8", LABELS),
    edges: npy("<i8", PAIRS),
    train_masks: masks(SPLIT.train, SPLIT.test),
    val_masks: masks(SPLIT.validation, SPLIT.validation),
    test_masks: masks(SPLIT.test, SPLIT.train),
  };
  return { "toy.npz": npz({ ...arrays, ...changes }) };
}

export function geomGcnFiles() {
  const nodeLines = [3, 0, 4, 1, 2].map((node) => `${node}\t${FEATURES[node]}\t${LABELS[node]}`);
  return {
    "out1_node_feature_label.txt": lines(["node_id\tfeature\tlabel", ...nodeLines]),
    "out1_graph_edges.txt": lines(["node_id\tnode_id", ...PAIRS.map((pair) => pair.join("\t"))]),
    "toy_split_0.6_0.2_0.npz": npz({
      train_mask: npy("|b1", maskOf(SPLIT.train)),
      val_mask: npy("|b1", maskOf(SPLIT.validation)),
      test_mask: npy("|b1", maskOf(SPLIT.test)),
    }),
  };
}

export function tuFiles() {
  return {
    "TOY_A.txt": lines(PAIRS.map(([source, target]) => `${source + 1}, ${target + 1}`)),
    "TOY_graph_indicator.txt": lines([1, 1, 1, 2, 2]),
    "TOY_graph_labels.txt": lines([1, -1]),
    "TOY_node_labels.txt": lines([6, 53, 6, 53, 6]),
    "TOY_node_attributes.txt": lines(FEATURES.map((row) => row.join(", "))),
  };
}

// Fragments of Python 2 pickles, as text of one character per byte.
const int = (value) => `K${String.fromCharCode(value)}`;
const string = (text) => `U${String.fromCharCode(text.length)}${text}`;
const tuple = (...items) => `(${items.join("")}t`;
export const pickle = (body) => latin1(`\x80\x02${body}.`);

function ndarray(type, array) {
  const typeState = tuple(int(3), string("<"), "NNN");
  const dtype = `cnumpy\ndtype\n${tuple(string(type), int(0), int(1))}R${typeState}b`;
  const bytes = string(rawBytes(type, array.flat()).toString("latin1"));
  const state = tuple(int(1), tuple(...shapeOf(array).map(int)), dtype, "\x89", bytes);
  const args = tuple("cnumpy\nndarray\n", tuple(int(0)), string("b"));
  return `cnumpy.core.multiarray\n_reconstruct\n${args}R${state}b`;
}

export function pickledFeatures(rows) {
  const { indptr, indices, data } = csrParts(rows);
  const fields = [
    string("_shape") + tuple(...shapeOf(rows).map(int)),
    string("indptr") + ndarray("i4", indptr),
    string("indices") + ndarray("i4", indices),
    string("data") + ndarray("f4", data),
  ];
  return pickle(`cscipy.sparse.csr\ncsr_matrix\n)\x81}(${fields.join("")}ub`);
}

export function pickledGraph(neighbours) {
  const items = neighbours.map((list, node) => `${int(node)}](${list.map(int).join("")}e`);
  return pickle(`ccollections\ndefaultdict\nc__builtin__\nlist\n\x85R(${items.join("")}u`);
}

export function planetoidFiles(name = "toy") {
  const files = {
    [`ind.${name}.graph`]: pickledGraph(NEIGHBOURS),
    [`ind.${name}.test.index`]: lines([4, 3]),
  };
  const oneHot = (node) => [0, 1, 2].map((label) => Number(label === LABELS[node]));
  for (const [prefix, nodes] of Object.entries({ "": [0, 1], all: [0, 1, 2], t: [4, 3] })) {
    files[`ind.${name}.${prefix}x`] = pickledFeatures(nodes.map((node) => FEATURES[node]));
    files[`ind.${name}.${prefix}y`] = pickle(ndarray("i4", nodes.map(oneHot)));
  }
  return files;
}
