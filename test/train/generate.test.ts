import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { loadDataset, train } from "arcgrad";
import { graphGenerator } from "arcgrad/parts";
import { expect, onTestFinished, test } from "vitest";
import entrywise from "../../examples/entrywise-diffusion.js";
import { generateCommunities } from "../../src/data/generators/communities.js";
import { simpleGraphs, withoutIsolated } from "../../src/data/core/simple-graphs.js";
import { originality } from "../../src/train/generate/likeness.js";
import { tinyDataset } from "../support/method-checks.js";

const set = generateCommunities({ graphs: 10, nodes: [3, 4], seed: 0 });
const run = (method, settings) => train(method, set, { backend: "reference", ...settings });

/** Hands out training graphs, whose entries reach 0.5 only if all four steps add their share. */
const copier = (share = 0.125) =>
  graphGenerator({}, ({ example, adjacency }) => ({
    modules: {},
    phases: [],
    sampler(graph, key) {
      const chosen = adjacency.gather(key.choice([graph], example));
      return {
        start: { sum: chosen.mul(0), part: chosen.mul(share) },
        steps: 4,
        step: ({ sum, part }) => ({ part, sum: sum.add(part) }),
        adjacency: ({ sum }) => sum,
      };
    },
  }));

test("a copier is told as one, and its graphs are written as a TU folder", async () => {
  const stored = {
    ...set,
    splits: [
      { train: Int32Array.of(0, 1, 2), validation: new Int32Array(), test: Int32Array.of(3, 4) },
    ],
  };
  const options = { draws: 7, batchSize: 3 };
  const { metric, files } = await train(copier(), stored, { backend: "reference", options });
  expect(metric).toMatchObject({
    protocol: "public, 7 draws of 2",
    extra: { copied: 100, novel: 0 },
  });

  const folder = mkdtempSync(join(tmpdir(), "arcgrad-samples-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
  const written = simpleGraphs((await loadDataset(folder)).graph).map((graph) =>
    JSON.stringify(graph),
  );
  const trainedOn = simpleGraphs(set.graph).slice(0, 3).map(withoutIsolated);
  expect(written).toHaveLength(14);
  expect(new Set(written)).toEqual(new Set(trainedOn.map((graph) => JSON.stringify(graph))));
});

test("a relabelled training graph is neither copied nor novel", () => {
  const [path, relabelled, triangle] = [
    [[1], [0, 2], [1]],
    [[1, 2], [0], [0]],
    [
      [1, 2],
      [0, 2],
      [0, 1],
    ],
  ];
  expect(originality([path, relabelled, relabelled, triangle], [path])).toEqual({
    copied: 25,
    novel: 25,
  });
});

test("samples without edges are scored, and a split may have graphs to validate on", async () => {
  const { metric } = await run(copier(0), { split: "60/20/20" });
  expect(Math.min(metric.test, metric.validation)).toBeGreaterThan(0.5);
  expect(metric.extra.novel).toBe(100);
});

test("the example generator lowers its loss", async () => {
  const options = { width: 4, epochs: 30, samplerSteps: 2, draws: 1 };
  const { losses } = await run(entrywise, { options });
  expect(Math.max(...losses.slice(-3))).toBeLessThan(losses[0]);
});

test("it refuses other data, other splits and a sampler that diverges", async () => {
  await expect(train(copier(), tinyDataset)).rejects.toThrow(/needs a set of graphs/);
  await expect(run(copier(), { split: "5-shot" })).rejects.toThrow(/no split "5-shot"/);
  await expect(run(copier(Infinity))).rejects.toThrow(/not finite/);
  await expect(run(graphGenerator({}, () => ({ modules: {} })))).rejects.toThrow(/must return/);
});
