import { axis, createTypedGraph, joinTypes, meanAlong, nodeType, openSession } from "arcgrad";
import { relationBetween, relationsInto, reversed, sumAlong, typedLinear } from "arcgrad";
import { metaPaths, pathNeighbours, propagatePath, spreadFrom } from "arcgrad/parts";
import { expect, test } from "vitest";
import { expectClose, flat } from "../support/values.js";

const column = (...values) => values.map((value) => [value]);
// Paper 3 has no author, and nothing leads to the type "node", whose name the library uses too.
const arrays = {
  types: [
    { name: "paper", features: column(1, 2, 4, 8) },
    { name: "author", features: column(10, 20) },
    { name: "school", features: column(100) },
    { name: "node", features: [[1, 2]] },
  ],
  relations: [
    {
      from: "paper",
      to: "author",
      source: [0, 1, 1, 2],
      target: [0, 0, 1, 1],
      weight: [1, 1, 1, 3],
    },
    { from: "school", to: "author", source: [0, 0], target: [0, 1] },
    { name: "cites", from: "paper", to: "paper", source: [3], target: [0] },
  ],
};
const graph = createTypedGraph(arrays);
const [paper, author] = [nodeType(graph, "paper"), nodeType(graph, "author")];
const writes = relationBetween(graph, "paper", "author");

async function valuesOf(tensor, assignments, backend = "reference") {
  const session = await openSession({ backend });
  return flat(await session.evaluate(tensor, assignments).finally(() => session.close()));
}

test("messages go along a relation and against it, by their weights", async () => {
  expect(await valuesOf(sumAlong(writes, paper.x))).toEqual([3, 14]);
  expect(await valuesOf(meanAlong(reversed(writes), author.x))).toEqual([10, 15, 20, 0]);
  const turned = relationBetween(graph, "author", "paper");
  expect(turned.edge.name).toBe("author:paper");
  expect(await valuesOf(sumAlong(turned, author.x), [], "wasm")).toEqual([10, 30, 60, 0]);
  expect(relationsInto(graph, paper).map(({ from }) => from.name)).toEqual([
    "author",
    "paper",
    "paper",
  ]);
});

test("another graph of the same schema takes the place of the first", async () => {
  const none = { source: [], target: [] };
  const other = {
    types: arrays.types.with(1, { name: "author", features: column(1, 2, 3) }),
    relations: arrays.relations.map(({ name, from, to }) => ({ name, from, to, ...none })),
  };
  other.relations[0] = { ...other.relations[0], source: [3], target: [2] };
  expect(await valuesOf(sumAlong(writes, paper.x), graph.assign(other))).toEqual([0, 0, 8]);
  expect(() => graph.assign({ ...other, relations: [] })).toThrow(
    /other types, widths or relations/,
  );
});

test("meta-paths go to each type and back, and propagate as their counts would", async () => {
  const paths = metaPaths(graph, paper);
  expect(paths.map(({ name, routes }) => [name, routes[0].length])).toEqual([
    ["paper:author", 2],
    ["school:author", 4],
    ["cites", 1],
  ]);
  const authors = [
    [1, 0],
    [1, 1],
    [0, 3],
    [0, 0],
  ];
  const counts = authors.map((a, i) =>
    authors.map((b, j) => a[0] * b[0] + a[1] * b[1] + (i === j)),
  );
  const scale = counts.map((row) => row.reduce((a, b) => a + b) ** -0.5);
  const expected = counts.map((row, i) =>
    row.reduce((sum, count, j) => sum + scale[i] * count * scale[j] * 2 ** j, 0),
  );
  expectClose(await valuesOf(propagatePath(paths[0], paper.x)), expected, 1e-12);
});

test("a node's positives are itself, then those that the most paths reach", async () => {
  const { indices, found } = pathNeighbours(metaPaths(graph, paper), 3);
  const ranked = await valuesOf(indices);
  // Paper 0 has one citation, which outweighs an author that it shares with paper 1.
  expect([ranked.slice(0, 3), ranked.slice(6, 11)]).toEqual([
    [0, 3, 1],
    [2, 1, 0, 3, 0],
  ]);
  expect((await valuesOf(found)).slice(9)).toEqual([1, 1, 0]);
});

test("rows spread from one type to all that it reaches, in the order of the union", async () => {
  const rows = joinTypes(graph, spreadFrom(graph, paper, paper.x));
  expect(await valuesOf(rows)).toEqual([1, 2, 4, 8, 1.5, 3.5, 2.5, 0]);
});

test("each type has a map of its own width", () => {
  const { types } = typedLinear(graph, axis("hidden", 5));
  expect([types.paper, types.node].map(({ weight }) => `${weight}`)).toEqual([
    "f32[feature=1, hidden=5]",
    "f32[feature=2, hidden=5]",
  ]);
});

test("what the graph lacks is refused with what it has", () => {
  expect(() => nodeType(graph, "user")).toThrow(/no "user", only "paper", "author"/);
  expect(() => relationBetween(graph, "paper", "school")).toThrow(/only "paper:author"/);
  const twice = {
    ...arrays,
    relations: [arrays.relations[0], { ...arrays.relations[0], name: "reads" }],
  };
  expect(() => relationBetween(createTypedGraph(twice), "paper", "author")).toThrow(
    /give the name/,
  );
  const beyond = {
    ...arrays,
    relations: [{ from: "paper", to: "author", source: [3], target: [2] }],
  };
  expect(() => createTypedGraph(beyond)).toThrow(
    /target\[0\] is 2, which is none of the 2 of author/,
  );
});
