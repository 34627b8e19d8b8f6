import { method, parameter, state, train, trainRun } from "arcgrad";
import { afterEach, describe, expect, test, vi } from "vitest";
import { DeviceLostError } from "../../../src/backends/device.js";
import { openDevice } from "../../../src/backends/open.js";
import { contentsOf, graph, newFolder, stopAfter, toy } from "../../runs/support.js";
import { asGpu, offerAsHardware } from "./stand-in.js";

afterEach(() => vi.restoreAllMocks());

const wasm = await openDevice("wasm");
const common = { evaluate: false, options: { steps: 20 } };

/** Its results arrive a turn of the event loop late. After `reads` of them it is lost. */
function lateGpu(reads = Infinity) {
  const counts = { waiting: 0, mostWaiting: 0 };
  async function read(downloads) {
    if (reads-- <= 0)
      throw new DeviceLostError("The WebGPU device was lost (reset). Open it again.");
    const copied = wasm.read(downloads);
    counts.mostWaiting = Math.max(counts.mostWaiting, ++counts.waiting);
    for (let turn = 0; turn < 3; turn++) await new Promise(setImmediate);
    counts.waiting--;
    return copied;
  }
  return { device: asGpu(wasm, { read }), counts };
}

function onLateGpu() {
  const { device, counts } = lateGpu();
  offerAsHardware(() => device);
  return counts;
}

async function runIn(out, settings) {
  const result = await trainRun(toy, graph, { ...common, name: "toy", out, ...settings });
  return { ...result, files: contentsOf(out) };
}

/** Its loss at step n, counted from 1, is `lossAt(n)`. */
const counting = (lossAt, more = {}) =>
  method({ steps: 20 }, (graph) => {
    const [count, weight] = [state([], 1), parameter([], 0)];
    const updates = [count.becomes(count.add(1)), weight.becomes(count)];
    const step = () => ({ loss: lossAt(count), updates, state: {} });
    return { modules: { count, weight }, step, embedding: graph.x.mul(weight), ...more };
  });

describe("steps on a GPU", () => {
  test("run ahead of their losses, and give the results of steps that wait", async () => {
    const counts = onLateGpu();
    const steps = [];
    const onStep = ({ step }) => steps.push(step);
    const { losses, embedding } = await train(toy, graph, { ...common, onStep });
    expect(counts.mostWaiting).toBeGreaterThan(1);
    expect(steps).toEqual(losses.map((_, k) => k + 1));
    const plain = await train(toy, graph, { ...common, backend: "wasm" });
    expect([losses, embedding]).toEqual([plain.losses, plain.embedding]);
  });

  test("name the first step whose loss is NaN", async () => {
    onLateGpu();
    const onStep = vi.fn();
    const failing = counting((n) => n.neg().add(6.5).sqrt());
    await expect(train(failing, graph, { ...common, onStep })).rejects.toThrow(/NaN at step 7 of/);
    expect(onStep).toHaveBeenCalledTimes(6);
  });

  test.each([1, 3])("stop early as on the CPU, looking every %i", async (every) => {
    onLateGpu();
    const stopping = counting((n) => n.sub(6).square(), { stopping: { patience: 4, every } });
    const { losses, embedding } = await train(stopping, graph, common);
    const plain = await train(stopping, graph, { ...common, backend: "wasm" });
    expect(losses.length).toBeLessThan(20);
    expect([losses, embedding]).toEqual([plain.losses, plain.embedding]);
  });

  test("wait where a driver reads each loss", async () => {
    const counts = onLateGpu();
    const driver = async () => ({ afterStep: async () => {} });
    await train(
      counting((n) => n.add(0), { driver }),
      graph,
      common,
    );
    expect(counts.mostWaiting).toBe(1);
  });

  test("stop at the step of a signal where there is no folder to save to", async () => {
    onLateGpu();
    const stopped = train(toy, graph, { ...common, ...stopAfter(2) });
    await expect(stopped).rejects.toThrow("Stopped after step 2 of 20.");
  });

  test("keep their checkpoints' places, stop on a signal, and resume to the same bits", async () => {
    onLateGpu();
    const [out, saved] = [newFolder(), []];
    const own = { checkpointEvery: 4, onCheckpoint: ({ step }) => saved.push(step) };
    await expect(runIn(out, { ...own, ...stopAfter(9) })).rejects.toThrow(/Stopped after step 12 /);
    const { files } = await runIn(out, { ...own, resume: true });
    expect(saved).toEqual([4, 8, 12, 16, 20]);
    const plain = await runIn(newFolder(), { backend: "wasm" });
    expect(files["embeddings.npy"]).toBe(plain.files["embeddings.npy"]);
  });
});

describe("a run that loses its device", () => {
  test("resumes from its checkpoint on a new one, and says so", async () => {
    let isLost = false;
    const read = (downloads) => (isLost ? lateGpu(0).device : wasm).read(downloads);
    const devices = [asGpu(wasm, { read }), lateGpu().device];
    offerAsHardware(() => devices.shift());
    const onCheckpoint = ({ step }) => (isLost ||= step === 8);
    const run = await runIn(newFolder(), { backend: "webgpu", checkpointEvery: 4, onCheckpoint });
    expect(run.record.result.warnings).toContain(
      "The WebGPU device was lost (reset). Training resumed from its checkpoint of step 8 on a new device.",
    );
    const plain = await runIn(newFolder(), { backend: "wasm" });
    expect([run.losses, run.embedding]).toEqual([plain.losses, plain.embedding]);
  });

  test("while it embeds does not train again, even with no folder", async () => {
    let reads = 0;
    const onStep = vi.fn();
    const read = (downloads) => {
      const isEmbedding = downloads[0]?.into.length === 24 * 3;
      return (isEmbedding && reads++ === 0 ? lateGpu(0).device : wasm).read(downloads);
    };
    offerAsHardware(() => asGpu(wasm, { read }));
    const { warnings, embedding } = await train(toy, graph, { ...common, onStep });
    expect(warnings.join()).toMatch(/checkpoint of step 20/);
    expect(onStep).toHaveBeenCalledTimes(20);
    expect(embedding).toEqual((await train(toy, graph, { ...common, backend: "wasm" })).embedding);
  });

  test("again and again gives up, with a way out", async () => {
    offerAsHardware(() => lateGpu(2).device);
    await expect(train(toy, graph, common)).rejects.toThrow(/4 times.*--backend native/);
  });
});
