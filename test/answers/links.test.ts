import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { links } from "arcgrad";
import { expect, test } from "vitest";
import { Measures } from "../../src/answers/links/measures.js";
import { Network } from "../../src/answers/links/network.js";
import { shortlist } from "../../src/answers/links/suggest.js";
import { HostRandom } from "../../src/data/core/host-random.js";
import { csv, groupOf, plantedFiles, runMaker } from "./support.js";

const runOn = runMaker();
const files = plantedFiles(45);
const { folder, run } = await runOn(files);
const isEdge = (a, b) =>
  [`\n${a},${b}\n`, `\n${b},${a}\n`].some((line) => files["edges.csv"].includes(line));
const rowsOf = async (...question) => [...(await links(...question)).rows];

function measuresOf(nodes, pairs) {
  const [source, target] = [0, 1].map((end) => Int32Array.from(pairs, (pair) => pair[end]));
  const embeddings = { rows: nodes, columns: 1, values: new Float32Array(nodes).fill(1) };
  return new Measures(new Network(nodes, { source, target }, false), embeddings);
}

test("the counts of a pair are right, and the same with an edge between the two", () => {
  const others = [
    [0, 2],
    [1, 2],
    [0, 3],
    [3, 4],
    [1, 4],
    [1, 5],
  ];
  const measures = measuresOf(6, others).of(0, 1);
  const [low, high, , common, adamicAdar, allocation, , paths] = measures.slice(4).map(Math.expm1);
  const expected = [2, 3, 1, 1 / Math.log(2), 100 / 2, 1 / 2];
  expect([low, high, common, adamicAdar, allocation, paths]).toEqual(
    expected.map((x) => expect.closeTo(x)),
  );
  expect(measuresOf(6, [...others, [0, 1]]).of(1, 0)).toEqual(measures);
});

test("the common neighbours of two hubs are estimated from a sample", () => {
  const leaves = Array.from({ length: 9000 }, (_, k) => k + 2);
  const pairs = [
    ...leaves.slice(0, 6000).map((k) => [0, k]),
    ...leaves.slice(3000).map((k) => [1, k]),
  ];
  expect(Math.expm1(measuresOf(9002, pairs).of(0, 1)[7])).toBeCloseTo(3000, -2);
});

test("the shortlist of a large graph has its hub, and an end of its open square", () => {
  const star = Array.from({ length: 20 }, (_, k) => [0, k + 1]);
  const pairs = [...star, [21, 22], [22, 23], [23, 24], [21, 24]];
  const [source, target] = [0, 1].map((end) => Int32Array.from(pairs, (pair) => pair[end]));
  const network = new Network(25, { source, target }, false);
  expect([...shortlist({ network }, Int32Array.from(Array(25).keys()), 1)]).toEqual([0, 21]);
});

test("suggestions are distinct absent edges inside the groups, best first", async () => {
  const rows = await rowsOf(run, { top: 20 });
  expect(new Set(rows.map(({ source, target }) => [source, target].sort().join())).size).toBe(20);
  expect(
    rows.filter(
      ({ source, target }) => isEdge(source, target) || groupOf(source) !== groupOf(target),
    ),
  ).toEqual([]);
  expect(rows).toEqual(rows.toSorted((a, b) => b.score - a.score));
  const own = await rowsOf(run, { ids: ["n7", "n3"], top: 2 });
  expect(own.map(({ source, target }) => [source, groupOf(target)])).toEqual([
    ["n7", "green"],
    ["n7", "green"],
    ["n3", "red"],
    ["n3", "red"],
  ]);
});

test("pairs keep their order, from a file with or without a header", async () => {
  const { source, target, score } = (await rowsOf(run, { top: 1 }))[0];
  const pairs = [
    ["n0", "n1"],
    [target, source],
    ["n2", "n2"],
    [source, target],
  ];
  const listed = await links(run, { pairs });
  expect([...listed.rows].map((row) => row.score)).toEqual([expect.closeTo(0, 1), score, 0, score]);
  expect(listed.warnings.join()).toMatch(/with itself, which score 0: 1/);
  const path = join(folder, "pairs.csv");
  const fromSimilar = csv(
    "id,neighbour,score",
    pairs.map((pair) => [pair, 0.5]),
  );
  for (const text of [
    csv("a,b", pairs),
    fromSimilar,
    pairs.map((pair) => pair.join(" ")).join("\r\n"),
  ]) {
    writeFileSync(path, text);
    expect(await rowsOf(run, { pairs: path })).toEqual([...listed.rows]);
  }
  writeFileSync(path, "source,target\nn0,n1\nn2,N 3\n");
  await expect(links(run, { pairs: path })).rejects.toThrow(
    /line 3: .* no id "N 3". The nearest spellings are "n3"/,
  );
});

test("in a directed graph, suggestions point the way that edges do", async () => {
  const random = new HostRandom(0);
  const edges = Array.from({ length: 150 }, () => `fan${random.below(25)},band${random.below(12)}`);
  const directed = await runOn({ "edges.csv": csv("source,target", edges) }, { directed: true });
  for (const { source, target } of await rowsOf(directed.run)) {
    expect(`${source},${target}`).toMatch(/^fan\d+,band/);
    expect(edges).not.toContain(`${source},${target}`);
  }
});
