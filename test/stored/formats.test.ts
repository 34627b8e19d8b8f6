// What each release stored must open in all later ones. The folders here are never rewritten.
import { cpSync, readdirSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { embedRun, loadDataFor, loadPretrained, openRun, trainRun } from "arcgrad";
import { bgrl } from "arcgrad/models";
import { describe, expect, test } from "vitest";
import { VERSION as BUNDLE_VERSION } from "../../src/aot/runtime/manifest.js";
import { RUN_VERSION } from "../../src/data/results/run-folder.js";
import { root, workspace } from "../aot/support.js";
import { expectClose } from "../support/values.js";

const stored = join(root, "test/stored");
const versions = readdirSync(stored).filter((name) => /^v\d+$/.test(name));
const { newFolder, bundleOf } = workspace();
const backend = "reference";

function copyOf(folder) {
  const copy = newFolder();
  cpSync(folder, copy, { recursive: true });
  return copy;
}

test("each version of each format is stored", () => {
  const found = (file) =>
    new Set(versions.map((v) => JSON.parse(readFileSync(join(stored, v, file), "utf8")).version));
  const upTo = (last) => new Set(Array.from({ length: last }, (_, k) => k + 1));
  expect(found("finished/run.json")).toEqual(upTo(RUN_VERSION));
  expect(found("bundle/manifest.json")).toEqual(upTo(BUNDLE_VERSION));
});

describe.for(versions)("the files of %s", async (version) => {
  const path = (name) => join(stored, version, name);
  const run = await openRun(path("finished"));
  const data = await loadDataFor(run, path("data"));
  const [, ...lines] = readFileSync(path("finished/embeddings.csv"), "utf8").trim().split("\n");
  const embedding = lines.flatMap((line) => line.split(",").slice(1).map(Number));
  const { options, split } = run.record;
  const resume = (name) =>
    trainRun(bgrl, data, {
      name: "bgrl",
      backend,
      options,
      split,
      resume: true,
      out: copyOf(path(name)),
    });
  async function embedded(loading) {
    const model = await loading;
    return model.embed(data.graph).finally(() => model.close());
  }

  test("the run gives its embeddings again", async () => {
    const again = await embedRun(run, bgrl, data, { backend });
    expectClose([...again.embedding.data], embedding, 1e-5);
    expect(again.ids).toEqual(lines.map((line) => line.split(",")[0].replaceAll('"', "")));
  });

  test("the run gives its score, and serves as pretrained weights", async () => {
    expect((await resume("finished")).metric).toEqual(run.record.result.metric);
    const { tensors } = await loadPretrained(path("finished"));
    expect([...tensors.keys()]).toEqual([...run.weights.keys()]);
  });

  test("the interrupted run ends as the unbroken one did", async () => {
    expect((await openRun(path("interrupted"))).losses).toHaveLength(3);
    const resumed = await resume("interrupted");
    expectClose(resumed.losses, run.losses, 1e-5);
    expectClose([...resumed.embedding.data], embedding, 1e-4);
  });

  test("the bundle runs", async () => {
    const { load } = createRequire(import.meta.url)(path("bundle/index.js"));
    expectClose([...(await embedded(load({ threads: 1 }))).data], embedding, 1e-4);
  });

  test("a new bundle replaces it, and takes its weights and the run's", async () => {
    const out = copyOf(path("bundle"));
    const { load } = await bundleOf(bgrl, { out, data, options, only: ["embed"] });
    for (const weights of ["bundle/weights.safetensors", "finished/checkpoint.safetensors"]) {
      expectClose([...(await embedded(load({ weights: path(weights) }))).data], embedding, 1e-4);
    }
  });

  test("the run compiles", async () => {
    const { load } = await bundleOf(path("finished"), { data, only: ["embed"] });
    expectClose([...(await embedded(load())).data], embedding, 1e-4);
  });
});
