import { cpSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { datasetFromArrays, embedRun, loadData, loadDataFor, openRun, trainRun } from "arcgrad";
import { graphcl } from "arcgrad/models";
import { describe, expect, test } from "vitest";
import { parseNpy } from "../../src/data/files/npy-file.js";
import { root, workspace } from "../aot/support.js";
import { expectClose } from "../support/values.js";
import { backend, saved, using } from "./support.js";

const { newFolder } = workspace();

describe("a saved run", () => {
  const path = {
    source: [0, 1, 2],
    target: [1, 2, 3],
    features: [
      [1, 0, 0],
      [0, 1, 0],
      [0, 0, 1],
      [-1, -1, -1],
    ],
  };
  const withKinds = (kind, options) =>
    datasetFromArrays({ ...path, edgeColumns: { kind } }, options);
  const [data, bare] = [withKinds(["a", "b", "a"]), datasetFromArrays(path)];

  test("that reads edge features needs the same ones", async () => {
    const reader = using("gatv2");
    const { run, embedding } = await saved(reader, data, newFolder());
    const embed = (other) => embedRun(run, reader, other, { backend });
    expectClose([...(await embed(data)).embedding.data], [...embedding.data], 1e-6);
    await expect(embed(bare)).rejects.toThrow(
      /2 edge features, made from "kind", but arrays has none/,
    );
    const { featureSchema } = run.record.data;
    expect((await embed(withKinds(["b", "b", "b"], { featureSchema }))).warnings).toEqual([]);
    expect((await embed(withKinds(["x", "y", "x"]))).warnings.join()).toMatch(/other columns/);
  });

  test("that ignores them neither warns nor needs them", async () => {
    const { run, warnings } = await saved(using("gcn"), data, newFolder());
    expect(warnings).toEqual([]);
    expect((await embedRun(run, using("gcn"), bare, { backend })).warnings).toEqual([]);
  });

  // Release 1.0 did not read this file, so its run on the folder with it would be the stored one.
  test("of release 1.0 keeps its fingerprint on data with edge labels, resumes and embeds", async () => {
    const folder = newFolder();
    cpSync(join(root, "test/stored/v1-more/set"), folder, { recursive: true });
    const at = (name) => join(folder, name);
    const lines = readFileSync(at("data/S_A.txt"), "utf8").trim().split("\n");
    writeFileSync(at("data/S_edge_labels.txt"), lines.map((_, k) => `${k % 3}\n`).join(""));
    const [run, plain] = [await openRun(at("finished")), await loadData(at("data"))];
    expect(plain.graph.edgeFeatures.columns).toBe(3);

    const { options } = JSON.parse(readFileSync(at("finished/run.json"), "utf8"));
    const settings = { name: "graphcl", backend, options, evaluate: false, resume: true };
    const resumed = await trainRun(graphcl, plain, { ...settings, out: at("interrupted") });
    expect(resumed.record.data.hash).toBe(run.record.data.hash);
    const results = [resumed];
    for (const each of [plain, await loadDataFor(run, at("data"))]) {
      results.push(await embedRun(run, graphcl, each, { backend }));
    }
    const expected = [...parseNpy("", readFileSync(at("finished/embeddings.npy"))).floats()];
    for (const { embedding } of results) expectClose([...embedding.data], expected, 1e-4);
  });
});
