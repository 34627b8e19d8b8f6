// Stores small runs and a bundle in the current formats, for test/stored. Run `npm run build` first.
import assert from "node:assert/strict";
import { existsSync, mkdirSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { compile } from "../dist/aot/index.js";
import { VERSION as BUNDLE_VERSION } from "../dist/aot/runtime/manifest.js";
import { RUN_VERSION } from "../dist/data/results/run-folder.js";
import { InterruptedError, loadDataset, trainRun } from "../dist/index.js";
import { bgrl } from "../dist/models/index.js";

const NODES = 12;
const version = Math.max(RUN_VERSION, BUNDLE_VERSION);
const folder = fileURLToPath(new URL(`../test/stored/v${version}`, import.meta.url));
assert.ok(!existsSync(folder), `${folder} is there already, and a stored format never changes.`);
mkdirSync(`${folder}/data`, { recursive: true });
process.chdir(folder);

function writeTable(path, header, rowOf) {
  const rows = Array.from({ length: NODES }, (_, k) => rowOf(k));
  writeFileSync(path, [header, ...rows].map((row) => `${row}\n`).join(""));
}

// A scaled number and a category, so that the run has a schema of features to keep.
const colours = ["red", "green", "blue"];
writeTable("data/nodes.csv", "id,mass,colour,class", (k) => [
  `n${k}`,
  20 + 7 * k,
  colours[k % 3],
  k % 2,
]);
writeTable("data/edges.csv", "source,target", (k) => [`n${k}`, `n${(k * k + 2) % NODES}`]);

const data = await loadDataset("data");
const options = { steps: 6, rate: 0.05, widths: [4], predictorWidth: 4 };
const settings = { name: "bgrl", backend: "reference", split: "50/25/25", options };
await trainRun(bgrl, data, { ...settings, out: "finished" });

const signal = { aborted: false };
const onStep = ({ step }) => (signal.aborted = step === 3);
const interrupted = trainRun(bgrl, data, { ...settings, out: "interrupted", signal, onStep });
await assert.rejects(interrupted, InterruptedError);

await compile("finished", { out: "bundle", target: "wasm", data, only: ["embed"] });
