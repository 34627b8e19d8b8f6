import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { createGraph, nodeSlots } from "arcgrad";
import { expect, test } from "vitest";
import { run, workspace } from "./support.js";

const { bundleOf } = workspace();
const graph = createGraph({ features: [[1]], source: [], target: [] });
const programs = { graph, padded: { outputs: nodeSlots(graph).pad(graph.x) } };

test("a bundle finds the number of slots from the batch, in JavaScript", async () => {
  const model = await (await bundleOf(programs)).load();
  const batch = { features: [1, 2, 3], source: [], target: [], graphs: 2, graphOfNode: [1, 0, 1] };
  expect([...(await model.padded(batch)).data]).toEqual([2, 0, 1, 3]);
});

const CALLER = `#include <stdio.h>
#include "model.h"
int main(void) {
  const ArcgradGraph graph = {.nodes = 3, .columns = 1, .features = (const float[]){1, 2, 3},
                              .graphs = 2, .graph_of_node = (const int32_t[]){1, 0, 1}};
  model_model *model = model_open("weights.safetensors", 1);
  ArcgradTensor padded;
  if (!model || model_set_graph(model, &graph) || model_padded(model, &padded)) return puts(model_error());
  for (int k = 0; k < 4; k++) printf("%g ", padded.floats[k]);
}`;

test("and in C", async () => {
  const { out } = await bundleOf(programs, { target: "native" });
  writeFileSync(join(out, "caller.c"), CALLER);
  const command = "make -s CFLAGS=-O0 && cc caller.c libmodel.a -lm -pthread && ./a.out";
  expect(await run(out, "sh", ["-c", command])).toMatchObject({ stdout: "2 0 1 3 " });
});
