import { describe, expect, onTestFinished, test } from "vitest";
import { axis, batchNorm, evaluate, evaluation, gradients, HostTensor, linear } from "arcgrad";
import { tensor } from "arcgrad";
import { backboneWeights, pretrainedWeights, resNet, standardizeChannels } from "arcgrad/parts";
import { convolve } from "../../src/nn/vision/convolution.js";
import { variablesOf } from "../../src/dsl/tree.js";
import { activationPrompt } from "arcgrad/models";
import { NpzArchive } from "../../src/data/files/npz-archive.js";
import { generateImages } from "../../src/data/generators/images.js";
import { loadPretrained } from "../../src/data/reading/load-pretrained.js";
import { loadData } from "../../src/data/reading/load.js";
import { runPhases } from "../../src/train/loop.js";
import { prepare } from "../../src/train/train.js";
import { planner } from "../compiler/support.js";
import { sampler } from "../support/compare.js";
import { dataPath, dataTest } from "../support/shared-data.js";
import { expectClose, flat, largest, sessionFor } from "../support/values.js";

const images = generateImages({ count: 10, size: 8, classes: 2 });
const small = { size: 8, patch: 4, blocks: 3, width: 8, batchSize: 3, steps: 3 };
const vit = { backbone: "vit" };

const prepared = (options, settings = {}) =>
  prepare(activationPrompt, images, {
    backend: "reference",
    split: "60/40",
    options: { ...small, ...options },
    ...settings,
  });

async function started(options, settings) {
  const { instance, task, open } = prepared(options, settings);
  const session = await open();
  onTestFinished(() => session.close());
  async function read(modules) {
    const values = {};
    for (const [path, each] of variablesOf(modules)) values[path] = flat(await session.read(each));
    return values;
  }
  const { model, phases } = instance;
  const logits = async (assignments) => flat(await session.evaluate(model.logits, assignments));
  return { ...model, instance, task, session, read, logits, model, loss: phases[0].loss };
}

const wave = ({ axes }) =>
  Array.from({ length: axes.reduce((n, { size }) => n * size.text, 1) }, (_, k) => Math.sin(k + 1));

describe.each(["resnet", "vit"])("on a %s", (backbone) => {
  test("a fresh prompt leaves the logits as they are, at every site", async () => {
    const plain = await started({ backbone, tune: "probe" });
    const site = plain.modules.backbone.sites.join();
    for (const combine of ["add", "multiply"]) {
      const run = await started({ backbone, site, combine });
      expect(Object.keys(run.modules.prompts).join()).toBe("input,stem,block1,block2,block3");
      expect(await run.logits()).toEqual(await plain.logits());
    }
  });

  test("each way of tuning changes its own parameters, and no other bit", async () => {
    const learned = {
      probe: /^head/,
      activation: /^head|^prompts\.block/,
      input: /^head|^prompts\.input/,
      norms: /^head|(scale|shift)$/,
      full: /./,
    };
    for (const [tune, pattern] of Object.entries(learned)) {
      const { session, instance, modules, read } = await started({ backbone, tune, steps: 1 });
      const before = await read(modules);
      await runPhases(session, instance);
      const after = await read(modules);
      const paths = Object.keys(before);
      const changed = paths.filter((path) => String(before[path]) !== String(after[path]));
      expect(changed, tune).toEqual(paths.filter((path) => pattern.test(path)));
    }
  });

  test("δ's gradient matches differences, and varies from place to place", async () => {
    const { session, loss, modules } = await started({ backbone, site: "block1" });
    const { delta } = modules.prompts.block1;
    const slope = flat(await session.evaluate(gradients(loss, delta)));
    const lossAt = async (distance) =>
      (await session.evaluate(loss, [delta.assign(wave(delta).map((x) => x * distance))])).item();
    const along = wave(delta).reduce((sum, x, k) => sum + x * slope[k], 0);
    expectClose(along, ((await lossAt(1e-6)) - (await lossAt(-1e-6))) / 2e-6, 1e-5);
    const width = Number(delta.axes.at(-1).size.text);
    expect(slope.slice(0, width)).not.toEqual(slope.slice(width, 2 * width));
  });
});

describe("the planned step", () => {
  /** With `whole`, the step runs the layers before the site too, as it does without the cache. */
  async function productsOf(options, whole) {
    const { instance } = prepared(options);
    const { model, phases } = instance;
    const session = planner({ modules: instance.variables, lengths: { image: 3 } });
    const outputs = gradients(whole ? model.logits.square().sum() : phases[0].loss, [
      ...variablesOf(model.parameters).values(),
    ]);
    const { schedule } = (await session.compile({ outputs })).explain();
    return {
      convolutions: schedule.filter(({ title }) => /contract.*(row|tap)/.test(title)),
      flops: schedule.reduce((sum, { flops }) => sum + flops, 0),
    };
  }

  test("has no backward work before the site, no filter gradient, and shrinks with depth", async () => {
    const after = { input: 7, stem: 6, block1: 4, block2: 2, block3: 0 };
    let previous = Infinity;
    for (const [site, count] of Object.entries(after)) {
      const { convolutions, flops } = await productsOf({ site }, true);
      expect(convolutions.length, site).toBe(7 + count);
      expect(convolutions.filter(({ title }) => /tap/.test(title))).toEqual([]);
      expect(flops).toBeLessThan(previous);
      previous = flops;
    }
  });

  test("with the cache has no work at all before the site", async () => {
    expect((await productsOf({ site: "block2" }, false)).convolutions).toHaveLength(2 + 2);
    expect((await productsOf({ tune: "probe" }, false)).convolutions).toHaveLength(0);
  });
});

test("cached activations give the loss of the whole network, in later epochs too", async () => {
  const { session, instance, task, model, loss, logits } = await started({ steps: 3 });
  await runPhases(session, instance);
  const batch = await task.loadStep(session, model, 4);
  const scores = await logits();
  const errors = [...batch.images].map((image, k) => {
    const row = scores.slice(2 * k, 2 * k + 2);
    return Math.log(Math.exp(row[0]) + Math.exp(row[1])) - row[images.labels[image]];
  });
  expectClose(await session.evaluate(loss), errors.reduce((a, b) => a + b) / errors.length);
});

test("the site input is the input prompt, and a frame leaves the middle alone", async () => {
  const runs = [await started({ site: "input" }), await started({ tune: "input" })];
  const [first, second] = await Promise.all(runs.map((r) => runPhases(r.session, r.instance)));
  expect(first.losses).toEqual(second.losses);

  const { session, loss, modules } = await started({ tune: "input", combine: "frame", border: 2 });
  const slope = (await session.evaluate(gradients(loss, modules.prompts.input.delta))).toArray();
  expect(largest(slope.slice(2, 6).map((row) => row.slice(2, 6)))).toBe(0);
  expect(largest(slope[0])).toBeGreaterThan(0);
});

test("appended tokens reach the class token", async () => {
  const { modules, logits } = await started({ ...vit, combine: "concat", tokens: 3 });
  const { delta } = modules.prompts.block2;
  expect(`${delta}`).toBe("f32[token=3, feature=8]");
  expect(await logits()).not.toEqual(await logits([delta.assign(wave(delta))]));
});

test("a prompt just before the pooling shifts all images alike, and an earlier one does not", async () => {
  async function spread(site) {
    const { modules, logits } = await started({ site });
    const { delta } = modules.prompts[site];
    const [before, after] = [await logits(), await logits([delta.assign(wave(delta))])];
    const shift = after.map((x, k) => x - before[k]);
    return largest(shift.map((x, k) => x - shift[k % 2])) / largest(shift);
  }
  expect(await spread("block3")).toBeLessThan(1e-9);
  expect(await spread("block2")).toBeGreaterThan(1e-3);
});

test("proposition 1: a constant prompt is a shift of the norm, away from any padding", async () => {
  const { reals } = sampler();
  const channel = axis("channel", 2);
  const x = reals(axis("image", 1), axis("row", 3), axis("column", 3), channel);
  const [delta, norm] = [reals(channel), batchNorm(channel, { epsilon: 3 })];
  async function gapsOf(size) {
    const w = reals(axis("tapRow", size), axis("tapColumn", size), channel, channel);
    const apply = (z) => norm(convolve(z, w, { padding: size >> 1 }), evaluation);
    // γ / σ = 1 / √(1 + 3).
    const shift = delta.matmul(w.sum(0).sum(0)).div(2);
    const gaps = apply(x.add(delta)).sub(apply(x).add(shift)).abs().max(-1);
    return flat(await evaluate(gaps, { backend: "reference" })).map((gap) => gap > 1e-9);
  }
  expect(await gapsOf(1)).toEqual(Array(9).fill(false));
  expect(await gapsOf(3)).toEqual(Array(9).fill(true).with(4, false));
});

dataTest("on MNIST, the prompted ResNet-20 beats the probe", async () => {
  const digits = await loadData(dataPath("mnist_5k"));
  const pretrained = await loadPretrained(dataPath("pretrained/resnet20_cifar10.safetensors"));
  async function accuracyOf(options) {
    const settings = { backend: "native", split: "10-shot/3", pretrained, options };
    const { task, instance, open } = prepare(activationPrompt, digits, settings);
    const session = await open();
    onTestFinished(() => session.close());
    await runPhases(session, instance);
    expect(task.protocol).toBe("10-shot/3, from resnet20_cifar10.safetensors");
    return (await task.score(session, instance.model)).test;
  }
  const probe = await accuracyOf({ tune: "probe", epochs: 40, batchSize: 20, rate: 0.1 });
  expect(await accuracyOf({ epochs: 10, batchSize: 10 })).toBeGreaterThan(probe);
});

test("without weights, the protocol says that the backbone is random", () => {
  expect(prepared({}).task.protocol).toBe("60/40, from random weights");
});

test("a saved backbone is loaded, and one of another build is refused", async () => {
  const source = await started(vit, { seed: 5 });
  const values = await source.read(source.modules);
  const tensors = new Map(
    [...variablesOf(source.modules)].map(([path, { axes }]) => [
      path,
      { shape: axes.map(({ size }) => Number(size.text)), values: Float64Array.from(values[path]) },
    ]),
  );
  const pretrained = { name: "saved", tensors, run: { method: "activation-prompt", options: {} } };
  const { modules, read } = await started(vit, { pretrained });
  expect(await read(modules.backbone)).toEqual(await source.read(source.modules.backbone));
  expect(() => prepared({ ...vit, blocks: 2 }, { pretrained })).toThrow(/no place for .*blocks\.2/);
  expect(() => prepared({ ...vit, patch: 2 }, { pretrained })).toThrow(/does not fit embed/);
});

test("options that do not go together, and data of the wrong kind, are named", () => {
  expect(() => prepared({ site: "block4" })).toThrow(/input, stem, .*block3, but has "block4"/);
  expect(() => prepared({ site: "stem", tune: "norms" })).toThrow(/site needs tune=activation/);
  expect(() => prepared({ combine: "concat" })).toThrow(/needs a site of a ViT/);
  expect(() => prepared({ combine: "frame" })).toThrow(/needs tune=input/);
  expect(() => prepared({ blocks: 4 })).toThrow(/blocks \/ 3 must be a whole number/);
  const unlabelled = { ...images, labels: undefined };
  expect(() => prepare(activationPrompt, unlabelled, {})).toThrow(/has no labels/);
  const graph = { kind: "graph", name: "karate" };
  expect(() => prepare(activationPrompt, graph, {})).toThrow(/needs a set of images/);
});

test("no label outside the training part reaches the model", async () => {
  const flipped = {
    ...images,
    labels: images.labels.map((label, k) => (k < 4 ? label : 1 - label)),
  };
  const [train, test] = [Int32Array.of(0, 1, 2, 3), Int32Array.of(4, 5, 6)];
  const splits = [{ train, validation: Int32Array.of(7), test }];
  const seen = [];
  for (const set of [images, flipped]) {
    const settings = { backend: "reference", options: { ...small, tune: "probe" } };
    const { task, instance, open } = prepare(activationPrompt, { ...set, splits }, settings);
    const session = await open();
    const { losses } = await runPhases(session, instance);
    seen.push([
      losses,
      await task.inference(session, instance.model).collect(instance.model.logits),
    ]);
    expect(task.ids).toEqual([..."01234567"]);
    await session.close();
  }
  expect(seen[0]).toEqual(seen[1]);
});

dataTest("ResNet-20 with imported weights gives PyTorch's logits to 1e-3", async () => {
  const path = dataPath("pretrained/cifar10_200.npz");
  const { pixels } = await loadData(path);
  const stored = await loadPretrained(dataPath("pretrained/resnet20_cifar10.safetensors"));
  const channel = axis("channel", 3);
  const x = tensor(
    new HostTensor(
      Float32Array.from(pixels, (value) => value / 255),
      [200, 32, 32, 3],
    ),
    [axis("image"), "row", "column", channel],
  );
  const backbone = resNet(channel);
  const head = linear(backbone.out, axis("class", 10));
  const standard = standardizeChannels(x, [0.485, 0.456, 0.406], [0.229, 0.224, 0.225]);
  const session = await sessionFor({ backend: "native" });
  const sources = { weight: { name: "linear.weight", order: [1, 0] }, bias: "linear.bias" };
  const logits = await session.evaluate(head(backbone(standard)), [
    ...backboneWeights(stored, backbone),
    ...pretrainedWeights(stored, head, (name) => sources[name]),
  ]);
  const wanted = new NpzArchive(path).array("resnet20_logits").floats();
  expect(wanted).toHaveLength(2000);
  expect(largest(flat(logits).map((value, k) => value - wanted[k]))).toBeLessThan(1e-3);
});
