import { readFileSync } from "node:fs";
import { join } from "node:path";
import { embedRun, loadData, loadDataFor, method, openRun, parameter, trainRun } from "arcgrad";
import { expect, test } from "vitest";
import { folderWith } from "../data/sample-files.js";
import { common, graph, newFolder, stopAfter, toy } from "./support.js";

const { backend } = common;
const plain = method({ steps: 1, table: "" }, (graph) => {
  const gain = parameter([], 1);
  return { modules: { gain }, loss: () => gain.square(), embedding: graph.x.mul(gain) };
});
const ring = (prefix, nodes = 8) =>
  Array.from({ length: nodes }, (_, k) => `${prefix}${k},${prefix}${(k + 1) % nodes}\n`).join("");
const tables = (rows) =>
  folderWith({
    "edges.csv": `source,target\n${ring("n", 4)}`,
    "nodes.csv": `id,age,city\n${rows}`,
  });
const ROWS = "n0,30,Rome\nn1,50,Oslo\nn2,70,Rome\nn3,90,Oslo\n";

async function saved(data, settings) {
  const out = newFolder();
  await trainRun(plain, data, { ...common, out, evaluate: false, ...settings });
  const run = await openRun(out);
  const warningsOn = async (other) =>
    (await embedRun(run, plain, await other, { backend })).warnings;
  return { run, warningsOn, report: readFileSync(join(out, "report.html"), "utf8") };
}

test("warnings are stored, shown, given again, and given for new embeddings", async () => {
  const features = { ...graph.graph.features, values: new Float32Array(24 * 4).fill(1) };
  const data = { ...graph, graph: { ...graph.graph, features }, warnings: ["Mind <this>."] };
  const { run, report, warningsOn } = await saved(data);
  const expected = ["Mind <this>.", expect.stringMatching(/collapsed/)];
  expect(run.record.result.warnings).toEqual(expected);
  expect(report.match(/class="warning"/g)).toHaveLength(2);
  expect(report).toContain("Mind &#60;this&#62;.");
  const settings = { ...common, out: run.folder, evaluate: false, resume: true };
  expect((await trainRun(plain, data, settings)).warnings).toEqual(expected);
  expect(await warningsOn(data)).toEqual(expected);
  expect(await warningsOn(graph)).toEqual([]);
});

test("an unfinished run says so", async () => {
  const out = newFolder();
  await expect(trainRun(toy, graph, { ...common, out, ...stopAfter(2) })).rejects.toThrow(/resume/);
  const { warnings } = await embedRun(await openRun(out), toy, graph, { backend });
  expect(warnings).toEqual([expect.stringMatching(/unfinished.*step 2/)]);
});

test("new categories, and features that were fitted anew, draw a warning", async () => {
  const { run, warningsOn } = await saved(await loadData(tables(ROWS)));
  const older = tables(ROWS.replace("30", "35"));
  expect(await warningsOn(loadDataFor(run, older))).toEqual([]);
  expect(await warningsOn(loadData(older))).toEqual([expect.stringMatching(/loadDataFor/)]);
  const moved = loadDataFor(run, tables(ROWS.replaceAll("Rome", "Lima")));
  expect(await warningsOn(moved)).toEqual([expect.stringMatching(/"city"/)]);
});

test("so do ids that are mostly new, where the features follow them", async () => {
  const edges = (...args) => folderWith({ "edges.csv": `source,target\n${ring(...args)}` });
  const { run, warningsOn } = await saved(await loadData(edges("n")));
  expect(await warningsOn(loadDataFor(run, edges("n", 10)))).toEqual([]);
  expect(await warningsOn(loadDataFor(run, edges("N")))).toEqual([
    expect.stringMatching(/8 of the 8 ids .* never seen/),
  ]);
});

test("the report names no folder", async () => {
  const path = tables(ROWS);
  const data = { ...(await loadData(path)), warnings: [`Look at ${path}/edges.csv.`] };
  expect(data.notes.join()).toContain(path);
  const { report } = await saved(data, { source: { path }, options: { table: `${path}/t.bin` } });
  expect(report).not.toContain(path.split("/").at(-2));
  expect(report).toMatch(/Look at edges.csv.*<dd>t.bin</s);
});
