import { readFileSync } from "node:fs";
import { join } from "node:path";
import { generateDataset, graphMethod, method, pool, tensor, train, axis } from "arcgrad";
import { Command } from "commander";
import { afterEach, describe, expect, test, vi } from "vitest";
import { addCompareCommand } from "../../src/cli/compare-flags.js";
import { compare } from "../../src/compare/compare.js";
import { searchBest } from "../../src/compare/search.js";
import { folderWith } from "../data/sample-files.js";
import { smallSet } from "../support/small-set.js";

afterEach(() => vi.restoreAllMocks());

const backend = "reference";
const data = generateDataset({ nodes: 60, classes: 2, edgesPerNode: 3 });
const fixed = (embedding) => ({ modules: {}, phases: [], embedding });
const asGiven = method({ steps: 0 }, ({ x }) => fixed(x));
const broken = method({}, () => {
  throw new TypeError("a slip");
});
const summed = (traits) =>
  graphMethod({ epochs: 0, k: 1 }, (graph) => fixed(pool(graph, graph.x)), traits);

test("methods and baselines share splits and seeds, and failures lose nothing", async () => {
  const methods = { broken, asGiven, forSets: summed() };
  const { results, warnings, seeds } = await compare(methods, data, { backend, seed: 3, seeds: 2 });
  expect(seeds).toEqual([3, 4]);
  const names = ["broken", "asGiven", "forSets", "smoothed features", "FastRP", "degrees"];
  expect(results.map(({ name }) => name)).toEqual(names);
  expect(warnings.join("\n")).toMatch(/broken has no result.*a slip\n.*forSets.*a set of graphs/s);
  const { metric } = await train(asGiven, data, { backend, seed: 4, scoreBaseline: true });
  expect(results[1].runs[1]).toMatchObject({ test: metric.test, validation: metric.validation });
  expect(results[names.indexOf(metric.baseline.name)].runs[1].test).toBe(metric.baseline.test);
  await expect(compare({ broken }, data, { backend })).rejects.toThrow(/broken: .*a slip/);
});

test("methods with different defaults get one task and one protocol", async () => {
  const linksFirst = method({ steps: 0 }, ({ x }) => fixed(x), { tasks: ["link"] });
  expect((await compare({ asGiven, linksFirst }, data, { backend })).task).toBe("link");
  const set = { ...smallSet, splits: [] };
  const protocolOf = async (methods, more) => {
    const { protocol, results } = await compare(methods, set, { backend, ...more });
    expect(results.filter(({ error }) => error)).toEqual([]);
    return protocol;
  };
  expect(await protocolOf({ a: summed({ svm: "linear" }), b: summed() })).toBe("10-fold RBF SVM");
  expect(await protocolOf({ a: summed(), b: summed({ supervised: true }) })).toBe("80/10/10");
  expect(await protocolOf({ a: summed() }, { search: { k: [1, 2] } })).toBe("80/10/10");
  const folds = { search: { k: [1, 2] }, split: "5-fold" };
  await expect(protocolOf({ a: summed() }, folds)).rejects.toThrow(/tests on every label/);
});

describe("a search", () => {
  const part = (from, to) => Int32Array.from({ length: to - from }, (_, k) => from + k);
  const splits = [{ train: part(0, 20), validation: part(20, 30), test: part(30, 60) }];
  const labels = part(0, 60).map((node) => node % 2);
  /** Right about the first `known` nodes, and wrong about the others; or the reverse if negative. */
  const knowing = method({ steps: 0, known: 0 }, (graph, { known }) => {
    if (known === 13) throw new Error("unlucky");
    const isRight = (node) => (known < 0 ? node >= -known : node < known);
    const rows = [...labels].flatMap((label, node) => (isRight(node) === !label ? [1, 0] : [0, 1]));
    const logits = tensor(rows, [graph.node, axis("class", 2)]);
    return { ...fixed(logits), logits };
  });
  const searched = async (labels, more) => {
    const settings = { backend, search: { known: [-30, 25, 13, 30] }, ...more };
    return compare({ knowing, asGiven }, { ...data, labels, splits }, settings);
  };

  test("follows validation, whatever the test labels say", async () => {
    const { results, warnings } = await searched(labels);
    const search = { chosen: { known: 30 }, tried: 4, settings: 4 };
    // The first setting would have scored 100.
    expect(results[0].runs[0]).toMatchObject({ test: 0, validation: 100, search });
    expect(results[1].runs[0].search).toBeUndefined();
    expect(warnings.join()).toMatch(/known=13 failed/);
    const flipped = await searched(labels.map((label, node) => (node < 30 ? label : 1 - label)));
    expect(flipped.results[0].runs[0]).toMatchObject({ test: 100, search });
  });

  test("finishes one setting on any budget", async () => {
    const [{ runs }] = (await searched(labels, { budget: 1e-9 })).results;
    expect(runs[0].search).toEqual({ chosen: { known: -30 }, tried: 1, settings: 4 });
  });

  test("takes the least where less is better", async () => {
    const settings = [{ validation: 2 }, { validation: 1 }, { validation: 3 }];
    const attempt = async (setting) => setting;
    const scaleOf = () => ({ isLowerBetter: true });
    expect((await searchBest({ settings, scaleOf, deadline: Infinity, attempt })).setting).toBe(
      settings[1],
    );
  });
});

describe("the command", () => {
  async function run(...args) {
    const printed = vi.spyOn(process.stdout, "write").mockReturnValue(true);
    vi.spyOn(process.stderr, "write").mockReturnValue(true);
    const program = new Command().exitOverride();
    addCompareCommand(program);
    await program.parseAsync(["compare", ...args, "--backend", backend], { from: "user" });
    return printed.mock.lastCall[0];
  }
  const { source, target } = data.graph;
  const lines = Array.from(source, (from, edge) => `${from},${target[edge]}`);
  const folder = () => folderWith({ "<b>.csv": ["source,target", ...lines].join("\n") });

  test("prints a table with bars, and writes files that it does not overwrite unasked", async () => {
    const out = folder();
    const args = [
      "fastrp",
      "graphcl",
      "--data",
      join(out, "<b>.csv"),
      "--out",
      out,
      "--seeds",
      "2",
    ];
    args.push("--set", "fastrp.width=4", "--search", "hopWeights=[1],[0,1]");
    const text = await run(...args);
    expect(text).toMatch(/fastrp +[\d.]+ ± [\d.]+ .*█.*\ngraphcl +failed\n/);
    expect(text).toMatch(/Adamic-Adar \(baseline\)/);
    expect(text).toMatch(/fastrp, seed 1: chose hopWeights=\[.*\] on validation, after 2 of 2/);
    const [csv, html] = ["csv", "html"].map((end) =>
      readFileSync(join(out, `comparison.${end}`), "utf8"),
    );
    expect(csv).toMatch(/^method,kind,metric,mean,.*\n"fastrp",method,"AUC",\d/);
    expect(html).toContain("Methods on &#60;b&#62;");
    await expect(run(...args)).rejects.toThrow(/--overwrite/);
    const json = JSON.parse(await run(...args, "--overwrite", "--json"));
    expect(json.warnings.join()).toMatch(/graphcl has no result/);
  });

  test.for([
    [["--search", "hopWeights=1,2"], /in brackets/],
    [["--search", "widht=1,2"], /No method has the option "widht": fastrp has/],
    [["--search", "prone.width=1,2"], /names no method/],
    [["--search", "width=4,x"], /fastrp: The option width must be/],
    [["--search", "width=4,8", "--set", "width=2"], /given twice/],
    [["--search", "width=4,8", "--task", "cluster"], /none are left to search by/],
    [["--budget", "5"], /nothing is searched/],
  ])("refuses %j", ([args, message]) => expect(run("fastrp", ...args)).rejects.toThrow(message));
});
