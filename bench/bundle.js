// Times a WebAssembly bundle of BGRL from its import to its first embedding, in fresh processes.
// The target for Cora is 200 ms. Run `npm run build` first.
// Usage: node bench/bundle.js DATA
import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { serialize } from "node:v8";
import { compile } from "../dist/aot/index.js";
import { loadDataset } from "../dist/index.js";

const TARGET_MS = 200;
const RUNS = 7;

const TIMED = `
import { readFileSync } from "node:fs";
import { deserialize } from "node:v8";
const graph = deserialize(readFileSync("graph.bin"));
const [start, before] = [performance.now(), process.cpuUsage()];
const { load } = await import("./bundle/index.js");
await (await load()).embed(graph);
const { user, system } = process.cpuUsage(before);
console.log(JSON.stringify([performance.now() - start, (user + system) / 1000]));`;

if (!process.argv[2]) throw new Error("Usage: node bench/bundle.js DATA");
const data = await loadDataset(process.argv[2]);
const cwd = mkdtempSync(join(tmpdir(), "arcgrad-bench-"));
try {
  await compile("bgrl", { out: join(cwd, "bundle"), target: "wasm", data });
  writeFileSync(join(cwd, "graph.bin"), serialize(data.graph));
  writeFileSync(join(cwd, "timed.mjs"), TIMED);
  const time = () => JSON.parse(execFileSync(process.execPath, ["timed.mjs"], { cwd }));
  const runs = Array.from({ length: RUNS }, time);
  const [wall, cpu] = [0, 1].map((k) => runs.map((run) => run[k]).sort((a, b) => a - b)[RUNS >> 1]);
  console.log(`First embedding of ${data.name}, median of ${RUNS} processes:`);
  console.log(`${wall.toFixed(0)} ms (target ${TARGET_MS}), with ${cpu.toFixed(0)} ms of CPU`);
} finally {
  rmSync(cwd, { recursive: true });
}
