import { adam, axis, full, gradients, index, minimize, parametersOf, randomKey } from "arcgrad";
import { sub, tensor, train } from "arcgrad";
import { diffuse, noiseSchedule, timeCode } from "arcgrad/parts";
import { graffe } from "arcgrad/models";
import { expect, test } from "vitest";
import { started, tinyDataset } from "../support/method-checks.js";
import { twoPaths } from "../support/two-paths.js";
import { expectClose, flat, largest, valuesOf } from "../support/values.js";

const time = axis("time", 1000);
const tiny = { widths: [4, 4], heads: 2, timeWidth: 2 };
const onGraphs = { dataset: twoPaths, split: undefined };

test("the schedules leave the known share of the data after 500 steps", async () => {
  const tables = await valuesOf(
    ["linear", "quad", "sigmoid"].map((name) => noiseSchedule(time, name)),
  );
  expectClose(
    tables.map((table) => table[499]),
    [0.078587, 0.333188, 0.301931],
    3e-6,
  );
  expect(() => noiseSchedule(time, "inverted")).toThrow(/"inverted" is none of/);
  const code = await valuesOf(timeCode(time, axis("code", 4)));
  expectClose(code[7], [Math.sin(7), Math.cos(7), Math.sin(0.07), Math.cos(0.07)], 1e-7);
});

test("noised data has the mean √ᾱ x and the variance 1 - ᾱ", async () => {
  const [row, column] = [axis("row", 200), axis("column", 100)];
  const noisy = diffuse(full([row, column], 3), full([row], 0.36), randomKey(0));
  const [mean, variance] = await valuesOf([noisy.mean(), noisy.sub(1.8).square().mean()]);
  // Four standard errors of 20,000 draws.
  expect(Math.abs(mean - 1.8)).toBeLessThan(0.023);
  expect(Math.abs(variance - 0.64)).toBeLessThan(0.026);
});

test("after training the decoder needs each node's own z, which no noise reaches", async () => {
  const options = { ...tiny, widths: [8], maskRate: 0.2, rate: 0.02, steps: 60 };
  const { session, graph, modules, compileStep } = await started(graffe, options);
  const step = await compileStep();
  for (let k = 0; k < options.steps; k++) await step.run();
  const [z, t] = [modules.encode(graph), index(Array(20).fill(900), [graph.node], time)];
  const x = diffuse(graph.x, noiseSchedule(time, "sigmoid").gather(t), randomKey(1));
  const error = (given) =>
    modules
      .output(modules.denoise({ ...graph, x }, t, given))
      .sub(graph.x)
      .square()
      .mean();
  const shuffled = z.gather(randomKey(2).permutation(graph.node));
  const [own, other] = await session.evaluate([error(z), error(shuffled)]);
  expect(other.item()).toBeGreaterThan(1.1 * own.item());

  const reseeded = await started(graffe, options, { seed: 1 });
  const weights = await session.evaluate(parametersOf(modules.encode));
  const copies = Object.entries(parametersOf(reseeded.modules.encode));
  await reseeded.session.set(copies.map(([path, copy]) => copy.assign(weights[path])));
  const again = await reseeded.session.evaluate(reseeded.modules.encode(reseeded.graph));
  expectClose(flat(again), flat(await session.evaluate(z)), 1e-6);
});

test("the mask hides features from the encoder, but not from the decoder or the loss", async () => {
  const { session, loss, modules, graph, currentLoss } = await started(graffe, {
    ...tiny,
    maskRate: 1,
  });
  const slopes = await session.evaluate(gradients(loss, parametersOf(modules)));
  expect(largest(slopes["encode.layers.0.weight"])).toBe(0);
  expect(largest(slopes["denoise.input.weight"])).toBeGreaterThan(0);
  const features = { rows: 20, columns: 5, values: new Float32Array(100).fill(10) };
  expect(await currentLoss(graph.assign({ ...tinyDataset.graph, features }))).toBeGreaterThan(300);
});

/** The nodes whose decoded rows depend on the noisy features of node 0. */
async function reach({ session, graph, modules }, nodes) {
  const t = index(Array(nodes).fill(300), [graph.node], time);
  const z = modules.encode(graph);
  const nudge = tensor(Array(nodes).fill(0).with(0, 1), [graph.node]);
  const [before, after] = [graph.x, graph.x.add(nudge)].map((x) =>
    modules.denoise({ ...graph, x }, t, z),
  );
  const changes = flat(await session.evaluate(after.sub(before).abs().sum(1)));
  return [...changes.keys()].filter((node) => changes[node] > 0);
}

test("the node decoder mixes no rows; the graph decoder mixes those of one graph", async () => {
  expect(await reach(await started(graffe, tiny), 20)).toEqual([0]);
  const run = await started(graffe, { ...tiny, widths: [16] }, onGraphs);
  await run.currentLoss(run.graph.assign(twoPaths.graph));
  expect(await reach(run, 5)).toEqual([0, 1, 2]);
});

test("all nodes of a graph share their time", async () => {
  const timesDrawn = async (settings) => {
    const { session, loss, modules } = await started(graffe, tiny, settings);
    // The table of time codes has a slope only in the rows that were drawn.
    const slope = await session.evaluate(gradients(loss, modules.denoise.times).abs().sum(1));
    return flat(slope).filter((value) => value > 0).length;
  };
  expect(await timesDrawn(onGraphs)).toBe(2);
  expect(await timesDrawn({})).toBeGreaterThan(15);
});

test("the encoder learns only through z, at twice the decoder's rate", async () => {
  const { session, loss, modules, read, compileStep } = await started(graffe, {
    ...tiny,
    rate: 0.01,
  });
  const [before, step] = [await read(/weight$/), await compileStep()];
  await step.run();
  const after = await read(/weight$/);
  const moved = (path) => largest(after[path].map((x, k) => x - before[path][k]));
  expectClose([moved("encode.layers.0.weight"), moved("output.weight")], [0.02, 0.01], 1e-3);
  const ofZ = Object.entries(parametersOf(modules)).filter(([path]) => /\.z\.weight$/.test(path));
  await session.set(ofZ.map(([path, weight]) => weight.assign(after[path].map(() => 0))));
  const slopes = await session.evaluate(gradients(loss, parametersOf(modules.encode)));
  expect(largest(Object.values(slopes).map(flat))).toBe(0);
});

test("on Gaussian data the error stays above 1 - ᾱ without a condition, and vanishes with z = x", async () => {
  const { session, graph, modules } = await started(
    graffe,
    { ...tiny, widths: [16] },
    { backend: "native" },
  );
  const { denoise, output } = modules;
  const [counter, informative] = [tensor(0, [], { dtype: "i32" }), tensor(0, [])];
  const [x, noise] = randomKey(0)
    .fold(counter)
    .split()
    .map((key) => key.normal(graph.x.axes));
  const t = index(Array(20).fill(499), [graph.node], time);
  const alphaBar = noiseSchedule(time, "sigmoid").gather(t);
  const noisy = x.mul(alphaBar.sqrt()).add(noise.mul(sub(1, alphaBar).sqrt()));
  const z = x.pad(-1, modules.encode.out).mul(informative);
  const loss = output(denoise({ ...graph, x: noisy }, t, z))
    .sub(x)
    .square()
    .mean();
  const { updates } = minimize(modules, { loss, optimizer: adam(0.003) });
  const step = await session.compile({
    outputs: loss,
    updates: [...updates, counter.becomes(counter.add(1))],
  });
  async function settledLoss() {
    const losses = [];
    while (losses.length < 800) losses.push((await step.run()).item());
    return losses.slice(400).reduce((sum, value) => sum + value) / 400;
  }
  const blind = await settledLoss();
  expect(blind).toBeGreaterThan(1 - 0.301931 - 0.01);
  expect(blind).toBeLessThan(1 - 0.301931 + 0.04);
  await session.set([informative.assign(1)]);
  expect(await settledLoss()).toBeLessThan(0.02);
});

test("every ablation has a loss of its own", async () => {
  const variants = [
    {},
    { target: "edges" },
    { target: "both" },
    { unet: false },
    { decoder: "gat" },
  ];
  const losses = [];
  for (const variant of variants)
    losses.push(await (await started(graffe, { ...tiny, ...variant })).currentLoss());
  expect(new Set(losses).size).toBe(variants.length);
  expectClose(losses[2], losses[0] + losses[1]);
});

test("degree features replace those of a set of graphs", async () => {
  const options = { ...tiny, steps: 0, degreeColumns: 3 };
  const blank = {
    ...twoPaths.graph,
    features: { rows: 5, columns: 1, values: new Float32Array(5) },
  };
  const embed = async (graph) =>
    flat(
      (
        await train(
          graffe,
          { ...twoPaths, graph },
          { backend: "reference", evaluate: false, options },
        )
      ).embedding,
    );
  expect(await embed(blank)).toEqual(await embed(twoPaths.graph));
});
