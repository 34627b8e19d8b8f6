// Prints the tables of docs/embeddings.md. Build first, and see --help for the flags.
import { execFileSync } from "node:child_process";
import { appendFileSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { asMatrix, datasetFromArrays, embedRun, generateDataset, linearProbe } from "arcgrad";
import { loadDataset, openRun, train, trainRun } from "arcgrad";
import { auto, fastrp, prone } from "arcgrad/models";
import { HostRandom } from "arcgrad/parts";
import { Command } from "commander";

const here = (path) => fileURLToPath(new URL(path, import.meta.url));
const command = new Command("node bench/quality.js")
  .argument("[tables...]", "nodes, links, untrained, later, speed or large (default: all)")
  .option("--data <folder>", "holds the graphs", here("../../shared/data"))
  .option(
    "--peer <file>",
    "the script of the classical methods",
    here("../../shared/peer/quality.py"),
  )
  .option("--python <path>", "a Python with SciPy and scikit-learn", "python3")
  .option("--methods <names>", "ours in the table of nodes", (text) => text.split(","), ["auto"])
  .option("--only <graphs>", "a list such as wiki,lastfm", (text) => text.split(","))
  .parse();
const flags = command.opts();

/** The edges of each graph, and its labels where they have a file of their own. */
const GRAPHS = {
  wiki: ["Wiki_edgelist.txt", "wiki_labels.txt"],
  lastfm: ["edges.csv", "target.csv"],
  "usa-airports": ["usa-airports.edgelist", "labels-usa-airports.txt"],
  cora_ml: ["cora_ml.npz"],
  amazon_photo: ["amazon_co_buy_photo.npz"],
  chameleon_filtered: ["chameleon_filtered.npz"],
  minesweeper: ["minesweeper.npz"],
  polblogs: ["polblogs.npz"],
  as20: ["as20graph.txt"],
  quakers: ["quakers-network.graphml"],
  polbooks: ["polbooks.gml"],
  football: ["football.gml"],
  asoiaf: ["asoiaf-all-edges.csv"],
};
const LABELLED = Object.keys(GRAPHS).slice(0, 8);

const folder = mkdtempSync(join(tmpdir(), "arcgrad-quality-"));
const filesOf = (name) => GRAPHS[name].map((file) => join(flags.data, name, file));
const wanted = (names) => names.filter((name) => flags.only?.includes(name) ?? true);
const row = (...cells) => console.log(`| ${cells.join(" | ")} |`);
const CLI = [process.execPath, here("../bin/arcgrad.js")];
const asCommand = (...words) => [...CLI.map((word) => JSON.stringify(word)), ...words].join(" ");

function output(program, ...args) {
  const env = { ...process.env, PYTHONDONTWRITEBYTECODE: "1" };
  return JSON.parse(execFileSync(program, args, { env, stdio: ["ignore", "pipe", "ignore"] }));
}

const bestOf = (scores) => Object.entries(scores).sort((a, b) => b[1] - a[1])[0];

function nodes() {
  row("Graph", "Best classical", ...flags.methods, "All peers");
  const ours = flags.methods.flatMap((name) => ["--ours", asCommand("train", name)]);
  for (const name of wanted(LABELLED)) {
    const scores = output(flags.python, flags.peer, "node", ...filesOf(name), ...ours);
    row(
      name,
      bestOf(scores.peers).join(" "),
      ...Object.values(scores.ours),
      JSON.stringify(scores.peers),
    );
  }
}

function links() {
  row("Graph", "Best classical", "auto", "auto, then links");
  const ours = ["--ours", asCommand("train"), "--links", asCommand("links")];
  for (const name of wanted(["as20", "wiki", "lastfm"])) {
    const scores = output(flags.python, flags.peer, "link", filesOf(name)[0], ...ours);
    row(name, bestOf(scores.peers).join(" "), ...Object.values(scores.ours));
  }
}

function timedRun(edges, labels, ...more) {
  const start = performance.now();
  const data = ["--data", edges, ...(labels ? ["--labels", labels] : [])];
  const result = output(...CLI, "train", ...data, ...more, "--json");
  return { ...result, seconds: ((performance.now() - start) / 1000).toFixed(1) };
}

function untrained() {
  row("Graph", "Metric", "auto", "Untrained", "Baseline");
  for (const name of wanted(Object.keys(GRAPHS))) {
    const [edges, labels] = filesOf(name);
    const { metric } = timedRun(edges, labels);
    row(name, metric.name, metric.mean, metric.untrained, JSON.stringify(metric.baseline));
  }
}

/** A classifier is fitted to the run's own embeddings, and tested on those that `embed` gives. */
async function later() {
  const [edges, labelFile] = filesOf("lastfm");
  const { graph, labels, classes } = await loadDataset(edges, { labels: labelFile });
  const order = new HostRandom(0).permutation(labels.length);
  const known = Math.round(0.95 * order.length);
  const pairs = [...graph.source].map((from, edge) => [from, graph.target[edge]]);
  function among(chosen) {
    const kept = new Set(chosen);
    const own = pairs.filter((ends) => ends.every((end) => kept.has(end)));
    return datasetFromArrays({
      nodeIds: [...chosen].map(String),
      edges: own.map((ends) => ends.map(String)),
    });
  }
  const out = join(folder, "earlier");
  const first = await trainRun(auto, among(order.subarray(0, known)), {
    name: "auto",
    out,
    evaluate: false,
  });
  const rows = asMatrix((await embedRun(await openRun(out), auto, among(order))).embedding);
  const [tenth, places] = [Math.round(known / 10), order.map((_, place) => place)];
  rows.values.set(first.embedding.data.subarray(0, 2 * tenth * rows.columns));
  const fitted = {
    train: places.subarray(0, tenth),
    validation: places.subarray(tenth, 2 * tenth),
  };
  const accuracyOn = (test) =>
    linearProbe(
      rows,
      order.map((node) => labels[node]),
      classes,
      { ...fitted, test },
    ).accuracy.toFixed(1);
  row("lastfm, old nodes", accuracyOn(places.subarray(2 * tenth, known)));
  row("lastfm, added nodes", accuracyOn(places.subarray(known)));
}

/** A planted partition with 10 edges a node, as files of edges and labels. */
function writePlanted(count, classes) {
  const { graph, labels } = generateDataset({
    nodes: count,
    edgesPerNode: 10,
    classes,
    features: 1,
  });
  const [edges, labelFile] = ["edges.csv", "labels.csv"].map((name) => join(folder, name));
  writeFileSync(
    labelFile,
    `id,label\n${[...labels].map((label, id) => `${id},${label}\n`).join("")}`,
  );
  writeFileSync(edges, "source,target\n");
  for (let first = 0; first < graph.source.length; first += 1e6) {
    const ends = [...graph.source.subarray(first, first + 1e6)].map((from, k) => [
      from,
      graph.target[first + k],
    ]);
    appendFileSync(
      edges,
      ends.flatMap(([from, to]) => (from < to ? `${from},${to}\n` : [])).join(""),
    );
  }
  return [edges, labelFile];
}

/** From a graph in memory to its embeddings, on both sides. Our second run has its kernels built. */
async function speed() {
  const [edges] = writePlanted(100_000, 20);
  const data = await loadDataset(edges);
  const peers = output(
    flags.python,
    here("peers/python/time_classical.py"),
    dirname(flags.peer),
    edges,
  );
  row("100,000 nodes", "Ours, s", "Peer, s");
  for (const [name, method] of Object.entries({ fastrp, prone })) {
    await train(method, data, { evaluate: false });
    const start = performance.now();
    await train(method, data, { evaluate: false });
    row(name, ((performance.now() - start) / 1000).toFixed(2), peers[name].toFixed(2));
  }
}

function large() {
  row("Graph", "Seconds in all", "Peak, MB", "Accuracy", "Untrained");
  for (const [name, files] of Object.entries({
    lastfm: () => filesOf("lastfm"),
    million: () => writePlanted(1e6, 50),
  })) {
    if (wanted([name]).length === 0) continue;
    const { seconds, peakMb, metric } = timedRun(...files(), "--out", join(folder, name));
    row(name, seconds, peakMb, metric.mean, metric.untrained);
  }
}

const tables = { nodes, links, untrained, later, speed, large };
try {
  for (const name of command.args.length > 0 ? command.args : Object.keys(tables)) {
    if (!Object.hasOwn(tables, name)) command.error(`There is no table "${name}".`);
    await tables[name]();
  }
} finally {
  rmSync(folder, { recursive: true });
}
