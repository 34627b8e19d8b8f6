import { gradients, parametersOf, train } from "arcgrad";
import { graphmae } from "arcgrad/models";
import { expect, test } from "vitest";
import { started } from "../support/method-checks.js";
import { twoPaths } from "../support/two-paths.js";
import { expectClose, flat, largest, meanOf } from "../support/values.js";

const tiny = { widths: [4, 4], heads: 2 };
const plain = { ...tiny, dropout: 0, attentionDropout: 0, replaceRate: 0 };

test("the token's gradient matches f64 differences, away from the kinks at its start", async () => {
  const { session, loss, modules, currentLoss } = await started(graphmae, tiny);
  const lossAt = (first) => currentLoss([modules.token.assign([first, 0.2, -0.3, 0.4, 0.5])]);
  const difference = ((await lossAt(0.1 + 1e-6)) - (await lossAt(0.1 - 1e-6))) / 2e-6;
  await lossAt(0.1);
  expectClose(flat(await session.evaluate(gradients(loss, modules.token)))[0], difference, 1e-5);
});

async function slopesOf(options) {
  const { session, loss, modules } = await started(graphmae, { ...plain, ...options });
  const slopes = await session.evaluate(gradients(loss, parametersOf(modules)));
  return (path) => largest(slopes[path]);
}

test("with every node masked, the loss is the scaled cosine error of the decoder's bias", async () => {
  const { session, modules, graph, currentLoss } = await started(graphmae, {
    ...plain,
    maskRate: 1,
    gamma: 2.5,
  });
  const bias = [1, -2, 3, 0.5, 1];
  const errors = (await session.evaluate(graph.x)).toArray().map((row) => {
    const product = row.reduce((sum, x, f) => sum + x * bias[f], 0);
    return (1 - product / Math.hypot(...row) / Math.hypot(...bias)) ** 2.5;
  });
  expectClose(await currentLoss([modules.decode.bias.assign(bias)]), meanOf(errors));
});

test("only masked nodes count, and exactly the chosen share of them is masked", async () => {
  const options = { ...plain, maskRate: 0.25, decoder: "dense", criterion: "squared" };
  const { graph, modules, currentLoss } = await started(graphmae, options);
  await currentLoss([modules.decode.project.bias.assign([0, 0, 0, 0, 0])]);
  const losses = [];
  for (let node = 0; node < 20; node++) {
    const features = { rows: 20, columns: 5, values: new Float32Array(100).with(5 * node, 1) };
    losses.push(await currentLoss(graph.assign({ features, source: [], target: [] })));
  }
  expectClose(losses.toSorted(), [...Array(15).fill(0), ...Array(5).fill(1 / 25)]);
});

test("re-masking hides a masked node's own code from the decoder", async () => {
  const [hidden, seen] = [
    await slopesOf({ decoder: "dense" }),
    await slopesOf({ decoder: "dense", remask: false }),
  ];
  expect(hidden("project.weight")).toBe(0);
  expect(seen("project.weight")).toBeGreaterThan(0);
});

test("the token starts at zero, and is used unless every masked node is replaced", async () => {
  const { read } = await started(graphmae, tiny);
  expect(flat((await read(/^token$/)).token)).toEqual([0, 0, 0, 0, 0]);
  expect((await slopesOf({}))("token")).toBeGreaterThan(0);
  expect((await slopesOf({ replaceRate: 1 }))("token")).toBe(0);
});

test("on a set of graphs it gives a row for each graph", async () => {
  const settings = { backend: "reference", evaluate: false, options: { widths: [4], epochs: 2 } };
  const { embedding } = await train(graphmae, twoPaths, settings);
  expect(embedding.shape).toEqual([2, 4]);
  expect(flat(embedding).every(Number.isFinite)).toBe(true);
});

test("settings that leave nothing to learn are refused", async () => {
  await expect(started(graphmae, { ...tiny, maskRate: 0 })).rejects.toThrow(/maskRate must be/);
  await expect(started(graphmae, { ...tiny, gamma: 0.5 })).rejects.toThrow(/gamma must be/);
});
