import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { chooseSplit, compare, generateDataset, loadDataset, method, predict } from "arcgrad";
import { rocAuc, train, trainRun } from "arcgrad";
import { gcn } from "arcgrad/models";
import { describe, expect, test } from "vitest";
import { folderWith } from "../data/sample-files.js";
import { common, newFolder, stopAfter, toy } from "../runs/support.js";

const twoClasses = generateDataset({ nodes: 120, features: 4, classes: 2, signal: 0.6 });
const bare = { ...twoClasses, labels: undefined, classes: 0, splits: [] };
const nodes = Array.from({ length: 120 }, (_, node) => node);
const features = Float32Array.from({ length: 480 }, (_, at) => Math.sin(at * at));
const graph = { ...bare.graph, features: { rows: 120, columns: 4, values: features } };
const feature = (node, column) => features[4 * node + column];

const prices = {
  ...bare,
  graph,
  targets: Float32Array.from(nodes, (node) => 5e5 + 1e5 * feature(node, 1)),
};
const marks = nodes.flatMap((node) => [0, 1, 2].map((k) => Number(feature(node, k) > 0)));
const withSets = (values) => ({
  ...bare,
  graph,
  classes: 3,
  classNames: ["a", "b", "c"],
  labelSets: { rows: 120, columns: 3, values: Float32Array.from(values) },
});

const copy = method({ noise: 0 }, ({ x }, { noise }) => ({
  modules: {},
  phases: [],
  embedding: x.add(x.mul(99).sin().mul(noise)),
}));
const settings = { backend: "reference", split: "50/20/30" };
const scoreOf = async (data, more) => (await train(copy, data, { ...settings, ...more })).metric;

describe("quantities", () => {
  test("are scored by RMSE and MAE in their own unit, and without being asked", async () => {
    const { task, metric } = await train(copy, prices, { backend: "reference" });
    expect([task, metric.name, metric.protocol]).toEqual(["node", "RMSE", "10/10/80"]);
    expect(metric.test).toBeLessThan(100);
    expect(metric.extra.MAE).toBeLessThanOrEqual(metric.test);
    expect(metric.extra.R2).toBeCloseTo(1, 4);
  });

  test("those of the test items change nothing but the test score", async () => {
    const targets = prices.targets.slice();
    for (const node of chooseSplit(prices, settings.split, 0).test) targets[node] += 1e4;
    const [usual, moved] = [await scoreOf(prices), await scoreOf({ ...prices, targets })];
    expect(moved.validation).toBe(usual.validation);
    expect(moved.test / 1e4).toBeCloseTo(1, 2);
  });

  test("a search takes the lowest error", async () => {
    const search = { noise: [2, 0, 1] };
    const { isLowerBetter, results } = await compare({ copy }, prices, {
      ...settings,
      search,
      seeds: 1,
    });
    expect(isLowerBetter).toBe(true);
    expect(results.find(({ name }) => name === "copy").runs[0].search.chosen).toEqual({ noise: 0 });
  });

  test("a run that was begun when they could not be scored resumes with its task", async () => {
    const out = newFolder();
    const begun = trainRun(toy, prices, { ...common, ...stopAfter(2), task: "link", out });
    await expect(begun).rejects.toThrow(/--resume/);
    const path = join(out, "run.json");
    const record = JSON.parse(readFileSync(path, "utf8"));
    writeFileSync(path, JSON.stringify({ ...record, metric: undefined }));
    const { task, losses } = await trainRun(toy, prices, { ...common, out, resume: true });
    expect([task, losses.length]).toEqual(["link", 6]);
  });
});

describe("several labels an item", () => {
  test("get micro-F1 and macro-F1", async () => {
    const { name, test: microF1, extra } = await scoreOf(withSets(marks));
    expect(name).toBe("microF1");
    for (const score of [microF1, extra.macroF1, extra.AUC]) expect(score).toBeGreaterThan(90);
  });

  test("with gaps get the mean AUC", async () => {
    const metric = await scoreOf(withSets(marks.map((mark, at) => (at % 7 ? mark : NaN))));
    expect(metric.name).toBe("AUC");
    expect(metric.test).toBeGreaterThan(97);
  });

  test("are predicted with a row for each label", async () => {
    const data = withSets(marks.map((mark, at) => (at < 30 ? NaN : mark)));
    const out = newFolder();
    await trainRun(copy, data, { ...common, evaluate: false, out });
    const { rows, metric } = await predict(out, { data, method: copy });
    const predicted = new Set([...rows].map(({ id, label }) => `${id}${label}`));
    const agree = marks
      .slice(0, 30)
      .filter(
        (mark, at) => predicted.has(`${Math.floor(at / 3)}${"abc"[at % 3]}`) === (mark === 1),
      );
    expect(metric.name).toBe("microF1");
    expect(agree.length).toBeGreaterThanOrEqual(28);
  });

  test("come from the columns of 0 and 1 beside SMILES", async () => {
    const rows = ["NR-AR,SR-p53,mol_id,smiles", "0,,T1,CCO", "1,0.0,T2,CCN", ",1,T3,c1ccccc1"];
    const folder = folderWith({ "tox.csv": rows.join("\n") });
    const { labelSets, classNames } = await loadDataset(join(folder, "tox.csv"));
    expect(classNames).toEqual(["NR-AR", "SR-p53"]);
    expect([...labelSets.values]).toEqual([0, NaN, 1, 0, NaN, 1]);
  });
});

describe("two classes", () => {
  test("the AUC of a model's own logits is that of their difference", async () => {
    const own = method({}, ({ x, feature }, _, { labels }) => ({
      modules: {},
      phases: [],
      embedding: x,
      logits: x.slice(feature, labels.classes, 0),
    }));
    const data = { ...twoClasses, graph };
    const { test: tested } = chooseSplit(data, settings.split, 0);
    const marginsOf = (label) =>
      [...tested].filter((n) => data.labels[n] === label).map((n) => feature(n, 1) - feature(n, 0));
    const expected = rocAuc(marginsOf(1), marginsOf(0));
    const usual = (await train(own, data, settings)).metric;
    const asked = (await train(own, data, { ...settings, metric: "AUC" })).metric;
    expect([usual.name, usual.extra.AUC]).toEqual(["accuracy", expected]);
    expect([asked.name, asked.test]).toEqual(["AUC", expected]);
  });

  test("a probe ranks them in the right order", async () => {
    const labels = Int32Array.from(nodes, (node) => Number(feature(node, 0) > 0.5));
    const data = { ...twoClasses, graph, labels };
    expect((await scoreOf(data)).extra.AUC).toBeGreaterThan(95);
    expect((await scoreOf(data, { metric: "AUC" })).test).toBeGreaterThan(95);
  });
});

test.each([
  [prices, { metric: "AUC" }, /has quantities, which AUC cannot score. Use RMSE/],
  [prices, { metric: "auc" }, /no metric "auc"/],
  [prices, { split: "5-shot" }, /no single class/],
  [prices, { split: "10-fold" }, /RMSE is scored on one split/],
  [prices, { task: "cluster", split: undefined }, /no single class/],
  [prices, { corrupt: { labelNoise: 0.1 } }, /single class/],
  [twoClasses, { task: "link", metric: "RMSE" }, /score of its own/],
  [withSets(marks.map(() => 0)), { metric: "AUC" }, /both present and absent in its train part/],
])("a score that does not suit the data is refused: %#", async (data, more, message) => {
  await expect(scoreOf(data, more)).rejects.toThrow(message);
});

test("a method that needs classes says so", async () => {
  await expect(train(gcn, prices, settings)).rejects.toThrow(/no single class for each item/);
});
