// Times the loading of a random edge list, and of a tenth of it. Run `npm run build` first.
// Usage: node bench/load.js [LINES]
import { execFileSync } from "node:child_process";
import { appendFileSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { HostRandom } from "../dist/data/core/host-random.js";
import { loadDataset } from "../dist/data/reading/load.js";

const LINES_PER_NODE = 10;
const LINES_PER_WRITE = 100_000;

const STYLES = {
  numbers: { header: "", line: (a, b) => `${a}\t${b}\n` },
  "names and weights": {
    header: "source,target,weight\n",
    line: (a, b) => `user_${a},user_${b},${1 + ((a + b) % 50) / 4}\n`,
  },
  "two kinds, with ratings": {
    header: "user_id,item_id,rating\n",
    line: (a, b) => `${a >> 1},${b >> 1},${1 + ((a + b) % 5)}\n`,
  },
};

function writeEdgeList(path, lines, { header, line }) {
  const random = new HostRandom(0);
  const drawNode = () => random.below(lines / LINES_PER_NODE);
  writeFileSync(path, header);
  for (let written = 0; written < lines; written += LINES_PER_WRITE) {
    const length = Math.min(LINES_PER_WRITE, lines - written);
    appendFileSync(path, Array.from({ length }, () => line(drawNode(), drawNode())).join(""));
  }
}

/** Structural features are computed when first read, so they get a figure of their own. */
async function measure(path) {
  const start = performance.now();
  const seconds = () => Number(((performance.now() - start) / 1000).toFixed(1));
  const { graph } = await loadDataset(path);
  const loadSeconds = seconds();
  const nodes = graph.features.values.length / graph.features.columns;
  const peakMb = Math.round(process.resourceUsage().maxRSS / 1024);
  const { user, system } = process.cpuUsage();
  const cpuSeconds = Number(((user + system) / 1e6).toFixed(1));
  return { nodes, loadSeconds, withFeaturesSeconds: seconds(), cpuSeconds, peakMb };
}

/** Each measurement has a process to itself, so that the peak memory is its own. */
function compare(mostLines) {
  const folder = mkdtempSync(join(tmpdir(), "arcgrad-load-"));
  const path = join(folder, "edges.txt");
  const results = [];
  try {
    for (const [ids, style] of Object.entries(STYLES)) {
      for (const lines of [mostLines / 10, mostLines]) {
        writeEdgeList(path, lines, style);
        const command = [fileURLToPath(import.meta.url), "--measure", path];
        results.push({ ids, lines, ...JSON.parse(execFileSync(process.execPath, command)) });
      }
    }
  } finally {
    rmSync(folder, { recursive: true });
  }
  console.table(results);
}

const [first = "10000000", path] = process.argv.slice(2);
if (first === "--measure") console.log(JSON.stringify(await measure(path)));
else compare(Number(first));
