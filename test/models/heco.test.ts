import { builtInDataset, train } from "arcgrad";
import { heco } from "arcgrad/models";
import { runChecks } from "arcgrad/testing";
import { expect, test } from "vitest";
import { generateTypedGraph, parseEnds } from "../../src/data/generators/typed-graphs.js";
import { started } from "../support/method-checks.js";

const graphOf = (count, ...relations) => generateTypedGraph(parseEnds(relations), count, 0);

test("it passes the checks, along the axis of each type and relation", async () => {
  const only = ["finite", "gradients", "relabelling", "edgeOrder"];
  const reports = await runChecks(heco, { runs: 2, only, options: { width: 3 } });
  expect(reports.map(({ status }) => status)).toEqual(only.map(() => "passed"));
});

test("where every node is a positive of every other, the loss is 0", async () => {
  const dataset = graphOf(6, "a:b", "b:c");
  const lossWith = async (positives) =>
    (await started(heco, { width: 3, positives }, { dataset })).currentLoss();
  const { types } = dataset;
  // One node of the type b joins all those of the type a.
  const star = {
    source: Int32Array.from({ length: 6 }, (_, k) => k),
    target: new Int32Array(6).fill(6),
  };
  dataset.graph = { ...dataset.graph, ...star };
  dataset.types = {
    ...types,
    relations: types.relations.with(0, { ...types.relations[0], ...star }),
  };
  expect(await lossWith(6)).toBeCloseTo(0, 12);
  expect(await lossWith(1)).toBeGreaterThan(1);
});

test("it learns the classes of the first type", async () => {
  const dataset = graphOf(300, "paper:author", "paper:subject");
  const options = { steps: 40, rate: 0.01, width: 8 };
  const { metric, embedding } = await train(heco, dataset, {
    backend: "wasm",
    options,
    split: "5-shot",
  });
  expect(embedding.shape).toEqual([515, 8]);
  expect(metric.test).toBeGreaterThan(metric.untrained + 10);
});

test("on a graph without types it says what it needs", async () => {
  await expect(train(heco, builtInDataset())).rejects.toThrow(
    /needs types.*--relation.*--bipartite/,
  );
});
