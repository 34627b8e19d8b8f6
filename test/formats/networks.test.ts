import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { describeDataset } from "../../src/data/core/dataset.js";
import { CLASSES, EDGES, FEATURES, loadFixture, loadWritten, NAMES, summary } from "./support.js";

const arcsOf = ({ graph, nodeIds }) =>
  Array.from(graph.source, (from, k) => `${nodeIds[from]}>${nodeIds[graph.target[k]]}`).sort();

test.each(["graph.gexf", "graph.net"])("networkx's %s holds the whole graph", async (name) => {
  const dataset = await loadFixture(name);
  expect(summary(dataset, NAMES)).toEqual({
    nodes: 6,
    edges: EDGES,
    features: FEATURES,
    classes: CLASSES,
  });
  expect(dataset.warnings).toEqual([]);
});

describe("GEXF", () => {
  const gexf = (attributes, nodes, edges) => ({
    "g.gexf": `<gexf><graph defaultedgetype="directed"><attributes class="node">${attributes}</attributes>
      <nodes>${nodes}</nodes><edges>${edges}</edges></graph></gexf>`,
  });
  const edges = '<edge source="a" target="b"/><edge source="b" target="c" type="undirected"/>';
  const age = '<attribute id="0" title="age" type="integer"><default>7</default></attribute>';
  const valued = (id, ...values) =>
    `<node id="${id}"><viz:size value="9"/><attvalues>${values.map((value) => `<attvalue for="0" value="${value}"/>`).join("")}</attvalues></node>`;

  test("has defaults, nested nodes, and a direction for each edge", async () => {
    const nodes = `<node id="a"><nodes>${valued("b", 2)}</nodes></node>${valued("c", 3)}`;
    const dataset = await loadWritten(gexf(age, nodes, edges), { directed: true });
    expect(summary(dataset).features).toEqual(["7", "2", "3"]);
    expect(arcsOf(dataset)).toEqual(["a>b", "b>c", "c>b"]);
  });

  test("warns of values that change over time", async () => {
    const dataset = await loadWritten(gexf(age, valued("a", 1, 2) + valued("b", 3), edges));
    expect(dataset.warnings.join()).toMatch(/1 values .* change over time/);
  });

  test("names the line of an edge without an end", () =>
    expect(loadWritten(gexf("", "", '<edge source="a"/>'))).rejects.toThrow(
      /line 2: this edge has no target/,
    ));
});

describe("Pajek", () => {
  const load = (text, options) => loadWritten({ "g.net": text }, options);

  test.each([
    "*Arcs\n1 2\n1 3 1 c Blue\n*Edges\n3 4",
    "*Arcslist\n1 2 3\n*Edgeslist\n3 4",
    "*Matrix\n0 1 1 0\n0 0 0 0\n0 0 0 1\n0 0 1 0",
  ])("%j", async (edges) => {
    const vertices = '% note\n*Vertices 4\n1 "a b" 0.1 0.2 0.5 ic Red\n3 c\n';
    const dataset = await load(vertices + edges, { directed: true });
    expect(arcsOf(dataset)).toEqual(["4>c", "a b>2", "a b>c", "c>4"]);
    expect(dataset.featureSchema.columns).toEqual([]);
  });

  test.each(["*Edges\n1 3\n2 3\n2 5", "*Matrix\n1 0 0\n1 0 1"])("two modes: %j", async (edges) => {
    const dataset = await load(`*Vertices 5 2\n1 x\n2 y\n3 x\n4 y\n5 z\n${edges}`);
    expect(describeDataset(dataset)).toMatchObject({ nodes: 5, edges: 3 });
    expect(dataset.featureSchema.types.nodes.map(({ name }) => name)).toEqual(["row", "column"]);
  });

  test("a project's partitions and vectors are columns, and so are files of them", async () => {
    const network = "*Network n\n*Vertices 3\n*Edges\n1 2\n2 3\n";
    const [classes, sizes] = ["*Vertices 3\n1\n2\n1\n", "*Vertices 3\n0.5\n1.5\n4\n"];
    const expected = { classes: ["1", "2", "1"], features: ["0.5", "1.5", "4"] };
    const project = await load(`${network}*Partition class.clu\n${classes}*Vector size\n${sizes}`);
    expect(summary(project)).toMatchObject(expected);
    const files = { "g.net": network, "c.clu": classes, "s.vec": sizes };
    expect(summary(await loadWritten(files, { labels: "c.clu", features: "s.vec" }))).toMatchObject(
      expected,
    );
  });

  test.each([
    ["*Vertices 2\n*Edges\n1 3", /line 3: "3" is not a vertex from 1 to 2/],
    ["*Vertices 2\n*Matrix\n0 1\n1", /has 3 values, not 4/],
    ["*Vertices 9000000\n*Edges\n1 2", /declares 9000000 nodes/],
    ["*Vertices 2\n*Edges\n1 2\n*Network b\n*Vertices 2", /a second network/],
  ])("refuses %j", (text, message) => expect(load(text)).rejects.toThrow(message));
});

describe("OGB", () => {
  const packed = (parts) =>
    Object.fromEntries(
      Object.entries(parts).map(([name, text]) => [`${name}.csv.gz`, gzipSync(text)]),
    );
  const splits = { "split/s/train": "0\n", "split/s/valid": "2\n", "split/s/test": "1\n" };
  const molecules = {
    "raw/edge": "0,1\n0,1\n1,2\n",
    "raw/num-node-list": "2\n1\n3\n",
    "raw/num-edge-list": "1\n0\n2\n",
    "raw/node-feat": "5\n5\n7\n7\n5\n5\n",
    "raw/edge-feat": "0.5\n1\n2\n",
    "raw/graph-label": "1,\n,\n0,1.0\n",
    ...splits,
  };

  test.each([".", "raw", "raw/edge.csv.gz"])("a set of graphs, given as %s", async (data) => {
    const dataset = await loadWritten(packed(molecules), { data });
    expect(summary(dataset)).toMatchObject({
      edges: ["0-1:1", "3-4:1", "4-5:1"],
      features: ["1,0", "1,0", "0,1", "0,1", "1,0", "1,0"],
      sets: ["1,NaN", "NaN,NaN", "0,1"],
    });
    expect([...dataset.graph.graphOfNode]).toEqual([0, 0, 1, 2, 2, 2]);
    expect([...dataset.graph.edgeFeatures.values].sort()).toEqual([0.5, 0.5, 1, 1, 2, 2]);
    expect(Object.values(dataset.splits[0]).map(String)).toEqual(["0", "2", "1"]);
  });

  test("one task can be chosen, and real values are targets", async () => {
    const chosen = await loadWritten(packed(molecules), { labelColumn: "1" });
    expect(summary(chosen).classes).toEqual(["1", "", "0"]);
    const real = await loadWritten(packed({ ...molecules, "raw/graph-label": '-1.5\n""\n\n' }));
    expect([...real.targets]).toEqual([-1.5, NaN, NaN]);
  });

  test("one graph", async () => {
    const parts = {
      "raw/edge": "0,1\n2,1\n",
      "raw/num-node-list": "4\n",
      "raw/num-edge-list": "2\n",
      "raw/node-feat": "1,2\n3,4\n5,6\n7,8\n",
      "raw/node-label": "0\n1\nnan\n1\n",
      ...splits,
    };
    expect(summary(await loadWritten(packed(parts), { data: "." }))).toEqual({
      nodes: 4,
      edges: ["0-1:1", "1-2:1"],
      features: ["1,2", "3,4", "5,6", "7,8"],
      classes: ["0", "1", "", "1"],
    });
  });

  test.each([
    [{ "raw/edge": "0,2\n0,1\n1,2\n" }, /edge.csv.gz, line 1: its graph has only the nodes 0 to 1/],
    [{ "raw/num-edge-list": "1\n0\n3\n" }, /does not hold the 4 pairs/],
    [{ "raw/num-node-list": "2\n1\n2000000000\n" }, /above the limit/],
    [{ "raw/node-feat": "1\n" }, /1 rows, where the counts beside it give 6/],
    [{ "split/s/test": "3\n" }, /3 is not a row from 0 to 2/],
    [{ "raw/num-node-dict": "a\n1\n" }, /several types of node.*--relation/],
  ])("refuses %j", (change, message) =>
    expect(loadWritten(packed({ ...molecules, ...change }))).rejects.toThrow(message),
  );
});
