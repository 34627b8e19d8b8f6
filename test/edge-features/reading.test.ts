import { join } from "node:path";
import { datasetFromArrays, loadDataset } from "arcgrad";
import { describe, expect, test } from "vitest";
import { pickGraphs } from "../../src/data/core/batching.js";
import { HostRandom } from "../../src/data/core/host-random.js";
import { describeData } from "../../src/data/kinds/kinds.js";
import { corruptDataset } from "../../src/data/splits/corruption.js";
import { splitEdges } from "../../src/data/splits/edge-split.js";
import { GraphParts } from "../../src/data/subgraphs/graph-parts.js";
import { neighbourhoods } from "../../src/data/subgraphs/neighbourhoods.js";
import { folderWith, npy, npz } from "../data/sample-files.js";
import { ring, rowsByEdge } from "./support.js";

describe("merging", () => {
  const listed = {
    source: [0, 0, 1, 1, 2, 3, 3, 0],
    target: [1, 1, 0, 2, 2, 2, 2, 3],
    edgeFeatures: [[1], [3], [7], [4], [9], [5], [6], [8]],
    weight: [1, 1, 1, 1, 1, 1, 1, 0],
  };
  const own = { "0>1": [2], "1>0": [7], "1>2": [4], "3>2": [5.5] };

  test("averages repeats, keeps directions apart, and mirrors an edge that goes one way", () => {
    const { graph, notes } = datasetFromArrays(listed);
    expect(rowsByEdge(graph)).toEqual({ ...own, "2>1": [4], "2>3": [5.5] });
    expect(notes.join()).toMatch(/mean of their repeats' features: 3/);
  });

  test("mirrors nothing in a directed graph", () => {
    expect(rowsByEdge(datasetFromArrays(listed, { directed: true }).graph)).toEqual(own);
  });
});

describe("columns of edges", () => {
  const path = { source: [0, 1, 2], target: [1, 2, 3] };
  const edgeColumns = { kind: ["b", "a", "b"], km: [100, 300, 200], edge_id: [7, 8, 9] };
  const first = datasetFromArrays({ ...path, edgeColumns });

  test("become features as those of nodes do, and other data gets the same ones", () => {
    expect(describeData(first).edgeFeatures).toBe(3);
    expect(rowsByEdge(first.graph)["3>2"]).toEqual([0, 1, 0]);
    const { featureSchema } = JSON.parse(JSON.stringify(first));
    const other = { edges: [[0, 1]], edgeColumns: { km: [300], kind: ["a"] } };
    const later = datasetFromArrays(other, { featureSchema });
    expect(rowsByEdge(later.graph)["0>1"]).toEqual(rowsByEdge(first.graph)["1>2"]);
  });

  test("follow the options that name them", () => {
    const widthWith = (options) =>
      datasetFromArrays({ ...path, edgeColumns }, options).graph.edgeFeatures.columns;
    expect(widthWith({ ignoreColumns: ["kind"] })).toBe(1);
    expect(widthWith({ categoryColumns: ["km"] })).toBe(5);
    expect(widthWith({ featureColumns: ["edge_id"] })).toBe(1);
  });

  test("that are faulty or missing are left out, and say why", () => {
    const faulty = datasetFromArrays({ ...path, edgeColumns: { km: [1, 2, "far"] } });
    expect(faulty.graph.edgeFeatures).toBeUndefined();
    expect(faulty.notes.join()).toMatch(/"km" gave no edge features.*"far" is not a finite/);
    const lacking = datasetFromArrays(path, { featureSchema: first.featureSchema });
    expect(lacking.graph.edgeFeatures).toBeUndefined();
    expect(lacking.notes.join()).toMatch(/lacks the columns "kind".*"km"/);
  });
});

describe("files", () => {
  const tu = {
    "T_A.txt": "1, 2\n2, 1\n4, 3\n",
    "T_graph_indicator.txt": "1\n1\n2\n2\n",
    "T_edge_labels.txt": "5\n5\n2\n",
    "T_edge_attributes.txt": "0.5\n1.5\n2.5\n",
  };

  test("a TU folder gives attributes and then labels, which follow into batches", async () => {
    const data = await loadDataset(folderWith(tu));
    expect(rowsByEdge(pickGraphs(data, [1, 0]))).toEqual({
      "0>1": [2.5, 1, 0],
      "1>0": [2.5, 1, 0],
      "2>3": [0.5, 0, 1],
      "3>2": [1.5, 0, 1],
    });
  });

  test("a short file of edge labels is a warning, as the graph can do without", async () => {
    const { graph, warnings } = await loadDataset(
      folderWith({ ...tu, "T_edge_labels.txt": "5\n" }),
    );
    expect(graph.edgeFeatures.columns).toBe(1);
    expect(warnings.join()).toMatch(/T_edge_labels.txt gave no edge features.*T_A.txt implies 3/);
  });

  test("edge_attr with columns is features, and without is the weight", async () => {
    const edge_index = npy("<i8", [
      [0, 1],
      [1, 2],
    ]);
    const load = (rows) =>
      loadDataset(folderWith({ "g.npz": npz({ edge_index, edge_attr: npy("<f4", rows) }) }));
    const { graph } = await load([[-2], [3]]);
    expect(rowsByEdge(graph)).toEqual({ "0>1": [-2], "1>0": [-2], "1>2": [3], "2>1": [3] });
    const weighted = (await load([2, 3])).graph;
    expect([weighted.edgeFeatures, [...weighted.weight]]).toEqual([undefined, [2, 2, 3, 3]]);
  });

  test("SMILES give the type of each bond, however a ring is written", async () => {
    const molecules = ["C=CC#N", "c1ccccc1", "C1=CC=CC=C1", "C1CC1"];
    const table = `smiles,y\n${molecules.map((text) => `${text},1\n`).join("")}`;
    const data = await loadDataset(join(folderWith({ "m.csv": table }), "m.csv"));
    const bonds = (k) => Object.values(rowsByEdge(pickGraphs(data, [k]))).map((x) => x.join(""));
    expect(bonds(0)).toEqual(["01000", "01000", "10000", "10000", "00100", "00100"]);
    for (const k of [1, 2]) expect(bonds(k)).toEqual(Array(12).fill("00011"));
    expect(bonds(3)).toEqual(Array(6).fill("10001"));
  });
});

describe("each edge keeps its own row", () => {
  const data = ring();
  function expectOwnRows(graph, nodeOf = (node) => node) {
    const expected = [...graph.source].flatMap((from, at) => [from, graph.target[at]].map(nodeOf));
    expect(expected.length).toBeGreaterThan(0);
    expect([...graph.edgeFeatures.values].map((value) => 16 * value)).toEqual(expected);
  }

  test("when edges are held out", () => expectOwnRows(splitEdges(data.graph, "50/25/25", 0).train));

  test("in a sample", () => {
    const part = new GraphParts(data.graph).sample(Int32Array.of(9), [2, 2], new HostRandom(0));
    expectOwnRows(part, (node) => part.nodes[node]);
  });

  test("in neighbourhoods", () => {
    const set = neighbourhoods(data.graph, { hops: 1 });
    expectOwnRows(set, (node) => 16 * set.features.values[2 * node]);
  });

  test("under noise, where a new edge borrows one, and no other draw changes", () => {
    const noise = { extraEdges: 0.5, featureNoise: 1 };
    const noisy = (clean) => corruptDataset(clean, noise, new HostRandom(0)).graph;
    const [before, after] = [data.graph, noisy(data)].map(rowsByEdge);
    expect(after).toMatchObject(before);
    expect(Object.keys(after)).toHaveLength(96);
    expect(Object.values(before)).toEqual(expect.arrayContaining(Object.values(after)));
    expect(noisy(data)).toEqual(noisy(ring(16, { edgeFeatures: undefined })));
  });
});
