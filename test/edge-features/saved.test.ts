import { cpSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { datasetFromArrays, embedRun, loadData, loadDataFor, openRun, trainRun } from "arcgrad";
import { graphcl } from "arcgrad/models";
import { describe, expect, test } from "vitest";
import { parseNpy } from "../../src/data/files/npy-file.js";
import { root, run as runProgram, workspace } from "../aot/support.js";
import { expectClose } from "../support/values.js";
import { backend, ring, using } from "./support.js";

const { newFolder, bundleOf } = workspace();

async function saved(method, data) {
  const out = newFolder();
  const outcome = await trainRun(method, data, { name: "toy", backend, evaluate: false, out });
  return { ...outcome, run: await openRun(out) };
}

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
    const { run, embedding } = await saved(reader, data);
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
    const { run, warnings } = await saved(using("gcn"), data);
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

describe("a bundle", async () => {
  const [reader, data, other] = [using("gine"), ring(), ring(5)];
  const { run } = await saved(reader, data);
  const expected = [...(await embedRun(run, reader, other, { backend })).embedding.data];
  const bundleFor = (target) =>
    bundleOf(run.folder, { method: reader, name: "model", data, target, only: ["embed"] });

  test("takes edge features as a matrix or flat, and refuses a graph without", async () => {
    const model = await (await bundleFor("wasm")).load();
    const flat = { ...other.graph, edgeFeatures: other.graph.edgeFeatures.values };
    for (const graph of [other.graph, flat]) {
      expectClose([...(await model.embed(graph)).data], expected, 1e-4);
    }
    await expect(model.embed({ ...other.graph })).rejects.toThrow(/takes 2 edgeFeatures.*has none/);
    await model.close();
  });

  test("that reads none takes none, and still takes a data set's graph", async () => {
    const { load, out } = await bundleOf(using("gcn"), { data, only: ["embed"] });
    expect(readFileSync(join(out, "runtime.js"), "utf8")).not.toContain("edgeFeatures");
    const model = await load();
    expect((await model.embed(other.graph)).shape).toEqual([5, 3]);
    await model.close();
  });

  test("in C takes them beside the graph", async () => {
    const { out } = await bundleFor("native");
    const { features, source, target, edgeFeatures } = other.graph;
    const caller = `#include <stdio.h>
      #include "model.h"
      int main(void) {
        const ArcgradGraph graph = {.nodes = 5, .columns = 2, .features = (float[]){${features.values}},
          .edges = ${source.length}, .source = (int32_t[]){${source}}, .target = (int32_t[]){${target}}};
        model_model *model = model_open("weights.safetensors", 1);
        ArcgradTensor rows;
        if (model_set_graph(model, &graph, NULL)) puts(model_error());
        if (model_set_graph(model, &graph, (float[]){${edgeFeatures.values}}) || model_embed(model, &rows)) return 1;
        for (int at = 0; at < rows.count; at++) printf("%.7g\\n", rows.floats[at]);
      }`;
    writeFileSync(join(out, "caller.c"), caller);
    const build = "make CFLAGS=-O0 model.o >&2 && cc caller.c model.o -lm -pthread -ldl && ./a.out";
    const { code, stdout, stderr } = await runProgram(out, "sh", ["-c", build]);
    expect(code, stderr).toBe(0);
    const [refusal, ...values] = stdout.trim().split("\n");
    expect(refusal).toMatch(/edge_features is NULL/);
    expectClose(values.map(Number), expected, 1e-4);
  });
});
