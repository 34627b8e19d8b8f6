/** Feeds damaged files to the readers: npm run fuzz:files -- [PARSER...] --seconds N --seed S. */
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Command, InvalidArgumentError } from "commander";

/** For one file. Time is that of the processor, so a busy machine raises no alarm. */
const [MOST_SECONDS, MOST_MEGABYTES] = [5, 1000];
/** A file that keeps its process for this many seconds of the clock counts as a hang. */
const PATIENCE = 600;
const MOST_FAULTS = 200;
const SECONDS_BETWEEN_REPORTS = 120;

function wholeNumber(text: string): number {
  if (/^\d+$/.test(text)) return Number(text);
  throw new InvalidArgumentError("Give a whole number.");
}

const command = new Command("npm run fuzz:files --")
  .argument("[parser...]", "as test/fuzz/files/samples.ts names them; all by default")
  .option("--seconds <n>", "of the processor, for each parser", wholeNumber, 10)
  .option("--seed <n>", "that of the first file; the others count up", wholeNumber, 0)
  .option("--replay", "read only the file of that seed, and keep it")
  .parse();
const options = command.opts();

interface Tally {
  parser: string;
  /** That of the next file. */
  seed: number;
  read: number;
  refused: number;
  faults: number;
  seconds: number;
  slowest: number;
}

function cpuSeconds(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1e6;
}

const replay = ({ parser, seed }: Tally) =>
  `Replay: npm run fuzz:files -- ${parser} --seed ${seed} --replay`;

/** The parser that has had the least time, so that a run which is ended early has tried all. */
function nextOf(tallies: readonly Tally[]): Tally | undefined {
  const goesOn = ({ seed, seconds, faults }: Tally) =>
    options.replay ? seed === options.seed : seconds < options.seconds && faults < MOST_FAULTS;
  return tallies.filter(goesOn).sort((a, b) => a.seconds - b.seconds)[0];
}

/** Goes on from the tallies in `folder`, and keeps them there, since any file may end the process. */
async function work(folder: string): Promise<void> {
  const { runTrial } = await import("../test/fuzz/files/trial.js");
  const file = join(folder, "tallies");
  const tallies: Tally[] = JSON.parse(readFileSync(file, "utf8"));
  const seen = new Set<string>();
  for (let tally = nextOf(tallies); tally; tally = nextOf(tallies)) {
    const start = cpuSeconds();
    let fault: Error | undefined;
    const outcome = await runTrial(tally.parser, tally.seed, join(folder, tally.parser)).catch(
      (error: Error) => void (fault = error),
    );
    const [spent, megabytes] = [cpuSeconds() - start, process.resourceUsage().maxRSS / 1024];
    if (spent > MOST_SECONDS) fault ??= new Error(`It took ${spent.toFixed(1)} s.`);
    if (megabytes > MOST_MEGABYTES) fault ??= new Error(`It took ${megabytes.toFixed(0)} MB.`);
    if (fault) {
      const lines = fault.stack!.split("\n", 5).map((line) => line.slice(0, 300));
      const origin = tally.parser + (lines.find((line) => line.includes("/src/")) ?? lines[0]);
      if (!seen.has(origin)) console.log([...lines, replay(tally), ""].join("\n"));
      seen.add(origin);
    }
    tally[fault ? "faults" : (outcome as "read" | "refused")]++;
    tally.seed++;
    tally.seconds += spent;
    tally.slowest = Math.max(tally.slowest, spent);
    writeFileSync(`${file}.next`, JSON.stringify(tallies));
    renameSync(`${file}.next`, file);
    // The peak never falls again, so the next file needs a new process.
    if (megabytes > MOST_MEGABYTES) return;
  }
}

function report(tallies: readonly Tally[]): void {
  for (const { parser, seed, read, refused, faults, seconds, slowest } of tallies) {
    console.log(
      `${parser}: seeds ${options.seed} to ${seed - 1} in ${seconds.toFixed(0)} s: ` +
        `${read} read, ${refused} refused, ${faults} faults. The slowest took ${slowest.toFixed(2)} s.`,
    );
  }
  console.log();
}

async function supervise(): Promise<void> {
  const known = Object.keys((await import("../test/fuzz/files/samples.js")).SAMPLES);
  if (command.args.some((name) => !known.includes(name)))
    command.error(`Choose from ${known.join(", ")}.`);
  const folder = mkdtempSync(join(tmpdir(), "arcgrad-fuzz-"));
  const file = join(folder, "tallies");
  const env = { JITI_INTEROP_DEFAULT: "false", ...process.env, ARCGRAD_FUZZ_FOLDER: folder };
  const none = { seed: options.seed, read: 0, refused: 0, faults: 0, seconds: 0, slowest: 0 };
  let tallies: Tally[] = (command.args.length > 0 ? command.args : known).map((parser) => ({
    parser,
    ...none,
  }));
  while (nextOf(tallies)) {
    writeFileSync(file, JSON.stringify(tallies));
    const child = spawn("jiti", process.argv.slice(1), { env, stdio: "inherit" });
    let [last, waited, ticks] = ["", 0, 0];
    const watch = setInterval(() => {
      const now = readFileSync(file, "utf8");
      [last, waited] = [now, now === last ? waited + 1 : 0];
      if (waited > PATIENCE) child.kill("SIGKILL");
      if (++ticks % SECONDS_BETWEEN_REPORTS === 0) report(JSON.parse(now));
    }, 1000);
    const [status, signal] = await once(child, "exit");
    clearInterval(watch);
    tallies = JSON.parse(readFileSync(file, "utf8"));
    const culprit = status === 0 ? undefined : nextOf(tallies);
    if (!culprit) continue;
    console.log(
      `The process ${waited > PATIENCE ? "hung" : `ended with ${signal ?? status}`}.\n${replay(culprit)}\n`,
    );
    culprit.seed++;
    culprit.faults++;
  }
  report(tallies);
  if (options.replay) console.log(`The files are in ${folder}`);
  else rmSync(folder, { recursive: true });
  process.exitCode = Number(tallies.some(({ faults }) => faults > 0));
}

const workFolder = process.env.ARCGRAD_FUZZ_FOLDER;
await (workFolder ? work(workFolder) : supervise());
