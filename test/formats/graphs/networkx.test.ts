// The files of scripts/write-graph-fixtures.py.
import { readdirSync } from "node:fs";
import { expect, test } from "vitest";
import { loadDataset } from "../../../src/data/reading/load.js";
import { expectRefusal } from "../../data/user-files.js";
import { EDGES, NAMES, PLAIN_EDGES, summary } from "../support.js";
import { arcsOf, featureNames, graphFixture, rolesOf } from "./support.js";

const load = (name, options) => loadDataset(graphFixture(name), { scaling: "none", ...options });
const same = readdirSync(graphFixture("")).filter((name) => name.startsWith("same"));

test.each(same)("%s gives the graph with all its attributes, and no warning", async (name) => {
  const dataset = await load(name);
  expect(summary(dataset, NAMES)).toMatchObject({
    edges: EDGES,
    features: ["31", "45", "27", "52", "38", "29"],
    classes: [..."aaabbb"],
  });
  expect(rolesOf(dataset, "edges")).toMatchObject({
    weight: "weight",
    km: "feature",
    relation: "relation",
  });
  expect(dataset.types.relations.map(({ name }) => name)).toEqual(["road", "rail"]);
  expect(dataset.featureSchema.edges.columns.map(({ name }) => name)).toEqual(["km"]);
  expect(dataset.warnings).toEqual([]);
});

test("flags decide the roles of the edges' attributes, and release 1.0 knew only the weight", async () => {
  const rolesUnder = async (options) =>
    Object.values(rolesOf(await load("same.graphml", options), "edges"));
  const flags = { weightColumn: "km", relationColumn: "none", edgeFeatureColumns: ["relation"] };
  expect(await rolesUnder(flags)).toEqual(["unused", "weight", "feature"]);
  expect(await rolesUnder({ rules: "1.0" })).toEqual(["weight", "unused", "unused"]);
});

test("a list may hold graphs with views, of any class, with tuples or long numbers as nodes", async () => {
  const { graph, notes } = await load("list.pkl");
  expect([graph.graphOfNode.join(""), graph.source.length]).toEqual(["00001122233", 16]);
  expect(notes).toContain("Directed graphs, which were read as undirected: 1.");
});

test("arrays and dicts in a pickle become columns", async () => {
  const dataset = await load("vectors.pkl");
  expect(featureNames(dataset)).toEqual(["x[0]", "x[1]", "body.mass"]);
  expect(summary(dataset).features).toEqual(["0,2.5,4", "1,2.5,5", "2,2.5,6"]);
});

test("a view of a graph is refused", () => expectRefusal(load("view.pkl"), /pickle its copy\(\)/));

test("cytoscape_data's tuples find their nodes, and are no features", async () => {
  const dataset = await load("grid-cytoscape.json");
  expect([dataset.nodeIds.length, arcsOf(dataset)[0], featureNames(dataset)]).toEqual([
    4,
    "[0,0]>[0,1]",
    [],
  ]);
});

test.each(["graphml", "gml", "pkl"])("the attribute bipartite gives types in %s", async (kind) => {
  const { types } = await load(`sides.${kind}`);
  expect(types.nodes.map(({ name, count }) => `${name}:${count}`)).toEqual(["side0:2", "side1:3"]);
  expect(types.relations).toHaveLength(1);
  for (const options of [{ bipartite: false }, { rules: "1.0" }, { labelColumn: "bipartite" }]) {
    expect((await load(`sides.${kind}`, options)).types).toBeUndefined();
  }
});

test("an npz may end in zip64's records", async () => {
  expect(summary(await load("zip64.npz"))).toMatchObject({
    edges: PLAIN_EDGES,
    classes: [..."000111"],
  });
});
