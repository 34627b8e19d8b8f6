import { join } from "node:path";
import { loadDataset } from "arcgrad";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { denseRows, folderWith } from "./sample-files.js";

const range = (length) => Array.from({ length }, (_, k) => k);
const lines = (rows) => rows.map((row) => [row].flat().join(",")).join("\n") + "\n";
const ring = (ids) => lines([["source", "target"], ...ids.map((id, k) => [id, ids.at(k - 1)])]);

/** A ring of the nodes `ids`, with a file for each role in `files`. */
function load(ids, files, options = {}) {
  const roles = Object.keys(files);
  const texts = Object.fromEntries(roles.map((role) => [`${role}.csv`, lines(files[role])]));
  const folder = folderWith({ "e.csv": ring(ids), ...texts });
  const paths = Object.fromEntries(roles.map((role) => [role, join(folder, `${role}.csv`)]));
  return loadDataset(join(folder, "e.csv"), { scaling: "none", ...paths, ...options });
}

const nodes = range(30);
const colour = (node) => ["red", "green", "blue"][(node * node + (node >> 2)) % 3];
const withColumns = (columns, options) => {
  const rows = nodes.map((node) => [node, ...Object.values(columns).map((cell) => cell(node))]);
  return load(nodes, { nodes: [["id", ...Object.keys(columns)], ...rows] }, options);
};
const classOf = ({ labels, classNames, nodeIds }, id) =>
  classNames[labels[nodeIds.indexOf(`${id}`)]];
const featureNames = ({ featureSchema }) => featureSchema.columns.map(({ name }) => name);

test("each row reaches its node in every layout of a table of nodes", async () => {
  const layouts = {
    "named ids": (row) => ({ header: ["id", "posts", "class"], cells: row }),
    "ids last": ([id, ...rest]) => ({
      header: ["posts", "class", "user_id"],
      cells: [...rest, id],
    }),
    "an index in front": (row, k) => ({
      header: ["", "user", "posts", "class"],
      cells: [k, ...row],
    }),
    "the ids as the index": (row) => ({ header: ["", "posts", "class"], cells: row }),
    "no ids": ([, ...rest]) => ({ header: ["posts", "class"], cells: rest, isOrdered: true }),
  };
  const graphs = fc.record({
    order: fc.shuffledSubarray(nodes, { minLength: 30 }),
    posts: fc.uniqueArray(fc.nat(99), { minLength: 30, maxLength: 30 }),
    isNamed: fc.boolean(),
    layout: fc.constantFrom(...Object.keys(layouts)),
    role: fc.constantFrom("nodes", "features"),
  });
  const property = fc.asyncProperty(graphs, async ({ order, posts, isNamed, layout, role }) => {
    const { header, isOrdered } = layouts[layout]([]);
    const ids = nodes.map((node) => (isNamed && !isOrdered ? `n${node}` : `${node}`));
    const rows = (isOrdered ? nodes : order).map(
      (node, k) => layouts[layout]([ids[node], posts[node], colour(node)], k).cells,
    );
    const data = await load(ids, { [role]: [header, ...rows] });
    const features = denseRows(data.graph.features);
    expect(data.nodeIds).toHaveLength(30);
    expect(ids.map((id) => features[data.nodeIds.indexOf(id)])).toEqual(posts.map((n) => [n]));
    expect(ids.map((id) => classOf(data, id))).toEqual(nodes.map(colour));
  });
  await fc.assert(property, { seed: 1, numRuns: 100 });
});

test("a column that could be ids or a feature draws a warning, and the flag settles it", async () => {
  const features = [["pos", "score"], ...nodes.map((node) => [29 - node, node / 4])];
  expect((await load(nodes, { features })).warnings).toEqual([
    expect.stringMatching(/--id-column/),
  ]);
  const settled = await load(nodes, { features }, { idColumn: "none" });
  expect([settled.warnings, denseRows(settled.graph.features)[0]]).toEqual([[], [29, 0]]);
});

test("pandas' header of numbers is no node, and an id in another case draws a warning", async () => {
  const features = [[0, 1], ...nodes.map((node) => [100 + node, node % 2])];
  expect(denseRows((await load(nodes, { features })).graph.features)[0]).toEqual([100, 0]);
  const ids = nodes.map((node) => `n${node}`);
  const rows = [["id", "age"], ...ids.map((id, k) => [k === 3 ? "N3" : id, k])];
  expect((await load(ids, { nodes: rows })).warnings).toEqual([expect.stringMatching(/by case/)]);
});

describe("a file of labels", () => {
  const code = (node) => ["red", "green", "blue"].indexOf(colour(node));
  const oneHot = (node) => range(3).map((k) => Number(k === code(node)));
  test.each([
    ["one column under a name", ["team", ...nodes.map(colour)], colour],
    ["one column under pandas' 0", [0, ...nodes.map(colour)], colour],
    ["one row", [nodes.map(code)], code],
    ["one column alone", nodes.map(colour), colour],
    ["NumPy's floats", nodes.map((node) => `${code(node)}.000000000000000000e+00`), code],
    ["one-hot rows", nodes.map(oneHot), code],
    [
      "named one-hot rows",
      [["id", "red", "green", "blue"], ...nodes.map((n) => [n, ...oneHot(n)])],
      colour,
    ],
    ["pairs without a header", nodes.toReversed().map((node) => [node, code(node)]), code],
  ])("of %s gives each node its class", async (_, labels, expected) => {
    const data = await load(nodes, { labels });
    expect([data.nodeIds.length, data.warnings]).toEqual([30, []]);
    expect(nodes.map((node) => classOf(data, node))).toEqual(nodes.map((n) => `${expected(n)}`));
  });

  const setOf = (node) => ["a", "b", "c"].filter((_, k) => ((node % 7) + 1) & (1 << k));
  const marksOf = (node) => ["a", "b", "c"].map((name) => Number(setOf(node).includes(name)));
  const inCells = (write) => [["id", "labels"], ...nodes.map((n) => [n, `"${write(setOf(n))}"`])];
  test.each([
    ["bars", inCells((set) => set.join("|"))],
    ["commas", inCells((set) => set.join(", "))],
    ["Python's lists", inCells((set) => `[${set.map((name) => `'${name}'`).join(", ")}]`)],
    ["a row for each pair", [["id", "tag"], ...nodes.flatMap((n) => setOf(n).map((l) => [n, l]))]],
    ["a line for each node", nodes.map((node) => [node, ...setOf(node)])],
    ["columns of 0 and 1", [["id", "a", "b", "c"], ...nodes.map((n) => [n, ...marksOf(n)])]],
  ])("with %s gives several labels a node", async (_, labels) => {
    const { classNames, labelSets, warnings } = await load(nodes, { labels });
    const isGuessed = labels[0].length !== 4;
    expect(warnings).toEqual(isGuessed ? [expect.stringMatching(/--label-kind sets/)] : []);
    expect([classNames, denseRows(labelSets)]).toEqual([["a", "b", "c"], nodes.map(marksOf)]);
  });
});

describe("a column of labels", () => {
  const cycling = (...cells) => withColumns({ label: (node) => cells[node % cells.length] });
  test.each([
    [["+", "-"], ["+", "-"], undefined],
    [["+1", "-1"], ["-1", "1"], undefined],
    [["yes", "no", "NA"], ["no", "yes"], undefined],
    [['"Austin, TX"', '"Dallas, TX"'], ["Austin, TX", "Dallas, TX"], undefined],
    [["EU", "NA", "AS"], ["AS", "EU", "NA"], /NA was taken as a class/],
    [[-1, 0, 1], ["-1", "0", "1"], /-1 was taken as a class/],
    [["a|b", "c"], ["a|b", "c"], /--label-kind sets/],
  ])("of %j has the classes %j", async (cells, classes, doubt) => {
    const { classNames, warnings } = await cycling(...cells);
    expect(classNames).toEqual(classes);
    expect(warnings).toEqual(doubt ? [expect.stringMatching(doubt)] : []);
  });

  test("of whole prices gives targets, unless a flag or the rules of 1.0 say otherwise", async () => {
    const prices = { target: (node) => 1000 + 37 * node };
    expect([...(await withColumns(prices)).targets]).toEqual(nodes.map(prices.target));
    for (const options of [{ labelKind: "classes" }, { rules: "1.0" }]) {
      expect((await withColumns(prices, options)).classes).toBe(30);
    }
    const stars = await withColumns({ y: (node) => node % 5 }, { labelKind: "values" });
    expect(stars.targets[7]).toBe(2);
    const words = withColumns({ y: colour }, { labelKind: "values" });
    await expect(words).rejects.toThrow(/line 2: the label "red" is not a number/);
  });

  test("is not given away by its name in other words, or by its dummies", async () => {
    const data = await withColumns({
      label: (node) => colour(node).length,
      shade: colour,
      label_is_red: (node) => Number(colour(node) === "red"),
      age: (node) => node % 4,
    });
    expect([featureNames(data), data.warnings]).toEqual([["age"], []]);
  });

  test("that follows from a feature draws a warning", async () => {
    const data = await withColumns({ label: (node) => colour(node) === "red", shade: colour });
    expect(data.warnings).toEqual([expect.stringMatching(/follows from "shade"/)]);
  });
});

test.each([
  [{ SUID: (node) => 100 + node, selected: (node) => node === 3 }],
  [{ x: Math.sin, y: Math.cos, vx: Math.tan, vy: Math.sqrt }],
  [{ kind: () => "person" }],
  [{ ":LABEL": () => "Person" }],
])("a tool's own attributes leave the structural features: %#", async (columns) => {
  const { featureSchema, classes } = await withColumns(columns);
  expect([featureSchema.columns, featureSchema.structural, classes]).toEqual([
    [],
    "degree-and-position",
    0,
  ]);
});
