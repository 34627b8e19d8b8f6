/** Prints the tables of docs/performance.md. Run `npm run bench -- --help` for the flags. */
import { execFileSync, spawnSync } from "node:child_process";
import { existsSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { Command } from "commander";
import { median, race } from "./race.js";

const here = (path) => fileURLToPath(new URL(path, import.meta.url));
const command = new Command("npm run bench --")
  .argument("[tables...]", "native, webgpu, wasm, startup, pubmed or scale (default: all)")
  .option("--data <folder>", "holds cora, NCI1 and pubmed", here("../../shared/data"))
  .option("--python <path>", "a Python with bench/peers/python/requirements.txt", "python3")
  .option("--only <workloads>", "a list such as grace,dgi", (text) => text.split(","))
  .option("--rounds <count>", "turns for each entrant", Number, 7)
  .parse();
const flags = command.opts();

function dataPath(name) {
  const path = join(flags.data, name);
  if (!existsSync(path)) command.error(`There is no ${path}. Give --data, the folder that has it.`);
  return path;
}

const ours = (workload, backend, ...data) => [
  process.execPath,
  here("ours/worker.js"),
  workload,
  backend,
  ...data,
];
const row = (...cells) => console.log(`| ${cells.join(" | ")} |`);
const figure = (value) => (value >= 100 ? value.toFixed(0) : value.toPrecision(3));
const isWanted = (workload) => flags.only?.includes(workload) ?? true;

function header(title, ...columns) {
  console.log(`\n### ${title}\n`);
  row(...columns);
  row(...columns.map(() => "---"));
}

function arcgrad(args, environment = {}) {
  const options = { env: { ...process.env, ...environment }, stdio: ["ignore", "pipe", "ignore"] };
  return JSON.parse(
    execFileSync(process.execPath, [here("../bin/arcgrad.js"), ...args, "--json"], options),
  );
}

/** `workloads` maps each name to its data set and its peers. */
async function compare(backend, workloads, peerCommand) {
  const device = arcgrad(["doctor"]).backends.find(({ name }) => name === backend);
  if (!device.works) return console.log(`\n${backend} is not timed: ${device.problem}`);
  const columns = [
    "Step",
    "Ours, ms",
    "Peers, ms",
    "Speed-up",
    "Ours, MB",
    "Leanest peer, MB",
    "Share",
  ];
  header(`${backend}: ${device.device}`, ...columns);
  for (const [workload, [dataset, ...peers]] of Object.entries(workloads)) {
    if (!isWanted(workload)) continue;
    const data = dataset ? [dataPath(dataset)] : [];
    const commands = Object.fromEntries(
      peers.map((peer) => [peer, peerCommand(workload, peer, data)]),
    );
    const [own, ...others] = await race(
      { ours: ours(workload, backend, ...data), ...commands },
      flags.rounds,
    );
    const [fastest, leanest] = ["ms", "peakMb"].map((key) =>
      Math.min(...others.map((peer) => peer[key])),
    );
    const times = others.map(({ name, ms }) => `${name} ${figure(ms)}`).join(", ");
    const [speedUp, share] = [fastest / own.ms, own.peakMb / leanest].map((ratio) =>
      ratio.toFixed(2),
    );
    row(workload, figure(own.ms), times, speedUp, own.peakMb, leanest, share);
  }
}

function native() {
  const needsJax = ["grace", "matmul"].some(isWanted);
  if (
    spawnSync(flags.python, ["-c", `import torch_geometric${needsJax ? ", jax" : ""}`]).status !== 0
  ) {
    const install = "pip install -r bench/peers/python/requirements.txt";
    command.error(
      `${flags.python} lacks the peers. Run "${install}", or give another with --python.`,
    );
  }
  const pyg = ["pyg", "pyg-tuned"];
  const torch = ["torch", "torch-tuned", "torch-compiled"];
  const workloads = {
    grace: ["cora", ...pyg, "jax"],
    bgrl: ["cora", ...pyg],
    dgi: ["cora", ...pyg],
    gat: ["cora", ...pyg],
    afgrl: ["cora", "pyg-tuned"],
    gin: ["NCI1", ...pyg],
    matmul: [undefined, "jax"],
    "activation-prompt": [undefined, ...torch],
    "input-prompt": [undefined, ...torch],
  };
  const worker = here("peers/python/worker.py");
  return compare("native", workloads, (workload, peer, data) => [
    flags.python,
    worker,
    workload,
    peer,
    ...data,
  ]);
}

const jaxJs = (device) => (workload, _, data) => [
  process.execPath,
  here("peers/jax-js.js"),
  workload,
  ...["--device", device],
  ...data.flatMap((path) => ["--data", path]),
];

function webgpu() {
  const workloads = {
    matmul: [undefined, "jax-js"],
    dgi: ["cora", "jax-js"],
    gcn: ["cora", "jax-js"],
  };
  return compare("webgpu", workloads, jaxJs("webgpu"));
}

function wasm() {
  const onCora = ["cora", "jax-js"];
  return compare("wasm", { grace: onCora, bgrl: onCora, dgi: onCora }, jaxJs("wasm"));
}

function startup() {
  header("The first BGRL step on Cora, compilation included", "Empty cache, ms", "Full cache, ms");
  const args = [
    "train",
    "bgrl",
    "--data",
    dataPath("cora"),
    "--backend",
    "native",
    "--steps",
    "1",
    "--no-eval",
  ];
  const runs = Array.from({ length: 5 }, () => {
    const ARCGRAD_CACHE = mkdtempSync(join(tmpdir(), "arcgrad-"));
    const times = ["empty", "full"].map(() => arcgrad(args, { ARCGRAD_CACHE }).firstStepMs);
    rmSync(ARCGRAD_CACHE, { recursive: true });
    return times;
  });
  row(...[0, 1].map((cache) => median(runs.map((times) => times[cache]))));
}

async function pubmed() {
  header("GRACE on PubMed with all pairs", "Step, ms", "Peak, MB");
  const [{ ms, peakMb }] = await race(
    { ours: ours("grace", "native", dataPath("pubmed/pubmed_rebuilt.npz")) },
    2,
  );
  row(figure(ms), peakMb);
}

async function scale() {
  header(
    "BGRL from 100,000 nodes to a million",
    "Degrees",
    "Step, ms",
    "Growth",
    "Peak, MB",
    "Growth",
  );
  for (const degrees of ["uniform", "power-law"]) {
    const commands = [1e5, 1e6].map((nodes) => [
      nodes,
      ours("generated", "native", `${nodes},${degrees}`),
    ]);
    const [small, large] = await race(Object.fromEntries(commands), Math.min(flags.rounds, 5));
    const growth = (key) => [
      `${figure(small[key])} → ${figure(large[key])}`,
      (large[key] / small[key]).toFixed(1),
    ];
    row(degrees, ...growth("ms"), ...growth("peakMb"));
  }
}

const tables = { native, webgpu, wasm, startup, pubmed, scale };
const unknown = command.args.find((name) => !Object.hasOwn(tables, name));
if (unknown)
  command.error(`There is no table "${unknown}". Choose from: ${Object.keys(tables).join(", ")}.`);
for (const name of command.args.length > 0 ? command.args : Object.keys(tables))
  await tables[name]();
