// Trains BGRL for two steps and embeds a graph with each target's bundle, in an empty folder, and
// compares the embeddings with the library's. Run `npm run build` first.
// Usage: node scripts/check-standalone.js DATA
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { serialize } from "node:v8";
import { compile } from "../dist/aot/index.js";
import { prepareSwiftShader } from "../dist/backends/webgpu/dawn/swiftshader.js";
import { toDense } from "../dist/graph/matrix.js";
import { loadDataset, train } from "../dist/index.js";
import { bgrl } from "../dist/models/index.js";

if (!process.argv[2]) throw new Error("Usage: node scripts/check-standalone.js DATA");
const data = await loadDataset(process.argv[2]);
const { graph } = data;
const options = { steps: 2, warmupShare: 0 };

const IN_JAVASCRIPT = `
import { readFileSync, writeFileSync } from "node:fs";
import { deserialize } from "node:v8";
import { load } from "./bgrl/index.js";
const model = await load();
await model.train(deserialize(readFileSync("graph.bin")));
writeFileSync("embedding.bin", (await model.embed()).data);
await model.close();`;

const IN_C = `
#include <stdio.h>
#include "bgrl/bgrl.h"
enum { NODES = ${graph.features.rows}, COLUMNS = ${graph.features.columns}, EDGES = ${graph.source.length} };
struct { float features[NODES * COLUMNS]; int32_t source[EDGES], target[EDGES]; } in;
int main(void) {
  if (fread(&in, sizeof in, 1, fopen("graph.bin", "rb")) != 1) return 1;
  ArcgradGraph graph = {NODES, COLUMNS, in.features, .edges = EDGES, in.source, in.target};
  ArcgradTensor z;
  bgrl_model *model = bgrl_open("bgrl/weights.safetensors", 1);
  if (!model || bgrl_set_graph(model, &graph) || bgrl_step(model, NULL) || bgrl_step(model, NULL) || bgrl_embed(model, &z)) {
    return fputs(bgrl_error(), stderr), 1;
  }
  return fwrite(z.floats, 4, z.count, fopen("embedding.bin", "wb")) != z.count;
}`;

function runJavaScript(cwd, env = process.env) {
  writeFileSync(join(cwd, "graph.bin"), serialize(graph));
  writeFileSync(join(cwd, "main.mjs"), IN_JAVASCRIPT);
  execFileSync(process.execPath, ["main.mjs"], { cwd, env });
}

const callers = {
  wasm: runJavaScript,
  native(cwd) {
    const arrays = [toDense(graph.features).values, graph.source, graph.target];
    const bytes = arrays.map((x) => Buffer.from(x.buffer, x.byteOffset, x.byteLength));
    writeFileSync(join(cwd, "graph.bin"), Buffer.concat(bytes));
    writeFileSync(join(cwd, "main.c"), IN_C);
    execFileSync("make", ["-C", "bgrl"], { cwd });
    execFileSync("cc", ["main.c", "bgrl/libbgrl.a", "-lm", "-pthread"], { cwd });
    execFileSync("./a.out", { cwd });
  },
  async webgpu(cwd) {
    mkdirSync(join(cwd, "node_modules"));
    const dawn = fileURLToPath(new URL("../node_modules/webgpu", import.meta.url));
    symlinkSync(dawn, join(cwd, "node_modules/webgpu"));
    // SwiftShader stands in for the Vulkan driver of a GPU.
    const driver = await prepareSwiftShader();
    const vulkan = driver && { VK_ICD_FILENAMES: driver, LD_LIBRARY_PATH: dirname(driver) };
    runJavaScript(cwd, { ...process.env, ...vulkan });
  },
};

for (const [target, call] of Object.entries(callers)) {
  const cwd = mkdtempSync(join(tmpdir(), "arcgrad-standalone-"));
  const schedule = target === "webgpu" ? "cpu" : undefined;
  await compile("bgrl", { out: join(cwd, "bgrl"), target, data, options, schedule });
  await call(cwd);
  const actual = new Float32Array(new Uint8Array(readFileSync(join(cwd, "embedding.bin"))).buffer);
  process.env.ARCGRAD_SCHEDULE = "cpu";
  process.env.ARCGRAD_ADAPTER = "swiftshader";
  const { embedding } = await train(bgrl, data, { options, backend: target, evaluate: false });
  assert.deepEqual(actual, embedding.data);
  console.log(`${target}: the library's bits in all ${actual.length} values`);
  rmSync(cwd, { recursive: true });
}
