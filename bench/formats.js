// Reads one graph in each format, at a size and at ten times that, each in a process of its own.
// Fails if time or memory grows more than twelvefold. Run `npm run build` first.
//   node bench/formats.js [EDGES] [FORMAT...]
import { execFileSync } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { WRITERS } from "../test/formats/writers.js";

const MOST_GROWTH = 12;
const [edges = 40_000, ...formats] = process.argv.slice(2);

/** With the degree as the only feature, the time is that of reading. */
const LOAD = `
  import { existsSync, readFileSync } from "node:fs";
  import { loadDataset } from "${new URL("../dist/data/reading/load.js", import.meta.url)}";
  const featureSchema = { version: 2, stored: 0, columns: [], structural: "degree" };
  const [start, before] = [performance.now(), process.memoryUsage.rss()];
  await loadDataset(process.argv[1], { featureSchema });
  const seconds = (performance.now() - start) / 1000;
  // On Linux, maxRSS starts at the size of the parent.
  const status = existsSync("/proc/self/status") ? readFileSync("/proc/self/status", "utf8") : "";
  const peak = /VmHWM:\\s*(\\d+)/.exec(status)?.[1] ?? process.resourceUsage().maxRSS;
  const megabytes = (peak * 1024 - before) / 1e6;
  console.log(JSON.stringify({ seconds, megabytes }));`;

function graphOf(length) {
  const nodes = length / 10;
  const list = (value) => Array.from({ length }, (_, edge) => value(edge));
  return {
    names: Array.from({ length: nodes }, (_, node) => `node${node}`),
    source: list((edge) => edge % nodes),
    target: list((edge) => (Math.imul(edge, 0x9e3779b1) >>> 0) % nodes),
    weight: list((edge) => 1 + (edge % 97) / 8),
  };
}

function measure(files) {
  const folder = mkdtempSync(join(tmpdir(), "arcgrad-formats-"));
  try {
    for (const [name, content] of Object.entries(files)) {
      mkdirSync(dirname(join(folder, name)), { recursive: true });
      writeFileSync(join(folder, name), content);
    }
    const path = join(folder, Object.keys(files)[0]);
    return JSON.parse(execFileSync(process.execPath, ["--input-type=module", "-e", LOAD, path]));
  } finally {
    rmSync(folder, { recursive: true });
  }
}

const graphs = [graphOf(Number(edges)), graphOf(10 * edges)];
for (const { format, write } of WRITERS) {
  if (formats.length > 0 && !formats.includes(format)) continue;
  const [small, large] = graphs.map((graph) => measure(write(graph)));
  const cells = [small, large].map(
    (run) => `${run.seconds.toFixed(2)} s, ${run.megabytes.toFixed(0)} MB`,
  );
  const growth = ["seconds", "megabytes"].map((unit) => large[unit] / small[unit]);
  if (Math.max(...growth) > MOST_GROWTH) process.exitCode = 1;
  console.log([format, ...cells, ...growth.map((factor) => `${factor.toFixed(1)}x`)].join(" | "));
}
