import { generateDataset, method, train } from "arcgrad";
import { linearReadout } from "arcgrad/parts";
import { expect, test } from "vitest";

const data = generateDataset({ nodes: 40, classes: 2, features: 6, edgesPerNode: 1, signal: 0.9 });

function run(options, { split = "30/30/40", corrupt } = {}) {
  const onFeatures = method({}, (graph, _, { labels }) => {
    const all = { classifierSteps: 30, classifierRate: 0.1, ...options };
    const classify = linearReadout(() => graph.x, labels, all);
    const logits = classify(graph.x);
    return { modules: { classify }, phases: [classify.phase()], embedding: graph.x, logits };
  });
  return train(onFeatures, data, { backend: "reference", split, corrupt });
}

test("it starts at chance, and stored samples train it as fresh ones do", async () => {
  const [fresh, stored] = [await run({}), await run({ stored: { samples: 3 } })];
  expect(fresh.losses[0]).toBeCloseTo(Math.LN2, 6);
  expect(fresh.metric.test).toBeGreaterThan(90);
  expect(stored.losses).toEqual(fresh.losses.map((loss) => expect.closeTo(loss, 6)));
});

test("patience stops it under label noise, unless nothing is there to validate on", async () => {
  const corrupt = { labelNoise: 0.5 };
  expect((await run({ patience: 2 }, { corrupt })).losses.length).toBeLessThan(30);
  expect((await run({ patience: 2 }, { corrupt, split: "50/0/50" })).losses).toHaveLength(30);
});
