/** Checks random programs against the reference: npm run fuzz -- --backend B --count N --seed S. */
import { spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Command, InvalidArgumentError, Option } from "commander";
import { openDevice } from "../src/backends/open.js";
import { fuzz, MOST_DISCARDED, replayCommand } from "../test/fuzz/campaign.js";

function wholeNumber(text: string): number {
  if (/^\d+$/.test(text)) return Number(text);
  throw new InvalidArgumentError("Give a whole number.");
}

const options = new Command("npm run fuzz --")
  .addOption(new Option("--backend <name>").choices(["native", "wasm", "webgpu"]).default("native"))
  .option("--count <n>", "how many programs to check", wholeNumber, 1000)
  .option("--seed <n>", "the seed of the first; the others count up", wholeNumber, 0)
  .option("--shrunk <n>", "how many failures to shrink", wholeNumber, 3)
  .parse()
  .opts();

async function work(progressFile: string): Promise<number> {
  const device = await openDevice(options.backend);
  console.log(`${options.count} programs from seed ${options.seed} on ${device.description}`);
  const { passed, discarded, failed, kernels } = await fuzz(device, {
    ...options,
    onStart: ({ seed }) => writeFileSync(progressFile, `${seed}`),
    onReport: (report) => console.log(`${report}\n`),
  });
  const tooMany = discarded > 1 + MOST_DISCARDED * options.count;
  if (tooMany) console.log(`More than ${100 * MOST_DISCARDED}% of the programs were discarded.`);
  console.log(`${kernels} kernels, ${process.uptime().toFixed(0)} s`);
  console.log(`${passed} passed, ${discarded} discarded on a discontinuity, ${failed} failed`);
  return Number(failed > 0 || tooMany);
}

/** A faulty kernel can end its process, so the work runs in a child, with a cache of its own. */
function supervise(): number {
  const folder = mkdtempSync(join(tmpdir(), "arcgrad-fuzz-"));
  const progressFile = join(folder, "progress");
  writeFileSync(progressFile, `${options.seed}`);
  const env = { ARCGRAD_CACHE: folder, ...process.env, ARCGRAD_FUZZ_PROGRESS: progressFile };
  const { status, signal } = spawnSync("jiti", process.argv.slice(1), { env, stdio: "inherit" });
  const replay = replayCommand(options.backend, readFileSync(progressFile, "utf8"));
  if (signal) console.log(`The process ended with ${signal}. Replay: ${replay}`);
  rmSync(folder, { recursive: true });
  return status ?? 1;
}

const progressFile = process.env.ARCGRAD_FUZZ_PROGRESS;
process.exit(progressFile ? await work(progressFile) : supervise());
