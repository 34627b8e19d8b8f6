// Times this checkout against another, such as the last release, in turns. Build both first.
// Usage: node bench/regression.js OTHER [--data FOLDER] [--backend NAME] [--only grace,dgi]
import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { Command } from "commander";
import { median, race } from "./race.js";

const here = (path) => fileURLToPath(new URL(path, import.meta.url));
const DATA = { grace: "cora", bgrl: "cora", dgi: "cora", gat: "cora", gcn: "cora", gin: "NCI1" };
const ALL = [...Object.keys(DATA), "matmul", "activation-prompt", "input-prompt", "first"];

const command = new Command("node bench/regression.js")
  .argument("<other>", "a built checkout")
  .option("--data <folder>", "holds cora and NCI1", here("../../shared/data"))
  .option("--backend <name>", "where to run", "native")
  .option("--only <workloads>", "a list such as grace,first", (text) => text.split(","), ALL)
  .option("--rounds <count>", "turns for each entrant", Number, 7)
  .parse();
const { data, backend, only, rounds } = command.opts();
const checkouts = [command.args[0], here("..")];

function report(name, [before, now]) {
  const [was, is] = [before, now].map((ms) => ms.toPrecision(4));
  console.log(`${name}: ${was} ms before, ${is} ms now, ratio ${(now / before).toFixed(3)}`);
}

async function steps(workload) {
  const path = DATA[workload] ? [join(data, DATA[workload])] : [];
  const workers = checkouts.map((root, k) => [
    k,
    [process.execPath, join(root, "bench/ours/worker.js"), workload, backend, ...path],
  ]);
  const results = await race(Object.fromEntries(workers), rounds);
  report(
    workload,
    results.map(({ ms }) => ms),
  );
}

/** BGRL's first step with an empty cache, and then with the cache that it leaves. */
function firstSteps(root) {
  const env = { ...process.env, ARCGRAD_CACHE: mkdtempSync(join(tmpdir(), "arcgrad-")) };
  const flags = ["--data", join(data, "cora"), "--backend", backend, "--steps", "1", "--no-eval"];
  const args = [join(root, "bin/arcgrad.js"), "train", "bgrl", ...flags, "--json"];
  const run = () =>
    execFileSync(process.execPath, args, { env, stdio: ["ignore", "pipe", "ignore"] });
  const times = [run(), run()].map((output) => JSON.parse(output).firstStepMs);
  rmSync(env.ARCGRAD_CACHE, { recursive: true });
  return times;
}

for (const workload of only.filter((name) => name !== "first")) await steps(workload);
if (only.includes("first")) {
  const turns = Array.from({ length: rounds }, () => checkouts.map(firstSteps));
  ["empty", "full"].forEach((cache, k) => {
    const medians = [0, 1].map((side) => median(turns.map((turn) => turn[side][k])));
    report(`first step, ${cache} cache`, medians);
  });
}
