/** What a step asks of a GPU with WebGPU's default limits. Nothing here is run. */
import { expect, test } from "vitest";
import { generateDataset } from "arcgrad";
import { bgrl, gcn, grace } from "arcgrad/models";
import { PlanEngine } from "../../src/backends/plan-engine.js";
import { webGpuTargets } from "../../src/backends/webgpu/wgsl/machines.js";
import { printShader } from "../../src/backends/webgpu/wgsl/print.js";
import { dispatchesOf } from "../../src/backends/webgpu/wgsl/shader.js";
import { loadsIn } from "../../src/compiler/access.js";
import { Session } from "../../src/dsl/sessions/session.js";
import { prepare } from "../../src/train/train.js";

const likeCora = generateDataset({
  nodes: 2708,
  edgesPerNode: 2,
  features: 1433,
  wordsPerNode: 18,
});
const likePhoto = generateDataset({ nodes: 7650, edgesPerNode: 2, features: 745, wordsPerNode: 2 });

/** The launches of a training step after the first, each with its kernel as `code`. */
async function launchesOf(method, dataset, options = {}) {
  const submitted = [];
  const device = {
    target: webGpuTargets.gpu,
    memoryBytes: 2 ** 33,
    build: async (kernels) => kernels,
    allocate: () => ({}),
    record: (launches) => ({ submit: () => submitted.push(...launches), free() {} }),
    write() {},
    free() {},
    async read() {},
  };
  const { instance, task } = prepare(method, dataset, { evaluate: false, options });
  const [{ loss, updates }] = instance.phases;
  const session = new Session(new PlanEngine(device), { lengths: task.lengths });
  await task.start(session, instance.model);
  const step = await session.compile({ outputs: loss, updates });
  await step.run();
  submitted.length = 0;
  await step.run();
  return submitted;
}

const shaders = new WeakMap();
const shaderOf = (code) =>
  shaders.get(code) ?? shaders.set(code, printShader(code, "gpu")).get(code);

const countOf = (loops, sizes) =>
  loops.reduce((n, { extent }) => n * (extent.value ?? sizes[extent.slot]), 1);

test.each([
  ["BGRL", 150, bgrl],
  ["GRACE", 200, grace],
])("a step of %s on Cora has at most %d dispatches", async (_, most, method) => {
  const launches = await launchesOf(method, likeCora);
  // Only a sort takes more than one dispatch.
  expect(launches.filter(({ code }) => code.kind === "sort")).toEqual([]);
  expect(launches.length).toBeGreaterThan(50);
  expect(launches.length).toBeLessThanOrEqual(most);
  expect(Math.max(...launches.map(({ buffers }) => buffers.length))).toBeLessThanOrEqual(8);
});

test.each([
  ["BGRL", bgrl, {}],
  ["GRACE", grace, {}],
  ["a narrow GRACE", grace, { widths: [32, 16] }],
  ["GCN", gcn, {}],
])("on Photo, each long sum of %s has 56 workgroups or more", async (_, method, options) => {
  // A thin product becomes a fold in parts, whose bounds are computed.
  const isDeep = ({ code: { depth, reduction }, sizes }) =>
    depth ? countOf(depth, sizes) > 2048 : reduction?.range.end.kind === "call";
  const deep = (await launchesOf(method, likePhoto, options)).filter(isDeep);
  const workgroups = deep.map(({ code, sizes }) => dispatchesOf(shaderOf(code), sizes)[0].grid[0]);
  expect(workgroups.length).toBeGreaterThan(0);
  expect(Math.min(...workgroups)).toBeGreaterThanOrEqual(56);
});

test("GRACE sums its pairs within their products, and loads every operand as vec4", async () => {
  const products = (await launchesOf(grace, likeCora)).filter(({ code }) => code.depth);
  const summing = products.filter(({ code }) => code.sums);
  // Three matrices of pairs, each in three blocks.
  expect(summing.map(({ code }) => [code.sums.length, code.stores.length])).toEqual(
    Array(9).fill([2, 0]),
  );
  for (const { code } of products) {
    const { source } = shaderOf(code);
    const operands = loadsIn([code.left, code.right]).map(({ binding }) => binding);
    for (const binding of operands) expect(source).toContain(` b${binding}: array<vec4<f32>>`);
  }
});
