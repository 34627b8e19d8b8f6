import { readFileSync } from "node:fs";
import { join } from "node:path";
import { embedRun, generateDataset, loadDataFor, loadDataset, method, openRun } from "arcgrad";
import { parameter, saveEmbeddings, trainRun } from "arcgrad";
import { gcn } from "arcgrad/models";
import { expect, test } from "vitest";
import { parseNpy } from "../../src/data/files/npy-file.js";
import { decodeSafetensors } from "../../src/data/results/safetensors.js";
import { folderWith } from "../data/sample-files.js";
import { expectClose } from "../support/values.js";
import { common, graph, newFolder, toy } from "./support.js";

const backend = "reference";
const other = generateDataset({ nodes: 9, features: 4, seed: 1 });

async function saved(method, data, settings) {
  const out = newFolder();
  const { embedding } = await trainRun(method, data, { ...common, out, ...settings });
  return { run: await openRun(out), embedding };
}

test("another graph gets the run's columns, scales and categories", async () => {
  const tables = (nodes, edges = "") =>
    folderWith({ "nodes.csv": nodes, "edges.csv": `source,target\na,b\nb,c\n${edges}` });
  const rows = "id,age,city\na,30,Rome\nb,50,Oslo\nc,70,Rome\nd,90,Oslo\n";
  const { run, embedding } = await saved(toy, await loadDataset(tables(rows)), { evaluate: false });
  const later = "city,id,age\nLima,z,5\nRome,c,70\nOslo,b,50\nRome,a,30\n";
  const result = await embedRun(run, toy, await loadDataFor(run, tables(later)), { backend });
  expect(result.ids).toEqual(["z", "c", "b", "a"]);
  expectClose(result.embedding.toArray().slice(1).reverse(), embedding.toArray().slice(0, 3));
  await expect(loadDataFor(run, tables("id,age\na,1\nb,2\nc,3\n"))).rejects.toThrow(/"city"/);
});

test("other data is read with the run's columns of edges, where it has them", async () => {
  const rows = "a,b,2\nb,c,3\n";
  const folder = folderWith({
    a: `from,to,km\n${rows}`,
    b: `from,to,km\n${rows}`,
    c: "from,to\na,b",
  });
  const source = { path: join(folder, "a"), options: { weightColumn: "km", directed: true } };
  const data = await loadDataset(source.path, source.options);
  const { run } = await saved(toy, data, { source, evaluate: false });
  expect([...(await loadDataFor(run, join(folder, "b"))).graph.weight]).toEqual([2, 3]);
  const { graph, notes } = await loadDataFor(run, join(folder, "c"));
  expect([graph.source.length, notes.at(-1)]).toEqual([1, expect.stringMatching(/km did not fit/)]);
});

test("a run that is scored on held-out edges saves the embeddings of the whole graph", async () => {
  const unlabelled = { ...graph, labels: undefined, classes: 0 };
  const { run, embedding } = await saved(toy, unlabelled);
  expect(run.record.task).toBe("link");
  expect((await embedRun(run, toy, graph, { backend })).embedding).toEqual(embedding);
});

test("a supervised method embeds a graph without labels", async () => {
  const { run, embedding } = await saved(gcn, graph, { options: { steps: 2 }, split: "40/30/30" });
  const unlabelled = { ...graph, labels: undefined, classes: 0 };
  expect((await embedRun(run, gcn, unlabelled, { backend })).embedding).toEqual(embedding);
  expect((await embedRun(run, gcn, other, { backend })).embedding.shape[0]).toBe(9);
});

test("weights for each node serve their own graph alone, and features must fit", async () => {
  const table = method({ steps: 1 }, (graph) => {
    const rows = parameter([graph.node, graph.feature], 1);
    return { modules: { rows }, loss: () => rows.mul(graph.x).sum(), embedding: rows };
  });
  const { run, embedding } = await saved(table, graph);
  const embed = (data, method = table) => embedRun(run, method, data, { backend });
  expect((await embed(graph)).embedding).toEqual(embedding);
  await expect(embed(other)).rejects.toThrow(/need rows, which the run has for .* alone/);
  await expect(embed(generateDataset({ nodes: 9 }))).rejects.toThrow(/4 features, but .* has 64/);
});

test("each format holds the same numbers, and ids stay text", async () => {
  const { embedding } = await saved(toy, other, { evaluate: false });
  const ids = ["=1+1", "007", ..."abcdefg"];
  const folder = folderWith({});
  const written = async (name) => {
    await saveEmbeddings(join(folder, name), { ids, embedding });
    return readFileSync(join(folder, name));
  };
  const values = Float32Array.from(embedding.data);
  expect(parseNpy("", await written("e.npy")).floats()).toEqual(values);
  const { tensors } = decodeSafetensors(await written("e.safetensors"));
  expect(tensors.get("embeddings")).toMatchObject({ shape: [9, 3], values });
  expect(JSON.parse(Buffer.from(tensors.get("ids").values).toString())).toEqual(ids);
  const rows = `${await written("e.CSV")}`
    .trim()
    .split("\n")
    .slice(1)
    .map((row) => row.split(","));
  expect(rows.slice(0, 2).map(([id]) => id)).toEqual([`"'=1+1"`, '"007"']);
  expect(Float32Array.from(rows.flatMap((row) => row.slice(1)))).toEqual(values);
  await expect(written("e.xlsx")).rejects.toThrow(/one of .npy, .csv, .safetensors/);
});
