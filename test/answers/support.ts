import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { loadData, method, trainRun } from "arcgrad";
import { HostRandom } from "../../src/data/core/host-random.js";
import { workspace } from "../aot/support.js";

export const csv = (header, rows) => [header, ...rows].map((row) => `${row}\n`).join("");

/** Its embedding is the data's features, as they are. */
export const identity = method({ steps: 0 }, (graph) => ({
  modules: {},
  phases: [],
  embedding: graph.x,
}));

/** Trains `identity` on the files edges.csv and nodes.csv, with no scoring. */
async function runIn(folder, files, options = {}) {
  for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
  const [path, out] = [join(folder, "edges.csv"), join(folder, "run")];
  const nodes = files["nodes.csv"] && join(folder, "nodes.csv");
  const source = { path, options: { ...(nodes && { nodes, scaling: "none" }), ...options } };
  const data = await loadData(path, source.options);
  await trainRun(identity, data, {
    name: "identity",
    backend: "reference",
    evaluate: false,
    out,
    source,
  });
  return { folder, run: out };
}

/** Makes runs that last until the calling file's tests are over. */
export function runMaker() {
  const { newFolder } = workspace();
  return (files, options) => runIn(newFolder(), files, options);
}

export const GROUPS = ["red", "green", "blue"];
export const groupOf = (id) => GROUPS[id.slice(1) % 3];

/** Three groups, which are dense inside and have features of their own. One node in four has no label. */
export function plantedFiles(nodes = 60) {
  const random = new HostRandom(1);
  const all = [...Array(nodes).keys()];
  const pairs = all.flatMap((a) => all.slice(0, a).map((b) => [a, b]));
  const edges = pairs.filter(([a, b]) => random.uniform() < (a % 3 === b % 3 ? 0.5 : 0.01));
  const features = (node) =>
    [0, 1, 2].map((k) => (Number(node % 3 === k) + 0.05 * random.normal()).toFixed(4));
  return {
    "edges.csv": csv(
      "source,target",
      edges.map(([a, b]) => `n${a},n${b}`),
    ),
    "nodes.csv": csv(
      "id,class,a,b,c",
      all.map((k) => [`n${k}`, k % 4 ? GROUPS[k % 3] : "", features(k)]),
    ),
  };
}
