// The long proofs about saved runs. Run `npm run build` first.
//   node scripts/check-runs.js kills [COUNT]      SIGKILL at random moments, then the same bits
//   node scripts/check-runs.js python [PYTHON]    NumPy and safetensors open what is written
//   node scripts/check-runs.js methods [NAME...]  each shipped method resumes exactly
import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { openRun } from "../dist/index.js";
import { HostRandom } from "../dist/parts.js";
import { resumeEachMethod } from "./check-runs/methods.js";

const here = (path) => fileURLToPath(new URL(path, import.meta.url));
const BIN = here("../bin/arcgrad.js");
const STEPS = 600;
const TRAIN = `train bgrl --backend native --set widths=16,8 --set predictorWidth=8 --steps ${STEPS}`;

const cwd = mkdtempSync(join(tmpdir(), "arcgrad-runs-"));
const arcgrad = (command) =>
  execFileSync(process.execPath, [BIN, ...command.split(" ")], { cwd, stdio: "pipe" });

async function savedSteps(folder) {
  const hasCheckpoint = existsSync(join(cwd, folder, "checkpoint.safetensors"));
  return hasCheckpoint ? (await openRun(join(cwd, folder))).losses.length : 0;
}

/** The first kill may come before any file, and the last while the results are being written. */
async function kills(count = 20) {
  arcgrad(`${TRAIN} --out whole`);
  const random = new HostRandom(Date.now());
  const between = Array.from({ length: count - 2 }, () => 1 + random.below(0.9 * STEPS));
  const command = `${TRAIN} --out broken --resume --checkpoint-every 1`;
  for (const step of [0, ...between.sort((a, b) => a - b), STEPS]) {
    const child = spawn(process.execPath, [BIN, ...command.split(" ")], { cwd, stdio: "ignore" });
    const ended = once(child, "exit");
    const goal = step === 0 ? 0 : Math.min(Math.max(step, (await savedSteps("broken")) + 1), STEPS);
    while (child.exitCode === null && (await savedSteps("broken")) < goal) await sleep(20);
    await sleep(random.below(step === 0 ? 500 : 20));
    child.kill("SIGKILL");
    assert.equal((await ended)[1], "SIGKILL", "the run ended before it was killed");
    console.log(`killed with the checkpoint of step ${await savedSteps("broken")}`);
  }
  arcgrad(command);
  const names = readdirSync(join(cwd, "whole"));
  assert.deepEqual(readdirSync(join(cwd, "broken")), names);
  for (const name of names.filter((name) => !["run.json", "report.html"].includes(name))) {
    const [whole, broken] = ["whole", "broken"].map((run) => readFileSync(join(cwd, run, name)));
    assert.ok(whole.equals(broken), `${name} differs`);
    console.log(`${name} has the same bits`);
  }
}

function python(command = "python3") {
  arcgrad(`${TRAIN} --steps 5 --out run`);
  arcgrad("embed run --backend native --out embeddings.safetensors");
  execFileSync(command, [here("check-runs/open_files.py")], { cwd, stdio: "inherit" });
}

const checks = { kills, python, methods: (...names) => resumeEachMethod(cwd, names) };
const [name, ...rest] = process.argv.slice(2);
try {
  assert.ok(Object.hasOwn(checks, name), `Name one of: ${Object.keys(checks).join(", ")}.`);
  await checks[name](...rest);
} finally {
  rmSync(cwd, { recursive: true });
}
