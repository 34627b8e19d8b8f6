import { readFileSync } from "node:fs";
import { deflateSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { describeDataset } from "../../src/data/core/dataset.js";
import { loadDataset } from "../../src/data/reading/load.js";
import { dataPath, dataTest } from "../support/shared-data.js";
import {
  CLASSES,
  EDGES,
  FEATURES,
  fixture,
  loadFixture,
  loadWritten,
  NAMES,
  PLAIN_EDGES,
  SETS,
  summary,
} from "./support.js";

const whole = { nodes: 6, edges: EDGES, features: FEATURES, classes: CLASSES };
const bytesOf = (name) => readFileSync(fixture(name));

test.each(["a-csr.npz", "a-csc.npz", "a-coo.npz", "a.npy", "a.mtx", "a-dense.mtx"])(
  "%s is an adjacency matrix",
  async (name) => {
    expect(summary(await loadFixture(name))).toMatchObject({ nodes: 6, edges: EDGES });
  },
);

test.each(["a-csr.npz", "a-csc.npz", "a-coo.npz", "a.npy", "a.mtx", "axy.mat", "deepwalk.mat"])(
  "in %s an edge goes from its row to its column",
  async (name) => {
    const { graph } = await loadFixture(name, { directed: true });
    expect(Array.from(graph.source, (from, k) => from < graph.target[k])).toEqual(
      EDGES.map(() => true),
    );
  },
);

test.each(["x-csr.npz", "x-csc.npz", "x-coo.npz", "x.mtx", "x-dense.mtx", "pairs.npz"])(
  "%s gives features",
  async (features) => {
    const dataset = await loadFixture("a-csr.npz", { features, labels: "one-hot.npy" });
    expect(summary(dataset)).toEqual(whole);
  },
);

test.each(["axy.mat", "capitals.mat", "named.npz"])("%s holds a whole data set", async (name) => {
  const dataset = await loadFixture(name);
  expect(summary(dataset)).toEqual(whole);
  expect(dataset.nodeIds).toEqual(name === "capitals.mat" ? undefined : NAMES);
});

test("a field of a structure, a logical matrix and rows of characters are read", async () => {
  const dataset = await loadFixture("struct.mat");
  expect([summary(dataset).edges, dataset.nodeIds]).toEqual([PLAIN_EDGES, NAMES]);
});

test("rows with several marks are sets of labels", async () => {
  expect(summary(await loadFixture("deepwalk.mat"))).toMatchObject({ edges: EDGES, sets: SETS });
  expect(summary(await loadFixture("pairs.npz"))).toMatchObject({ edges: PLAIN_EDGES, sets: SETS });
  for (const labels of ["sets.npz", "deepwalk.mat"]) {
    const dataset = await loadFixture("a.mtx", { labels });
    expect(summary(dataset)).toMatchObject({ classes: undefined, sets: SETS });
  }
});

test("-1 beside +1 is a class, and a lone negative number among others is a gap", async () => {
  const classesOf = async (name) => summary(await loadFixture(name)).classes;
  expect(await classesOf("signs.npz")).toEqual(["-1", "1", "1", "-1", "1", "1"]);
  expect(await classesOf("gaps.npz")).toEqual(["", "0", "0", "1", "1", ""]);
  expect(await classesOf("narrow.safetensors")).toEqual(CLASSES);
});

test("beside edge_index, labels may be words or quantities, and go by other names", async () => {
  const classes = CLASSES.map((label) => "xyz"[label]);
  expect(summary(await loadFixture("words.npz"))).toMatchObject({ features: FEATURES, classes });
  expect([...(await loadFixture("prices.npz")).targets.subarray(0, 3)]).toEqual([0, 1000, 4000]);
});

test("a run of release 1.0 keeps the reading that it was trained on", async () => {
  const rules = "1.0";
  expect(summary(await loadFixture("signs.npz", { rules })).classes).toEqual([
    "",
    "1",
    "1",
    "",
    "1",
    "1",
  ]);
  expect(await loadFixture("prices.npz", { rules })).toMatchObject({ classes: 10 });
  expect(await loadFixture("words.npz", { rules })).toMatchObject({ classes: 0 });
  const files = { "a.mtx": bytesOf("a.mtx"), "n.csv": "id,a\n0,1\n1,2\n2,4\n" };
  expect((await loadWritten(files, { nodes: "n.csv", rules })).nodeIds).toHaveLength(7);
});

test("with bipartite, rows and columns are different nodes", async () => {
  const dataset = await loadFixture("x-csr.npz", { bipartite: true });
  expect(describeDataset(dataset)).toMatchObject({ nodes: 9, edges: 8 });
});

test.each([
  ["a.mtx", 0],
  ["a.mtx", 1],
  ["a-csr.npz", 0],
  ["a-csr.npz", 1],
])("a table joins %s when its ids count from %i", async (name, first) => {
  const rows = FEATURES.map((row, node) => `${first + node},${row},${CLASSES[node]}\n`);
  const files = { [name]: bytesOf(name), "n.csv": `id,a,b,c,class\n${rows.join("")}` };
  expect(summary(await loadWritten(files, { nodes: "n.csv" }))).toEqual(whole);
});

test("a stored 0 of Matrix Market is an edge only without weights", async () => {
  const text = "%%MatrixMarket matrix coordinate unsigned-integer general\n3 3 2\n1 2 0\n2 3 4\n";
  const weighted = await loadWritten({ "a.mtx": text });
  expect(summary(weighted).edges).toEqual(["1-2:4"]);
  expect(weighted.notes.join()).toMatch(/value of 0: 1/);
  const plain = await loadWritten({ "a.mtx": text }, { weightColumn: "none" });
  expect(summary(plain).edges).toEqual(["0-1:1", "1-2:1"]);
});

describe("refuses", () => {
  test.each([
    ["a-dia.npz", /layout "dia". Save matrix.tocsr/],
    ["x-csr.npz", /6 by 3, so it is not an adjacency matrix.*--bipartite/],
    ["huge.npz", /2000000000 nodes, above the limit/],
    ["many.npz", /16000001 nodes, above the limit/],
    ["two.mat", /each of "PAP", "PSP" could be its adjacency matrix/],
  ])("%s", (name, message) => expect(loadFixture(name)).rejects.toThrow(message));

  test("features that only declare their rows", () =>
    expect(loadFixture("a.mtx", { features: "huge.npz" })).rejects.toThrow(/above the limit/));

  test("a MATLAB file that is cut short, or whose sizes are not backed by bytes", async () => {
    const bytes = bytesOf("axy.mat");
    await expect(loadWritten({ "a.mat": bytes.subarray(0, 300) })).rejects.toThrow(/too early/);
    const lying = Buffer.from(bytes);
    lying.writeInt32LE(2 ** 30, 160);
    await expect(loadWritten({ "a.mat": lying })).rejects.toThrow(/does not fit its 288 bytes/);
    const packed = deflateSync(Buffer.from([14, 0, 0, 0, 255, 255, 255, 127]));
    const tag = Buffer.from([15, 0, 0, 0, packed.length, 0, 0, 0]);
    const hollow = Buffer.concat([bytes.subarray(0, 128), tag, packed]);
    await expect(loadWritten({ "a.mat": hollow })).rejects.toThrow(/too early/);
  });
});

dataTest("BlogCatalog has its published counts", async () => {
  // The schema spares the test the structural features.
  const featureSchema = { version: 2, stored: 0, columns: [], structural: "degree" };
  const dataset = await loadDataset(dataPath("blogcatalog"), { featureSchema });
  expect(describeDataset(dataset)).toMatchObject({ nodes: 10312, edges: 333983, classes: 39 });
  expect(dataset.labelSets.values.reduce((sum, mark) => sum + mark)).toBe(14476);
  expect(dataset.warnings).toEqual([]);
});
