import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { embedRun } from "arcgrad";
import { describe, expect, test } from "vitest";
import { run as runProgram, workspace } from "../aot/support.js";
import { expectClose } from "../support/values.js";
import { backend, ring, saved, using } from "./support.js";

const { newFolder, bundleOf } = workspace();

describe("a bundle", async () => {
  const [reader, data, other] = [using("gine"), ring(), ring(5)];
  const { run } = await saved(reader, data, newFolder());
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
