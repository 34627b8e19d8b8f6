/** Checks random programs against the reference: npm run fuzz -- --backend B --count N --seed S. */
import { spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Command, InvalidArgumentError, Option } from "commander";

function wholeNumber(text: string): number {
  if (/^\d+$/.test(text)) return Number(text);
  throw new InvalidArgumentError("Give a whole number.");
}

const command = new Command("npm run fuzz --")
  .addOption(new Option("--backend <name>").choices(["native", "wasm", "webgpu"]).default("native"))
  .addOption(new Option("--schedule <name>", "of WebGPU").choices(["gpu", "cpu"]))
  .addOption(
    new Option("--subgroups <state>", "in the gpu schedule; both shares most shaders").choices([
      "on",
      "off",
      "both",
    ]),
  )
  .option("--count <n>", "how many programs to check", wholeNumber, 1000)
  .option("--seed <n>", "the seed of the first; the others count up", wholeNumber, 0)
  .option("--shrunk <n>", "how many failures to shrink", wholeNumber, 3)
  .option(
    "--optimised <percent>",
    "the share of batches that native builds as for users; the others build with -O0",
    wholeNumber,
    100,
  )
  .parse();
const options = command.opts();
if (options.schedule && options.backend !== "webgpu") {
  command.error("--schedule needs --backend webgpu.");
}
if (options.subgroups && options.schedule !== "gpu") {
  command.error("--subgroups needs --schedule gpu.");
}
if (options.optimised > 100 || (options.optimised < 100 && options.backend !== "native")) {
  command.error("--optimised takes 0 to 100, and needs --backend native.");
}

async function work(progressFile: string): Promise<number> {
  // Loading the source takes seconds, which the supervisor need not spend.
  const { openDevices } = await import("../test/fuzz/devices.js");
  const { fuzz } = await import("../test/fuzz/campaign.js");
  const { laws } = await import("../test/fuzz/laws.js");
  const deviceFor = await openDevices(options);
  const description = deviceFor(0)
    .map(({ device }) => device.description)
    .join(", and on ");
  console.log(`${options.count} programs from seed ${options.seed} on ${description}`);
  const tally = await fuzz(deviceFor, {
    ...options,
    laws,
    onStart: (replay) => writeFileSync(progressFile, replay),
    onReport: (report) => console.log(`${report}\n`),
    onBatch: (soFar) => console.log(`[${process.uptime().toFixed(0)} s] ${soFar.progress()}`),
  });
  console.log(`\n${tally.summary()}`);
  return Number(!tally.isClean);
}

/** A faulty kernel can end its process, so the work runs in a child, with a cache of its own. */
function supervise(): number {
  const folder = mkdtempSync(join(tmpdir(), "arcgrad-fuzz-"));
  const progressFile = join(folder, "progress");
  writeFileSync(progressFile, "no program had started");
  const env = {
    ARCGRAD_CACHE: folder,
    // Otherwise jiti puts a proxy in the way of every call from one module to another.
    JITI_INTEROP_DEFAULT: "false",
    ...process.env,
    ARCGRAD_FUZZ_PROGRESS: progressFile,
  };
  const { status, signal } = spawnSync("jiti", process.argv.slice(1), { env, stdio: "inherit" });
  const replay = readFileSync(progressFile, "utf8");
  if (signal) console.log(`The process ended with ${signal}. Replay: ${replay}`);
  rmSync(folder, { recursive: true });
  return status ?? 1;
}

const progressFile = process.env.ARCGRAD_FUZZ_PROGRESS;
process.exit(progressFile ? await work(progressFile) : supervise());
