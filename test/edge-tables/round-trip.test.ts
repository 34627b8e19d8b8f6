// Generated graphs are written in each layout of a table of edges, and must come back the same.
import fc from "fast-check";
import { expect, test } from "vitest";
import { idsOf } from "../../src/data/core/dataset.js";
import { loadFiles } from "../data/user-files.js";
import { lines, pairKey, weightsOf } from "./support.js";

const SEEDED = { seed: 18, numRuns: 8 };
const RELATIONS = ["likes", "knows"];
const ID_STYLES = [
  (node) => String(node),
  (node) => `n${node}`,
  (node) => `${"bdfgklmnprst"[node % 12]}${"aeo"[Math.floor(node / 12)]}nna`,
];

/** Connected, with each node joined to two earlier ones, and in a drawn order. */
const graphs = fc.integer({ min: 10, max: 30 }).chain((nodes) => {
  const earlier = Array.from({ length: nodes - 2 }, (_, k) =>
    fc.uniqueArray(fc.nat(k + 1), { minLength: 2, maxLength: 2 }),
  );
  const count = 2 * earlier.length;
  const numbers = fc.array(fc.integer({ min: 1, max: 40 }), { minLength: count, maxLength: count });
  return fc
    .tuple(fc.tuple(...earlier), numbers, fc.constantFrom(...ID_STYLES))
    .map(([picks, drawn, idOf]) => {
      const ids = Array.from({ length: nodes }, (_, node) => idOf(node));
      const edges = picks
        .flatMap((pair, k) => pair.map((other) => [ids[other], ids[k + 2]]))
        .map(([a, b], k) => ({
          a,
          b,
          weight: drawn[k] / 4 + 0.125,
          relation: RELATIONS[k % 2],
          order: drawn[k],
        }))
        .sort((x, y) => x.order - y.order);
      return { ids, edges };
    });
});

const each = (rowOf, delimiter?, top?) => (graph) =>
  lines(graph.edges.map(rowOf), delimiter, typeof top === "function" ? top(graph) : top);

const neighbours = ({ edges }, id) => edges.filter(({ a }) => a === id);
const bothWays = (graph) => ({
  ...graph,
  edges: graph.edges.flatMap((edge) => [edge, { ...edge, a: edge.b, b: edge.a }]),
});
const list = (graph, headOf = (id) => id) =>
  lines(graph.ids.map((id) => [headOf(id), ...neighbours(graph, id).map(({ b }) => b)]));

function matrix(graph, valueOf) {
  const all = bothWays(graph);
  return graph.ids.map((id) =>
    graph.ids.map((other) => {
      const edge = neighbours(all, id).find(({ b }) => b === other);
      return edge ? valueOf(edge) : 0;
    }),
  );
}
const withRowIds = (graph, valueOf) =>
  matrix(graph, valueOf).map((row, k) => [graph.ids[k], ...row]);

const UNWEIGHTED = {
  "two ids": each(({ a, b }) => [a, b]),
  "both directions": (graph) => each(({ a, b }) => [a, b], "\t")(bothWays(graph)),
  SNAP: each(({ a, b }) => [a, b], "\t", "# Directed graph\n# FromNodeId\tToNodeId\n"),
  "a header of twins": each(({ a, b }) => [a, b], ",", "gene_a,gene_b\n"),
  "an edge id in front": each(({ a, b }, k) => [k + 100, a, b], ",", "edge_id,p1,p2\n"),
  "a date in front": each(({ a, b }, k) => [`2024-03-${10 + (k % 20)}`, a, b], ","),
  "a time behind": each(({ a, b }, k) => [a, b, 1_400_000_000 + k]),
  arrows: each(({ a, b }) => [a, "->", b]),
  "a line of counts": each(
    ({ a, b }) => [a, b],
    " ",
    ({ ids, edges }) => `${ids.length} ${edges.length}\n`,
  ),
  "R's row names": each(({ a, b }, k) => [`"${k + 1}"`, `"${a}"`, `"${b}"`], " ", '"V1" "V2"\n'),
  "an adjacency list": list,
  "an adjacency list of both directions": (graph) => list(bothWays(graph)),
  "an adjacency list with colons": (graph) => list(bothWays(graph), (id) => `${id}:`),
  "neighbours in one cell": (graph) =>
    lines(
      graph.ids.map((id) => [
        id,
        neighbours(graph, id)
          .map(({ b }) => b)
          .join(";"),
      ]),
      ",",
      "source,target\n",
    ),
  "Python's lists of neighbours": (graph) =>
    lines(
      graph.ids.map((id) => [
        id,
        `[${neighbours(graph, id)
          .map(({ b }) => `'${b}'`)
          .join(", ")}]`,
      ]),
      "\t",
      "who\twhom\n",
    ),
  "Gephi's matrix": (graph) => lines([["", ...graph.ids], ...withRowIds(graph, () => 1)], ";"),
  "a matrix with ids above": (graph) => lines([graph.ids, ...matrix(graph, () => 1)], ","),
  "a matrix with ids beside": (graph) =>
    lines(
      withRowIds(graph, () => 1),
      ",",
    ),
};

const WEIGHTED = {
  "a third column": each(({ a, b, weight }) => [a, b, weight]),
  "a weight in front": each(({ a, b, weight }) => [weight, a, b], "\t"),
  KONECT: each(
    ({ a, b, weight }, k) => [a, b, `${weight}\t${1_100_000_000 + k}`],
    " ",
    "% sym positive\n",
  ),
  "a header in a comment": each(
    ({ a, b, weight }) => [weight, a, b],
    ",",
    "# weight, source, target\n",
  ),
  "networkx's dicts": each(
    ({ a, b, weight }) => [a, b, `{'weight': ${weight}, 'note': 'a, b'}`],
    ",",
  ),
  "a multiline adjacency list": (graph) =>
    graph.ids
      .map((id) => neighbours(graph, id).map(({ b, weight }) => [b, `{'weight': ${weight}}`]))
      .map((rows, k) => lines([[graph.ids[k], rows.length], ...rows]))
      .join(""),
  "pandas' matrix": (graph) =>
    lines([["", ...graph.ids], ...withRowIds(graph, (edge) => edge.weight)], ","),
  "R's matrix": (graph) =>
    lines([graph.ids.map((id) => `"${id}"`), ...withRowIds(graph, (edge) => edge.weight)]),
};

const WITH_RELATIONS = {
  triples: each(({ a, b, relation }) => [a, relation, b], "\t"),
  "triples with a header": each(
    ({ a, b, relation }) => [a, relation, b],
    ",",
    "subject,predicate,object\n",
  ),
  Neo4j: each(
    ({ a, b, relation }) => [a, 1, b, relation],
    ",",
    ":START_ID(P),n:int,:END_ID(P),:TYPE\n",
  ),
  Neptune: each(
    ({ a, b, relation }, k) => [`e${k}`, a, b, relation],
    ",",
    "~id,~from,~to,~label\n",
  ),
  "Cytoscape's table": each(
    ({ a, b, relation }, k) => [900 + k, relation, `${a} (${relation}) ${b}`, false],
    ",",
    "SUID,interaction,name,selected\n",
  ),
};

const holdsFor = (write, check) =>
  fc.assert(
    fc.asyncProperty(graphs, async (graph) => {
      const dataset = await loadFiles({ graph: write(graph) });
      expect(dataset.warnings).toEqual([]);
      expect(idsOf(dataset).toSorted()).toEqual(graph.ids.toSorted());
      check(dataset, graph.edges);
    }),
    SEEDED,
  );

const byPair = (edges, valueOf) =>
  Object.fromEntries(edges.map((edge) => [pairKey(edge.a, edge.b), valueOf(edge)]));

test.each(Object.entries(UNWEIGHTED))("%s", (_, write) =>
  holdsFor(write, (dataset, edges) => expect(weightsOf(dataset)).toEqual(byPair(edges, () => 1))),
);

test.each(Object.entries(WEIGHTED))("%s, with weights", (_, write) =>
  holdsFor(write, (dataset, edges) =>
    expect(weightsOf(dataset)).toEqual(byPair(edges, ({ weight }) => weight)),
  ),
);

test.each(Object.entries(WITH_RELATIONS))("%s, with relations", (_, write) =>
  holdsFor(write, ({ types, nodeIds }, edges) => {
    const read = types.relations.flatMap(({ name, source, target }) =>
      Array.from(source, (from, k) => `${nodeIds[from]} ${name} ${nodeIds[target[k]]}`),
    );
    expect(read.sort()).toEqual(edges.map(({ a, relation, b }) => `${a} ${relation} ${b}`).sort());
  }),
);

test.each([
  ["a header", "user_id,item_id\n", ","],
  ["Neo4j's id spaces", ":START_ID(user),:END_ID(item)\n", ","],
  ["KONECT's first line", "% bip unweighted\n", " "],
])("two kinds of id, by %s", (_, top, delimiter) =>
  fc.assert(
    fc.asyncProperty(graphs, async ({ edges }) => {
      const number = (id) =>
        String(1 + [...id].reduce((sum, letter) => 7 * sum + letter.charCodeAt(0), 0));
      const pairs = edges.map(({ a, b }) => [number(a), number(b)]);
      const { types, nodeIds, warnings } = await loadFiles({ graph: lines(pairs, delimiter, top) });
      const [{ source, target }] = types.relations;
      const bare = (node) => nodeIds[node].replace(/.*:/, "");
      const read = Array.from(source, (from, k) => `${bare(from)},${bare(target[k])}`);
      expect(read.sort()).toEqual([...new Set(pairs.map(String))].sort());
      const sizes = [0, 1].map((side) => new Set(pairs.map((pair) => pair[side])).size);
      expect([types.nodes.map(({ count }) => count), warnings]).toEqual([sizes, []]);
    }),
    SEEDED,
  ),
);
