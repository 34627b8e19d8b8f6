import { copyFileSync, existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { method, openRun, parameter, trainRun } from "arcgrad";
import { expect, test } from "vitest";
import { loadPretrained } from "../../src/data/reading/load-pretrained.js";
import { writeAtomically } from "../../src/runs/write-file.js";
import { folderWith } from "../data/sample-files.js";
import { common, contentsOf, graph, newFolder, stopAfter, toy } from "./support.js";

const run = (out, settings, data = graph) => trainRun(toy, data, { ...common, out, ...settings });

async function finished(settings) {
  const out = newFolder();
  return { out, result: await run(out, settings) };
}

test("a run leaves its record, weights, embeddings, losses and report", async () => {
  const steps = [];
  const onCheckpoint = ({ step }) => steps.push(step);
  const { out, result } = await finished({ seed: 3, checkpointEvery: 2, onCheckpoint });
  expect(steps).toEqual([2, 4, 6]);
  expect(readdirSync(out).join(" ")).toBe(
    "checkpoint.safetensors embeddings.csv embeddings.npy losses.csv report.html run.json",
  );
  const { record, weights, losses } = await openRun(out);
  expect(record).toMatchObject({ version: 2, method: "toy", seed: 3, status: "finished" });
  expect(record).toMatchObject({ options: { steps: 6, width: 3 }, device: result.device });
  expect(record.data.hash).toMatch(/^[\da-f]{64}$/);
  expect(record.result.metric.rawFeatures).toBeGreaterThan(0);
  expect(weights.get("encode.layers.0.project.weight").shape).toEqual([4, 3]);
  expect([...(await loadPretrained(out)).tensors.keys()]).toEqual([...weights.keys()]);
  expect(losses).toEqual(result.losses);
  expect(contentsOf(out)["losses.csv"].split("\n")[6]).toBe(`6,1,${losses[5]}`);
});

test("nothing is replaced unasked", async () => {
  const { out, result } = await finished();
  const before = contentsOf(out);
  await expect(run(out)).rejects.toThrow(/finished run.*--overwrite/);
  const again = await run(out, { resume: true, onStep: () => expect.unreachable() });
  expect(again).toMatchObject({ metric: result.metric, losses: result.losses });
  expect([...again.embedding.data]).toEqual([...Float32Array.from(result.embedding.data)]);
  await expect(run(out, { overwrite: true, backend: "none" })).rejects.toThrow(/no back end/);
  expect(contentsOf(out)).toEqual(before);

  await expect(run(out, { overwrite: true, seed: 1, ...stopAfter(2) })).rejects.toThrow(/--resume/);
  expect(readdirSync(out)).toEqual(["checkpoint.safetensors", "run.json"]);
  await expect(run(out, { seed: 1 })).rejects.toThrow(/unfinished run.*--resume/);
  const other = folderWith({ "report.html": "mine" });
  await expect(run(other, { resume: true })).rejects.toThrow(/it holds report.html/);
});

test("resuming refuses other data or settings by name", async () => {
  const { out } = await finished();
  const refusal = (settings, data) => expect(run(out, { ...settings, resume: true }, data)).rejects;
  await refusal({ options: { width: 2 }, seed: 1 }).toThrow(
    /the option width was 3 and is 2; the seed was 0 and is 1/,
  );
  await refusal({ name: "other" }).toThrow(/the method was toy and is other/);
  await refusal({ split: "50/50" }).toThrow(/the protocol was 10\/10\/80 and is 50\/50/);
  await refusal({ sampling: { batchSize: 4 } }).toThrow(/batch size was not set and is 4/);
  await refusal({}, { ...graph, labels: graph.labels.toReversed() }).toThrow(/other labels than/);
  const source = graph.graph.source.with(0, 23);
  await refusal({}, { ...graph, graph: { ...graph.graph, source } }).toThrow(/other edges than/);
  const renamed = { ...graph, name: "a copy" };
  await run(out, { resume: true, options: { width: 3 }, split: "10/10/80" }, renamed);
});

test("a damaged, foreign or later checkpoint or record is refused", async () => {
  const [{ out }, other] = [await finished(), await finished({ seed: 1 })];
  const [checkpoint, record] = ["checkpoint.safetensors", "run.json"].map((name) =>
    join(out, name),
  );
  const [bytes, text] = [readFileSync(checkpoint), readFileSync(record, "utf8")];
  const refusal = (path, content) => (writeFileSync(path, content), expect(openRun(out)).rejects);
  await refusal(checkpoint, bytes.subarray(0, -9)).toThrow(/checkpoint.safetensors: .*truncated/);
  await refusal(checkpoint, bytes.with(-99, bytes.at(-99) ^ 1)).toThrow(/checksum/);
  writeFileSync(checkpoint, bytes);
  await refusal(record, text.replace('"width": 3', '"width": 4')).toThrow(/belongs to another run/);
  writeFileSync(record, text);
  copyFileSync(join(other.out, "checkpoint.safetensors"), checkpoint);
  await expect(openRun(out)).rejects.toThrow(/belongs to another run/);
  await refusal(record, text.replace('"version": 2', '"version": 99')).toThrow(/version 99, not 2/);
  await refusal(record, text.replace('"parts"', '"p"')).toThrow(/"data" is missing or malformed/);
  await refusal(record, text.slice(0, 50)).toThrow(/run.json: it is not JSON/);
  await expect(openRun(folderWith({}))).rejects.toThrow(/no saved run/);
  await run(out, { overwrite: true });
});

test("a run that diverges before any checkpoint does not block its folder", async () => {
  const diverges = method({}, (graph) => {
    const x = parameter([], -1);
    return { modules: { x }, loss: () => x.log(), embedding: graph.x };
  });
  const out = newFolder();
  await expect(trainRun(diverges, graph, { ...common, out })).rejects.toThrow(/loss is NaN/);
  expect(existsSync(join(out, "run.json"))).toBe(false);
});

test("a disk that fills up in the middle of a file leaves the old one", () => {
  const folder = folderWith({ file: "old" });
  function* pieces() {
    yield Buffer.from("new");
    throw Object.assign(new Error(), { code: "ENOSPC" });
  }
  expect(() => writeAtomically(join(folder, "file"), pieces())).toThrow(/file: the disk is full/);
  expect(contentsOf(folder)).toEqual({ file: "old" });
});
