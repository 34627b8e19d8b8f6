// Exact `similar --top 10` for every node, beside blocked NumPy on the same embeddings.
// node bench/similar.js [NODES] [PYTHON]
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const [nodes = "100000", python = "python3"] = process.argv.slice(2);
const [COLUMNS, TOP] = [128, 10];
const local = (path) => fileURLToPath(new URL(path, import.meta.url));
const folder = mkdtempSync(join(tmpdir(), "arcgrad-similar-"));
const [run, ours, theirs] = ["run", "ours.csv", "theirs.csv"].map((name) => join(folder, name));

const TRAIN = `
import { generateDataset, trainRun } from "arcgrad";
import { fastrp } from "arcgrad/models";
const data = generateDataset({ nodes: ${nodes}, edgesPerNode: 5, features: 4, classes: 20 });
const options = { width: ${COLUMNS} };
await trainRun(fastrp, data, { name: "fastrp", out: process.argv[1], options, evaluate: false });`;

const REPORT_PEAK = `data:text/javascript,
import { peakMegabytes } from "${new URL("../dist/cli/usage.js", import.meta.url)}";
process.on("exit", () => console.log(peakMegabytes()));`;

/** Runs a program whose last line is its peak memory in MB. */
function measure(program, args) {
  const start = performance.now();
  const output = execFileSync(program, args, { encoding: "utf8" });
  const seconds = Number(((performance.now() - start) / 1000).toFixed(2));
  return { seconds, peakMegabytes: Number(output.trim().split("\n").at(-1)) };
}

const scoresIn = (path) =>
  readFileSync(path, "utf8")
    .trim()
    .split("\n")
    .slice(1)
    .map((line) => Number(line.split(",")[2]));

try {
  execFileSync(process.execPath, ["--input-type=module", "-e", TRAIN, run], { cwd: local("..") });
  const command = ["similar", run, "--top", `${TOP}`, "--exact", "--out", ours];
  const arcgrad = measure(process.execPath, [
    "--import",
    REPORT_PEAK,
    local("../bin/arcgrad.js"),
    ...command,
  ]);
  const numpy = measure(python, [
    local("peers/similar.py"),
    join(run, "embeddings.npy"),
    `${TOP}`,
    theirs,
  ]);
  const expected = scoresIn(theirs);
  const gap = scoresIn(ours).reduce(
    (most, score, k) => Math.max(most, Math.abs(score - expected[k])),
    0,
  );
  const timeRatio = Number((arcgrad.seconds / numpy.seconds).toFixed(2));
  console.log(
    JSON.stringify({ nodes: Number(nodes), arcgrad, numpy, timeRatio, largestScoreGap: gap }),
  );
  process.exitCode = Number(!(timeRatio <= 1 && arcgrad.peakMegabytes < 500 && gap < 1e-5));
} finally {
  rmSync(folder, { recursive: true });
}
