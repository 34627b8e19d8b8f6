// The files of Yang, Cohen and Salakhutdinov (2016). allx and ally describe the first nodes,
// x and y repeat the training nodes among them, and row i of tx and ty is node test.index[i].
import { join } from "node:path";
import type { SparseMatrix } from "../../../graph/graph-data.js";
import { countingIds, UNLABELLED } from "../../core/dataset.js";
import type { EdgeList } from "../../core/edges.js";
import { emptySparse, sortByRow } from "../../core/matrices.js";
import { invalid } from "../../files/file-error.js";
import type { Pickled } from "../../files/pickle.js";
import { readPickledArray, readPickledCsr, readPickledDict } from "../../files/pickled-data.js";
import { readIntegers } from "../../files/text-file.js";
import { NumberList } from "../../core/number-list.js";
import type { StoredData } from "../stored-data.js";
import type { Folder } from "./folder.js";
import { type Format, requireFiles } from "./format.js";
import { splitFromIndices } from "./stored-splits.js";

const PARTS = ["x", "y", "allx", "ally", "tx", "ty", "graph", "test.index"];
const VALIDATION_NODES = 500;

export const planetoid: Format = {
  name: "planetoid",
  description: "a Planetoid folder (ind.NAME.x, ind.NAME.graph, ...)",
  claim: (_, file) => /^ind\.(.+)\.(?:(?:all|t)?[xy]|graph|test\.index)$/.exec(file)?.[1],
  read: readPlanetoid,
};

/** A file of feature rows with its file of labels. */
interface Block {
  readonly features: SparseMatrix;
  readonly labels: Int32Array;
  readonly classes: number;
}

function readPlanetoid(folder: Folder, name: string): StoredData {
  const fileOf = (part: string) => `ind.${name}.${part}`;
  const pathOf = (part: string) => join(folder.path, fileOf(part));
  requireFiles(folder, "Planetoid", PARTS.map(fileOf));

  const known = readBlock(pathOf("allx"), pathOf("ally"));
  const train = readBlock(pathOf("x"), pathOf("y"), known);
  const test = readBlock(pathOf("tx"), pathOf("ty"), known);
  if (train.labels.some((label, node) => label !== known.labels[node])) {
    throw invalid(pathOf("y"), `its labels are not the first rows of ${fileOf("ally")}`);
  }
  const adjacency = readPickledDict(pathOf("graph"));
  const described = known.labels.length + test.labels.length;
  const nodes = Math.max(adjacency.size, described);
  const notes: string[] = [];
  const testNodes = readIntegers(pathOf("test.index"), notes);
  checkTestNodes(pathOf("test.index"), testNodes, { known, test, nodes });

  const labels = new Int32Array(nodes).fill(UNLABELLED);
  labels.set(known.labels);
  testNodes.forEach((node, row) => (labels[node] = test.labels[row]));

  const trainEnd = train.labels.length;
  const validationEnd = Math.min(trainEnd + VALIDATION_NODES, known.labels.length);
  const parts = [range(0, trainEnd), range(trainEnd, validationEnd), testNodes.toSorted()];
  const gaps = nodes - described;
  if (gaps > 0) notes.push(`Nodes without a stored row were given all-zero features: ${gaps}.`);
  return {
    name,
    format: "planetoid",
    nodes,
    edges: listEdges(pathOf("graph"), adjacency, nodes),
    features: mergeFeatures(nodes, known.features, test.features, testNodes),
    labelling: { labels, classes: known.classes, classNames: countingIds(known.classes) },
    splits: [splitFromIndices(pathOf("test.index"), nodes, parts)],
    notes,
  };
}

const range = (start: number, end: number) =>
  new Int32Array(end - start).map((_, offset) => start + offset);

function readBlock(featurePath: string, labelPath: string, like?: Block): Block {
  const features = readPickledCsr(featurePath);
  if (like && features.columns !== like.features.columns) {
    const cause = `it has ${features.columns} columns, but allx has ${like.features.columns}`;
    throw invalid(featurePath, cause);
  }
  const oneHot = readPickledArray(labelPath).withShape(features.rows, like?.classes ?? "classes");
  const classes = oneHot.shape[1];
  if (features.rows === 0 && !like) throw invalid(labelPath, "it has no rows");
  const labels = new Int32Array(features.rows).fill(UNLABELLED);
  oneHot.indicesBelow(2).forEach((isSet, place) => {
    if (!isSet) return;
    const row = Math.floor(place / classes);
    if (labels[row] !== UNLABELLED) throw invalid(labelPath, `row ${row} has several classes`);
    labels[row] = place % classes;
  });
  return { features, labels, classes };
}

function checkTestNodes(
  path: string,
  testNodes: Int32Array,
  { known, test, nodes }: { known: Block; test: Block; nodes: number },
): void {
  if (testNodes.length !== test.labels.length) {
    throw invalid(
      path,
      `it lists ${testNodes.length} nodes, but tx has ${test.labels.length} rows`,
    );
  }
  const first = known.labels.length;
  const stray = testNodes.find((node) => node < first || node >= nodes);
  if (stray === undefined) return;
  throw invalid(path, `test node ${stray} is out of range: they run from ${first} to ${nodes - 1}`);
}

function listEdges(path: string, adjacency: Map<Pickled, Pickled>, nodes: number): EdgeList {
  const checked = (node: Pickled): number => {
    if (typeof node !== "number") throw invalid(path, "a node id is not a number");
    if (node >= 0 && node < nodes) return node;
    throw invalid(path, `node ${node} is out of range: they run from 0 to ${nodes - 1}`);
  };
  const source = new NumberList(Int32Array);
  const target = new NumberList(Int32Array);
  for (const [key, neighbours] of adjacency) {
    const node = checked(key);
    if (!Array.isArray(neighbours)) throw invalid(path, `node ${node} has no list of neighbours`);
    for (const neighbour of neighbours) {
      source.push(node);
      target.push(checked(neighbour));
    }
  }
  return { source: source.toArray(), target: target.toArray() };
}

function mergeFeatures(
  nodes: number,
  known: SparseMatrix,
  test: SparseMatrix,
  testNodes: Int32Array,
): SparseMatrix {
  const offset = known.values.length;
  const merged = emptySparse(nodes, known.columns, offset + test.values.length);
  const placed = { ...test, row: test.row.map((row) => testNodes[row]) };
  for (const field of ["row", "column", "values"] as const) {
    merged[field].set(known[field]);
    merged[field].set(placed[field], offset);
  }
  return sortByRow(merged);
}
