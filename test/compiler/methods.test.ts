import { expect, test } from "vitest";
import { generateDataset } from "arcgrad";
import { bgrl, grace } from "arcgrad/models";
import afgrl from "../../examples/afgrl.js";
import { openWebGpuDevice } from "../../src/backends/webgpu/open.js";
import { prepare } from "../../src/train/train.js";
import { native, planOf } from "./support.js";

const MIB = 2 ** 20;
const likeCora = { nodes: 2708, edgesPerNode: 2, features: 1433, wordsPerNode: 18 };
const likePubMed = { nodes: 19_717, edgesPerNode: 3, features: 500, wordsPerNode: 50 };

function planOfStep(method, graph, device = native) {
  const { instance, task } = prepare(method, generateDataset(graph), { evaluate: false });
  const [{ loss, updates }] = instance.phases;
  return planOf(loss, { updates, device, lengths: task.lengths });
}

test.each(Object.entries({ bgrl, grace }))(
  "%s keeps at most a third of its kernels",
  async (_, method) => {
    const { kernels, unfusedKernels } = await planOfStep(method, likeCora);
    expect(kernels).toBeLessThanOrEqual(unfusedKernels / 3);
  },
);

test.each(["gpu", "cpu"])(
  "GRACE at PubMed's size fits WebGPU's buffers on the %s schedule",
  async (schedule) => {
    const plan = await planOfStep(grace, likePubMed, await openWebGpuDevice({ schedule }));
    expect(plan.largestBufferBytes).toBeLessThanOrEqual(128 * MIB);
    expect(plan.plannedBytes).toBeLessThan(600 * MIB);
  },
);

test("AFGRL at PubMed's size plans under 500 MB", async () => {
  expect((await planOfStep(afgrl, likePubMed)).plannedBytes).toBeLessThan(500e6);
});
