import { batchNorm, generateDataset, method, parameter, randomKey, sgd } from "arcgrad";
import { train, training } from "arcgrad";
import { expect, test } from "vitest";
import { prepare, trainPrepared } from "../../src/train/train.js";

const data = generateDataset({ nodes: 12, features: 3, classes: 2 });
const settings = { backend: "reference", evaluate: false };

/** w goes 0, 1, 2, ..., and the loss is least at 3. The running statistics follow w. */
const passingBy = (stopping) =>
  method({ steps: 12 }, ({ x, feature }) => {
    const [w, norm] = [parameter([], 0), batchNorm(feature)];
    const tracked = norm(x.add(w), training(randomKey(0)))
      .sum()
      .mul(0);
    const loss = () => w.sub(3.2).abs().add(w).stopGradient().sub(w).add(tracked);
    const embedding = norm(x, { training: false }).mul(w.add(1)).add(w).sin();
    return { modules: { w, norm }, loss, optimizer: sgd(1), stopping, embedding };
  });
const after = async (steps) =>
  (await train(passingBy(), data, { ...settings, options: { steps } })).embedding;

test.for([
  [{ patience: 2 }, 3],
  [{ patience: Infinity }, 3],
  [{ patience: 3, every: 3 }, 2],
])("watching the loss with %o ends as a run of %d steps does", async ([stopping, steps]) => {
  const { embedding } = await train(passingBy(stopping), data, settings);
  expect(embedding).toEqual(await after(steps));
});

test("so does a run that is resumed from any step, and one from 1.0 says where it cannot", async () => {
  const snapshots = [];
  const resume = (start, save = () => {}) => {
    const prepared = prepare(passingBy({ patience: 3 }), data, settings);
    return trainPrepared(prepared, settings, { begin: () => start, isDue: () => true, save });
  };
  await resume(undefined, (snapshot) => snapshots.push(snapshot));
  const best = await after(3);
  expect(snapshots).toHaveLength(7);
  for (const snapshot of snapshots) {
    expect(await resume(snapshot)).toMatchObject({ embedding: best, warnings: [] });
  }
  const fromRelease = (k) => ({
    ...snapshots[k],
    best: { ...snapshots[k].best, isBeforeStep: undefined },
  });
  expect(await resume(fromRelease(1))).toMatchObject({ embedding: best, warnings: [] });
  expect((await resume(fromRelease(4))).warnings).toEqual([
    expect.stringMatching(/one step after/),
  ]);
});
