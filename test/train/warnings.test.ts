import {
  datasetFromArrays,
  generateDataset,
  graphMethod,
  method,
  minimize,
  normalizeFeatures,
  parameter,
  pool,
  sgd,
  standardize,
  train,
} from "arcgrad";
import { graphGenerator, imageMethod, recommender, wrapMethod } from "arcgrad/parts";
import { afterEach, describe, expect, test, vi } from "vitest";
import { summarize } from "../../src/cli/train-summary.js";
import { generateCommunities } from "../../src/data/generators/communities.js";
import { measureSpread } from "../../src/eval/collapse.js";
import { demoData } from "../../src/train/domains/domain-of.js";
import { PERCENT } from "../../src/train/domains/domain.js";
import { formsOf } from "../../src/train/method.js";
import { prepare } from "../../src/train/train.js";
import { modelMistakes, traitMistakes } from "../../src/train/warnings/mistakes.js";
import { FELL_BEHIND } from "../../src/train/warnings/outcome.js";
import * as models from "arcgrad/models";

const data = generateDataset({ nodes: 30, features: 16, classes: 2 });
const quick = { backend: "reference", evaluate: false };
const matching = (...patterns) => patterns.map((pattern) => expect.stringMatching(pattern));
const emitted = vi.spyOn(process, "emitWarning").mockImplementation(() => {});
afterEach(() => emitted.mockClear());

const methodWith = (members) =>
  method({ steps: 1 }, (graph) => {
    const w = parameter([], 1);
    const phase = { loss: () => w.square() };
    return { modules: { w }, embedding: graph.x.mul(w), ...members(phase, w, graph) };
  });
const plain = methodWith((phase) => phase);
const warningsOf = async (each, on = data) => (await train(each, on, quick)).warnings;

test("a clean run has none, and the data's and the model's own are passed on", async () => {
  expect(await warningsOf(plain)).toEqual([]);
  const own = methodWith((phase) => ({ ...phase, warnings: ["Mine."] }));
  expect(await warningsOf(own, { ...data, warnings: ["Theirs."] })).toEqual(["Theirs.", "Mine."]);
  expect(emitted).not.toHaveBeenCalled();
});

// These two wrap a model or list its phase, which is where a false alarm would come from.
test.each(["res", "lrGcl"])("%s draws none before it trains", (name) => {
  const { instance } = prepare(models[name], demoData(), { options: { widths: [4] } });
  expect(instance.warnings).toEqual([]);
});

test("no shipped method has a trait that is ignored", () => {
  const shipped = Object.values(models).filter((each) => each.defaults);
  expect(shipped.flatMap(formsOf).flatMap(traitMistakes)).toEqual([]);
});

describe("a member that nothing reads", () => {
  const step = (w) => () => minimize({ w }, { loss: w.square(), optimizer: sgd(0.1) });
  test.for([
    [(phase) => ({ phases: [phase], optimizer: sgd(1) }), /`optimizer` beside `phases`/],
    [(phase) => ({ phases: [phase], stopping: { patience: 1 } }), /`stopping` beside `phases`/],
    [(phase) => ({ phases: [], ...phase }), /`loss` beside `phases`/],
    [(phase) => ({ phases: [{ ...phase, feed: () => [] }] }), /`feed` in a phase/],
    [(_, w) => ({ step: step(w), optimizer: sgd(1) }), /`optimizer` beside `step`/],
    [(phase) => ({ ...phase, stopping: { patience: 1, watch: "val" } }), /knows no "val"/],
    [(phase) => ({ ...phase, driver: async () => ({ afterstep() {} }) }), /"afterstep" is never/],
  ])("%s is named in the result, and once to the process", async ([members, message]) => {
    const mistaken = methodWith(members);
    await warningsOf(mistaken);
    expect(await warningsOf(mistaken)).toEqual(matching(message));
    expect(emitted.mock.calls).toEqual([[...matching(message), "ArcgradWarning"]]);
  });

  test("but not one of a model that a wrapper lists as a phase", () => {
    const model = { modules: {}, loss: () => 0, optimizer: sgd(1), embedding: 0 };
    expect(modelMistakes({ ...model, phases: [model, { loss: () => 1 }] })).toEqual([]);
  });

  test("a misspelt trait is named for every kind of method", () => {
    const traits = { smal: {} };
    const kinds = [imageMethod, graphGenerator, recommender].map((kind) =>
      kind({}, () => {}, traits),
    );
    for (const form of [
      ...kinds,
      wrapMethod(plain, {}, () => {}, traits),
      { ...plain, ...traits },
    ]) {
      expect(traitMistakes(form)).toEqual(matching(/trait "smal" is ignored/));
    }
    const stale = method({}, () => {}, { earlier: { gone: 1 } });
    expect(traitMistakes(stale)).toEqual(matching(/"gone" in the trait earlier/));
  });
});

describe("features", () => {
  const withColumn = (value) =>
    datasetFromArrays({ edges: [[0, 1]], features: [[value], [2 * value]] });
  const reading = (read) => methodWith((phase, _, graph) => ({ ...phase, embedding: read(graph) }));

  test("that are not counts draw one where their rows are divided by their sums", async () => {
    const divides = reading((graph) => normalizeFeatures(graph).x);
    expect(await warningsOf(divides, withColumn(3))).toEqual(matching(/not counts.*scaleRows/));
    for (const harmless of [demoData(), datasetFromArrays({ edges: [[0, 1]] })]) {
      expect(await warningsOf(divides, harmless)).toEqual([]);
    }
    const { instance } = prepare(models.irgcl, withColumn(3), { options: { rowScaling: "sum" } });
    expect(instance.warnings).toEqual(matching(/rowScaling=none/));
  });

  test.each([1e6, 1e-6])("of the size %d draw one, unless the method scales them", async (size) => {
    expect(await warningsOf(plain, withColumn(size))).toEqual(matching(/Standardise/));
    expect(
      await warningsOf(
        reading(({ x }) => standardize(x)),
        withColumn(size),
      ),
    ).toEqual([]);
  });

  test("are named when the run diverges", async () => {
    const overflows = methodWith((_, w, { x }) => ({ loss: () => x.mul(w).exp().sum() }));
    await expect(warningsOf(overflows, withColumn(1e6))).rejects.toThrow(/Infinity.*Standardise/);
  });
});

describe("collapse", () => {
  const spreadOf = (cell) => {
    const values = Float32Array.from({ length: 400 }, (_, at) => cell(at >> 2, at % 4));
    return measureSpread({ rows: 100, columns: 4, values });
  };

  test("is told from the spread of the rows at length 1", () => {
    const corners = spreadOf((row, column) => Number(row % 4 === column));
    expect(corners).toEqual({ variance: expect.closeTo(0.75), mainShare: expect.closeTo(1 / 3) });
    expect(spreadOf((row, column) => (row + 1) * column).collapse).toMatch(/the same way/);
    expect(spreadOf(() => 0).collapse).toMatch(/the same way/);
    expect(spreadOf((row, column) => Number(row % 2 === column)).collapse).toMatch(/one of 4/);
  });

  test("is a warning of the run", async () => {
    const flat = methodWith((phase, _, { x }) => ({ ...phase, embedding: x.mul(0).add(1) }));
    expect(await warningsOf(flat)).toEqual(matching(/collapsed/));
  });
});

test("a score below the untrained model's is one, which several seeds judge by their mean", async () => {
  const forgets = methodWith((phase, w) => ({
    ...phase,
    predict: async ({ session }) =>
      (await session.read(w)).item() === 1 ? data.labels : data.labels.map((label) => 1 - label),
  }));
  const bad = await train(forgets, data, { backend: "reference", split: "50/50" });
  expect(bad.warnings).toEqual([FELL_BEHIND]);
  const scoring = (test, warnings) => ({
    ...bad,
    metric: { ...bad.metric, test, untrained: 50 },
    warnings,
  });
  const [behind, ahead] = [scoring(40, ["Both.", FELL_BEHIND]), scoring(70, ["Both."])];
  expect(summarize("m", [behind, ahead], PERCENT).warnings).toEqual(["Both."]);
  expect(summarize("m", [behind, behind], PERCENT).warnings).toEqual(["Both.", FELL_BEHIND]);
});

describe("the last loss", () => {
  test("on a set is the mean over the graphs of the last epoch", async () => {
    const countsGraphs = graphMethod({ epochs: 2, batchSize: 8 }, (graph) => {
      const [w, embedding] = [parameter([], 0), pool(graph, graph.x)];
      const loss = () => embedding.sum(1).mul(0).add(1).sum().add(w);
      return { modules: { w }, loss, optimizer: sgd(0), embedding };
    });
    const set = generateCommunities({ graphs: 10, nodes: [2, 3], seed: 0 });
    const result = await train(countsGraphs, set, quick);
    expect(result.losses).toEqual([8, 2, 8, 2]);
    expect(summarize("m", [result], PERCENT).loss).toEqual([
      8,
      expect.closeTo((8 * 8 + 2 * 2) / 10),
    ]);
  });

  test("in sampled batches is weighted by their seeds", async () => {
    const sampling = { batchSize: 28, fanout: [1] };
    const { losses, phaseLosses } = await train(plain, data, {
      ...quick,
      sampling,
      options: { steps: 4 },
    });
    expect(phaseLosses).toEqual([[1, expect.closeTo((28 * losses[2] + 2 * losses[3]) / 30, 9)]]);
  });
});
