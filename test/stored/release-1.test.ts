// Release 1.0.0 trained these runs. They must go on meaning what they meant, under today's rules
// for features and today's defaults. Their paths were made neutral, and unread files left out.
import { cpSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import {
  embedRun,
  loadData,
  loadDataFor,
  loadPretrained,
  method,
  openRun,
  parameter,
  train,
  trainRun,
} from "arcgrad";
import { bgrl, dgi, graphcl } from "arcgrad/models";
import { describe, expect, test } from "vitest";
import { parseNpy } from "../../src/data/files/npy-file.js";
import { loadMethod } from "../../src/lookup/load-method.js";
import { methodOfRun } from "../../src/lookup/run-method.js";
import { choice } from "../../src/train/options.js";
import { wrapMethod } from "../../src/train/wrap.js";
import { root, workspace } from "../aot/support.js";
import { stopAfter } from "../runs/support.js";
import { expectClose } from "../support/values.js";

const stored = join(root, "test/stored/v1-more");
const { newFolder, bundleOf } = workspace();
const backend = "reference";

async function open(folder) {
  const path = (name) => join(folder, name);
  const run = await openRun(path("finished"));
  const {
    method: name,
    options,
    split,
    evaluate,
    data: { loadOptions },
  } = JSON.parse(readFileSync(path("finished/run.json"), "utf8"));
  const method = { bgrl, dgi, graphcl }[name] ?? (await loadMethod(path("mine.ts"))).method;
  const data = await loadData(path("data"), loadOptions);
  const embedding = [...parseNpy("", readFileSync(path("finished/embeddings.npy"))).floats()];
  const expectSame = ({ data }) => expectClose([...data], embedding, 1e-4);
  /** Gives a function that resumes one copy of the interrupted run, as a program for 1.0 would. */
  function resumer(using = method) {
    const out = newFolder();
    cpSync(path("interrupted"), out, { recursive: true });
    const settings = { name, backend, options, split, evaluate, out, resume: true };
    return Object.assign((more) => trainRun(using, data, { ...settings, ...more }), { out });
  }
  return { path, run, method, data, expectSame, resumer };
}

describe.for(readdirSync(stored))("the run on %s", async (name) => {
  const { path, run, method, data, expectSame, resumer } = await open(join(stored, name));

  test("gives its embeddings again, however the data is read", async () => {
    for (const each of [data, await loadDataFor(run, path("data"))]) {
      expectSame((await embedRun(run, method, each, { backend })).embedding);
    }
  });

  test("ends as the unbroken one did", async () => {
    const { losses, embedding } = await resumer()();
    expectClose(losses, run.losses, 1e-5);
    expectSame(embedding);
  });
});

test("a bundle of such a run has its row scaling, and no other bundle takes its weights", async () => {
  const { path, run, data, expectSame } = await open(join(stored, "table"));
  expect(run.record.options.rowScaling).toBe("sum");
  const model = await (await bundleOf(path("finished"), { data, only: ["embed"] })).load();
  expectSame(await model.embed(data.graph).finally(() => model.close()));
  const { load } = await bundleOf(dgi, { data, options: { widths: [3] }, only: ["embed"] });
  await expect(load({ weights: path("finished/checkpoint.safetensors") })).rejects.toThrow(
    /trained with rowScaling=sum, but this bundle has none/,
  );
});

test("a kill between the new run.json and the first new checkpoint loses nothing", async () => {
  const { path, expectSame, resumer } = await open(join(stored, "weighted"));
  const resume = resumer();
  await expect(resume(stopAfter(3))).rejects.toThrow(/step 3/);
  const checkpoint = "checkpoint.safetensors";
  cpSync(path(`interrupted/${checkpoint}`), join(resume.out, checkpoint));
  expect(JSON.parse(readFileSync(join(resume.out, "run.json"), "utf8")).version).toBe(2);
  expect((await openRun(resume.out)).losses).toHaveLength(2);
  expectSame((await resume()).embedding);
});

test("a method that starts from such a run sees the features that its weights were trained on", async () => {
  const { path, run, data } = await open(join(stored, "weighted"));
  const showsFeatures = method(
    { steps: 1 },
    (graph) => {
      const w = parameter([], 1);
      return { modules: { w }, loss: () => w.square(), embedding: graph.x };
    },
    { takesPretrained: true },
  );
  const featuresOf = async (given, settings) => {
    const { embedding } = await train(showsFeatures, given, {
      backend,
      evaluate: false,
      ...settings,
    });
    return [...embedding.data];
  };
  const earlier = await featuresOf(await loadDataFor(run, path("data")));
  expect(await featuresOf(data)).not.toEqual(earlier);
  const pretrained = await loadPretrained(path("finished"));
  expect(await featuresOf(data, { pretrained })).toEqual(earlier);
  const settings = { name: "shows", backend, evaluate: false, pretrained, out: newFolder() };
  const { record } = await trainRun(showsFeatures, data, settings);
  expect(record.data.featureSchema.version).toBe(1);
});

test("a shipped method may gain options, and a protocol other words", async () => {
  const { run, data, expectSame, resumer } = await open(join(stored, "../v1"));
  const grown = wrapMethod(
    bgrl,
    { shift: 0, sign: choice("minus", "plus") },
    (build, graph, { shift, sign }) => {
      const model = build(graph);
      return { ...model, embedding: model.embedding.add(shift).mul(sign === "plus" ? 1 : -1) };
    },
    { earlier: { sign: "plus" } },
  );
  expectSame((await embedRun(run, grown, data, { backend })).embedding);
  const resume = resumer(grown);
  await expect(resume({ options: { sign: "minus" } })).rejects.toThrow(
    /because the option sign was plus and is minus\./,
  );
  await expect(resume({ options: { rowScaling: "auto" }, ...stopAfter(4) })).rejects.toThrow(
    /step 4/,
  );
  const file = join(resume.out, "run.json");
  const record = JSON.parse(readFileSync(file, "utf8"));
  expect(record).toMatchObject({
    identity: run.record.identity,
    options: { shift: 0, sign: "plus" },
  });
  writeFileSync(file, JSON.stringify({ ...record, protocol: "in other words" }));
  expectSame((await resume()).embedding);
});

test("a run of a method file needs that file named", async () => {
  const { path, run } = await open(join(stored, "method-file"));
  const methodFile = { ...run.record.methodFile, path: path("mine.ts") };
  const beside = { ...run, record: { ...run.record, methodFile } };
  await expect(methodOfRun(beside)).rejects.toThrow(/nothing here proves.*--method/);
});
