/** What every method on one graph should satisfy. */
import { builtInDataset, generateDataset, gradients, parametersOf, train } from "arcgrad";
import { variablesOf } from "../../src/dsl/tree.js";
import { expect, onTestFinished, test, vi } from "vitest";
import { prepare } from "../../src/train/train.js";
import { hasSwiftShader } from "../backends/webgpu/support.js";
import { expectClose, flat, meanOf } from "./values.js";

export const tinyDataset = generateDataset({ nodes: 20, edgesPerNode: 2, features: 5 });

/** As wide as the built-in graph, so that both use the same compiled kernels. */
const likeBuiltIn = (nodes, wordsPerNode = 18) =>
  generateDataset({ nodes, edgesPerNode: 2, features: 1000, wordsPerNode, classes: 6 });

/** A method with its starting weights, in a session that lasts for one test. */
export async function started(method, options, { dataset = tinyDataset, ...settings } = {}) {
  const all = { backend: "reference", split: "30/30/40", evaluate: false, options, ...settings };
  const { instance, task, open } = prepare(method, dataset, all);
  const session = await open();
  onTestFinished(() => session.close());
  const [{ loss, updates }] = instance.phases;
  const variables = Object.fromEntries(variablesOf(instance.variables));
  return {
    session,
    loss,
    variables,
    graph: task.graph,
    modules: instance.model.modules,
    currentLoss: async (assignments) => (await session.evaluate(loss, assignments)).item(),
    compileStep: () => session.compile({ outputs: loss, updates }),
    async read(pattern) {
      const values = {};
      for (const path of Object.keys(variables).filter((each) => pattern.test(each))) {
        values[path] = flat(await session.read(variables[path]));
      }
      return values;
    },
  };
}

/** Results on the built-in graph, and the mean lead in accuracy over the untrained model. */
export async function trained(method, options, seeds = [0]) {
  const runs = [];
  for (const seed of seeds) {
    runs.push(await train(method, builtInDataset(), { backend: "native", seed, options }));
  }
  return { runs, lead: meanOf(runs.map(({ metric }) => metric.test - metric.untrained)) };
}

/** How planned memory and arithmetic grow from 4,000 to 8,000 nodes, at a fixed mean degree. */
export async function growth(method, options) {
  const plans = [];
  for (const nodes of [4000, 8000]) {
    const run = await started(method, options, { backend: "native", dataset: likeBuiltIn(nodes) });
    const { plannedBytes, schedule } = (await run.compileStep()).explain();
    plans.push([plannedBytes, schedule.reduce((sum, { flops }) => sum + flops, 0)]);
  }
  return { memory: plans[1][0] / plans[0][0], work: plans[1][1] / plans[0][1] };
}

export function testGradient(method, options, hasGradient = () => true) {
  test("each parameter's gradient matches f64 differences along a direction", async () => {
    const { session, loss, modules, currentLoss } = await started(method, options);
    const parameters = parametersOf(modules);
    const slopes = await session.evaluate(gradients(loss, parameters));
    for (const path of Object.keys(parameters).filter(hasGradient)) {
      const start = flat(await session.read(parameters[path]));
      const lossAt = (distance) =>
        currentLoss([parameters[path].assign(start.map((x, k) => x + distance * Math.sin(k + 1)))]);
      const difference = ((await lossAt(1e-6)) - (await lossAt(-1e-6))) / 2e-6;
      const slope = flat(slopes[path]).reduce((sum, x, k) => sum + x * Math.sin(k + 1), 0);
      expectClose(slope, difference, 1e-5, path);
      await lossAt(0);
    }
  });
}

/** After one step, Adam's running mean is a fixed multiple of the first gradient. */
const FIRST_GRADIENTS = /moments\..*\.mean$/;

export function testBackEnds(method, options, hasGradient = () => true, seed = 1) {
  // With many words, untrained embeddings are nearly alike, and GRACE's first gradient is a sum that
  // cancels beyond what f32 resolves on any back end.
  const dataset = likeBuiltIn(40, 2);

  async function fiveSteps(backend, ownSeed) {
    const run = await started(method, options, { backend, seed: ownSeed, dataset });
    const step = await run.compileStep();
    const losses = [(await step.run()).item()];
    const slopes = await run.read(FIRST_GRADIENTS);
    while (losses.length < 5) losses.push((await step.run()).item());
    return { losses, slopes, state: await run.read(/./) };
  }

  test("webgpu and native agree, and each repeats its bits for one seed", async () => {
    // It builds shaders several times faster than lavapipe.
    if (hasSwiftShader) vi.stubEnv("ARCGRAD_ADAPTER", process.env.ARCGRAD_ADAPTER ?? "swiftshader");
    const [native, webgpu] = [await fiveSteps("native", seed), await fiveSteps("webgpu", seed)];
    native.losses.forEach((loss, k) => expectClose(webgpu.losses[k], loss, 1e-3, `loss ${k}`));
    const paths = Object.keys(native.slopes).filter(hasGradient);
    expect(paths.length).toBeGreaterThan(1);
    for (const path of paths) expectClose(webgpu.slopes[path], native.slopes[path], 1e-3, path);

    expect(await fiveSteps("native", seed)).toEqual(native);
    expect(await fiveSteps("webgpu", seed)).toEqual(webgpu);
    expect((await fiveSteps("native", seed + 1)).losses).not.toEqual(native.losses);
  });

  test("no edges, isolated nodes and zero rows keep the loss and all state finite", async () => {
    const { graph, compileStep, read } = await started(method, options, {
      backend: "native",
      dataset,
    });
    const step = await compileStep();
    const zeroRows = { rows: 40, columns: 1000, values: new Float32Array(40_000) };
    const oneEntry = { ...zeroRows, values: zeroRows.values.with(0, 1) };
    for (const arrays of [
      { ...dataset.graph, features: zeroRows },
      { features: zeroRows, source: [], target: [] },
      { features: oneEntry, source: [0], target: [1] },
      { features: dataset.graph.features, source: [], target: [] },
    ]) {
      const values = [
        (await step.run(graph.assign(arrays))).item(),
        Object.values(await read(/./)),
      ];
      expect(flat(values).every(Number.isFinite)).toBe(true);
    }
  });
}
