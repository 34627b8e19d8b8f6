// The graph of scripts/write-format-fixtures.py, and ways to load and compare it.
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { idsOf } from "../../src/data/core/dataset.js";
import { loadDataset } from "../../src/data/reading/load.js";
import { denseRows } from "../data/sample-files.js";

export const NAMES = ["ann", "bob", "cyd lee", "dee", "eli", "zoë"];
export const NUMBERS = ["0", "1", "2", "3", "4", "5"];
export const EDGES = ["0-1:1.5", "0-2:2", "1-2:0.5", "2-3:1", "3-4:3", "4-5:2.5"];
export const PLAIN_EDGES = EDGES.map((edge) => edge.replace(/:.*/, ":1"));
export const FEATURES = ["1,0,0.5", "0,2,0", "3,0,0", "0,0,4", "5,6,0", "0,0,7.25"];
export const CLASSES = ["0", "0", "0", "1", "1", "2"];
export const SETS = ["1,0,1", "1,0,0", "0,1,0", "0,1,1", "0,0,0", "0,0,1"];

export const fixture = (name) => fileURLToPath(new URL(`fixtures/${name}`, import.meta.url));

function loadAt(pathOf, name, options) {
  const files = ["nodes", "features", "labels"].filter((role) => options[role]);
  const paths = Object.fromEntries(files.map((role) => [role, pathOf(options[role])]));
  return loadDataset(pathOf(name), { scaling: "none", ...options, ...paths });
}

export const loadFixture = (name, options = {}) => loadAt(fixture, name, options);

export async function inFolder(files, use) {
  const folder = mkdtempSync(join(tmpdir(), "arcgrad-formats-"));
  try {
    for (const [name, content] of Object.entries(files)) {
      mkdirSync(dirname(join(folder, name)), { recursive: true });
      writeFileSync(join(folder, name), content);
    }
    return await use((name) => join(folder, name));
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** Writes the files, and loads the first of them unless `data` names another path. */
export const loadWritten = (files, { data = Object.keys(files)[0], ...options } = {}) =>
  inFolder(files, (pathOf) => loadAt(pathOf, data, options));

/** Everything in the order of `ids`, so that the order in which nodes were read does not count. */
export function summary(dataset, ids = idsOf(dataset)) {
  const { graph, labels, classNames, labelSets } = dataset;
  const own = dataset.kind === "graph" ? idsOf(dataset) : undefined;
  const position = (node) => (own ? ids.indexOf(own[node]) : node);
  const ordered = (rows) => (own ? ids.map((id) => rows[own.indexOf(id)]) : rows);
  const edges = Array.from(graph.source, (source, edge) => [
    position(source),
    position(graph.target[edge]),
    graph.weight?.[edge] ?? 1,
  ]);
  return {
    nodes: graph.features.rows,
    edges: edges.flatMap(([a, b, weight]) => (a < b ? `${a}-${b}:${weight}` : [])).sort(),
    features: ordered(denseRows(graph.features).map(String)),
    classes: labels && ordered(Array.from(labels, (label) => classNames[label] ?? "")),
    sets: labelSets && ordered(denseRows(labelSets).map(String)),
  };
}
