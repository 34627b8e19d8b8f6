import { spawnSync } from "node:child_process";
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { generateDataset } from "arcgrad";
import { Command } from "commander";
import { afterAll, afterEach, describe, expect, test, vi } from "vitest";
import { formatRow, HEADER } from "../../scripts/reproduce/format-row.js";
import { writeRow } from "../../scripts/reproduce/results-page.js";
import { checkRow } from "../../scripts/reproduce/run-row.js";
import { trainCommand } from "../../src/cli/commands/train.js";
import { withEvaluationFlags, withMethodFlags } from "../../src/cli/flags.js";

const folder = mkdtempSync(join(tmpdir(), "arcgrad-tasks-"));
afterAll(() => rmSync(folder, { recursive: true }));
afterEach(() => vi.restoreAllMocks());

function write(name, lines) {
  writeFileSync(join(folder, name), `${lines.join("\n")}\n`);
  return join(folder, name);
}

const { graph, labels } = generateDataset({ nodes: 60, classes: 2, edgesPerNode: 4 });
const edges = write("edges.csv", [
  "source,target",
  ...Array.from(graph.source, (from, k) => `${from},${graph.target[k]}`),
]);
const classes = write("classes.csv", [
  "id,label",
  ...Array.from(labels, (label, node) => `${node},${"ab"[label]}`),
]);

async function trainJson(...flags) {
  const printed = vi.spyOn(process.stdout, "write").mockReturnValue(true);
  vi.spyOn(process.stderr, "write").mockReturnValue(true);
  const small = "dgi --backend reference --steps 1 --set widths=4 --json".split(" ");
  await withEvaluationFlags(withMethodFlags(new Command().exitOverride()))
    .action((name, given) => trainCommand(name, { ...given, seeds: 2, eval: true }))
    .parseAsync([...small, "--data", edges, ...flags], { from: "user" });
  return JSON.parse(printed.mock.lastCall[0]);
}

test.each([
  [[], "link", "AUC", "edges 85/5/10", ["AP", "hits@20"]],
  [["--labels", classes, "--task", "cluster"], "cluster", "NMI", "k-means", ["homogeneity"]],
  [
    [
      "--labels",
      classes,
      ..."--split 5-shot/20/40 --label-noise 0.2 --extra-edges 0.1 --evasion".split(" "),
    ],
    "node",
    "accuracy",
    "5-shot/20/40, labelNoise 0.2, extraEdges 0.1, evasion",
    ["macroF1", "AUC"],
  ],
])("--json names the task and its measures (%#)", async (flags, task, name, protocol, extras) => {
  const result = await trainJson(...flags);
  expect(result).toMatchObject({ task, metric: { name, protocol } });
  expect(Object.keys(result.metric.extra)).toEqual(extras);
  const { mean, scores } = result.metric;
  expect(mean).toBeCloseTo((scores[0] + scores[1]) / 2, 1);
});

test.each([
  [["--task", "edge"], /node, link, graph, cluster/],
  [["--task", "cluster"], /no labels/],
  [["--label-noise", "40"], /from 0 to 1/],
])("%j is refused", (flags, message) => expect(trainJson(...flags)).rejects.toThrow(message));

describe("reproduce", () => {
  const metric = {
    name: "accuracy",
    protocol: "public",
    mean: 80,
    std: 1,
    untrained: 70,
    extra: {},
  };
  const line = (name, number, row = {}, own = {}) =>
    formatRow(
      name,
      number,
      { data: "cora", ...row },
      { metric: { ...metric, ...own }, seeds: 5, steps: 9, seconds: 3 },
    );

  test.each([
    [{ mark: "match", paper: "81.0" }, {}, "match: met"],
    [{ mark: "match", paper: "81.3" }, {}, "match: 1.3 short"],
    [{ mark: "match", paper: "81.3 ± 1.4" }, {}, "match: met"],
    [{ mark: "chase", paper: "81.9" }, { untrained: 80 }, "chase: not above untrained"],
    [{ note: "a|b\n<c" }, {}, "a\\|b \\<c"],
  ])("%o and %o give %s", (row, own, cell) =>
    expect(line("dgi", 1, row, own)).toContain(`| ${cell} |`),
  );

  test("writers at once replace their own rows and nothing else", async () => {
    const page = write("page.md", [
      "Above",
      HEADER,
      line("a", 1),
      line("a", 3),
      line("a-b", 1),
      "",
      "Below",
    ]);
    const fresh = [line("a", 1, { note: "new" }), line("a", 2), line("b", 1)];
    writeFileSync(`${page}.lock`, "");
    const writing = Promise.all(fresh.toReversed().map((row) => writeRow(page, row, 2)));
    expect(readFileSync(page, "utf8")).not.toContain("new");
    rmSync(`${page}.lock`);
    await writing;
    const expected = ["Above", HEADER, fresh[0], fresh[1], line("a-b", 1), fresh[2], "", "Below\n"];
    expect(readFileSync(page, "utf8")).toBe(expected.join("\n"));
  });

  test("--row runs one row through the command line, and --write keeps it", () => {
    const row = { data: "edges.csv", split: "70/10/20", options: { steps: 1, widths: [4] } };
    write("package.json", [JSON.stringify({ type: "module" })]);
    write("dgi.js", [`export default ${JSON.stringify([{ data: "absent" }, row])};`]);
    const page = write("results.md", [HEADER]);
    const flags = ["--row", "2", "--write", "--backend", "reference", "--page", page];
    const script = ["scripts/reproduce.js", "dgi", "--rows", folder, "--data", folder, ...flags];
    const { stdout, stderr } = spawnSync(process.execPath, script, { encoding: "utf8" });
    expect(stdout, stderr).toContain("| `dgi` 2 | edges.csv | edges 70/10/20 | 1 | AUC |");
    expect(readFileSync(page, "utf8")).toBe(stdout);
  });

  test("every shipped row is well formed", async () => {
    expect(() => checkRow({ data: "cora", seed: 1 }, "Row 1")).toThrow(/has a field "seed"/);
    for (const file of readdirSync("scripts/reproduce/rows")) {
      const { default: rows } = await import(
        `../../scripts/reproduce/rows/${file.slice(0, -3)}.js`
      );
      for (const row of rows) checkRow(row, file);
    }
  });
});
