import { describe, expect, test } from "vitest";
import { axis, createGraph, gcnLayer, generateDataset, gradients, parameter } from "arcgrad";
import { evaluate, parametersOf, state } from "arcgrad";
import { withoutBuilds } from "../support/checked-device.js";
import { inSession, sampler } from "../support/compare.js";
import { native, planOf } from "./support.js";

const [node, edge, width] = [axis("node"), axis("edge"), axis("width", 64)];
const { reals, index } = sampler({ node: 500, edge: 10_000 });
const [x, y] = [reals(node, width), reals(node, width)];
const [source, target] = [index([edge], node), index([edge], node)];
const weight = parameter([width, width], 0.1);
const scale = parameter([width], 1);
const ROWS_BYTES = 500 * 64 * 4;

describe("fusion", () => {
  test.each([
    ["an elementwise chain", x.mul(scale).add(y).tanh().maximum(0)],
    ["a reduction with its operand and its tail", x.mul(scale).exp().sum(width).log()],
    ["two reductions of one operand", [x.mul(scale).sum(width), x.mul(scale).max(width)]],
    ["a product with its operand and its epilogue", x.mul(scale).matmul(weight).add(y).tanh()],
    ["gather, scaling and segment sum", x.gather(source).mul(scale).mul(reals(edge)).sumBy(target)],
    ["a segment sum with its tail", x.gather(source).mul(scale).sumBy(target).add(y).maximum(0)],
    ["a dot product for each edge", x.gather(source).mul(scale).mul(y.gather(target)).sum(width)],
  ])("%s is one kernel", async (_, outputs) => {
    const plan = await planOf(outputs);
    expect(plan.kernels).toBe(1);
    expect(plan.unfusedKernels).toBeGreaterThan(2);
    expect(plan.largestBufferBytes).toBe(ROWS_BYTES);
  });

  test("an update with momentum is one kernel, in place", async () => {
    const velocity = state([width, width]);
    const next = velocity.mul(0.9).add(weight.tanh());
    const updates = [velocity.becomes(next), weight.becomes(weight.sub(next.mul(0.1)))];
    const plan = await planOf([], { updates });
    expect([plan.kernels, plan.plannedBytes]).toEqual([1, 2 * 64 * 64 * 4]);
  });

  test("a kernel is split to stay within the limit on bindings", async () => {
    const sum = Array.from({ length: 10 }, () => reals(node)).reduce((a, b) => a.add(b));
    expect((await planOf(sum)).kernels).toBe(1);
    expect((await planOf(sum, { limits: { maxBindings: 4 } })).kernels).toBe(5);
  });
});

describe("memory", () => {
  test("a deep chain of products takes turns in two buffers", async () => {
    let h = x;
    for (let layer = 0; layer < 12; layer++) h = h.matmul(weight).tanh();
    const plan = await planOf(h);
    expect([plan.kernels, plan.plannedBytes]).toEqual([12, 3 * ROWS_BYTES + 64 * 64 * 4]);
  });

  test("a plan that cannot fit is refused before it allocates, with its largest buffers", async () => {
    const huge = scale.broadcast([node, width]).mul(parameter([node], 1));
    const outputs = Array.from({ length: 500 }, (_, k) => huge.add(k));
    const options = { lengths: { node: 2 ** 24 } };
    await inSession(withoutBuilds(native), options, async (session, counts) => {
      const program = await session.compile({ outputs });
      await expect(program.run()).rejects.toThrow(
        /needs [\d.]+ TiB, but the device has .* largest buffers are f32\[node, width=64\] \(4.0 GiB, from .*fusion.test.ts:\d+\)/,
      );
      expect(counts.allocatedBytes).toBe(0);
    });
  });

  test("a tensor over the limit for one buffer is refused, with the limit named", async () => {
    const options = { limits: { maxBufferBytes: ROWS_BYTES - 4 } };
    await inSession(withoutBuilds(native), options, async (session, counts) => {
      await expect(session.evaluate(x.exp())).rejects.toThrow(
        /f32\[node, width=64\].*maxBufferBytes/,
      );
      expect(counts.allocatedBytes).toBe(0);
    });
  });
});

describe("a GCN layer and its gradient", () => {
  const arraysOf = (nodes, edgesPerNode) =>
    generateDataset({ nodes, edgesPerNode, features: 48 }).graph;
  const graph = createGraph(arraysOf(200, 15));
  const layer = gcnLayer(graph.feature, width);
  const loss = layer(graph, graph.x).tanh().square().mean();
  const outputs = [loss, ...Object.values(gradients(loss, parametersOf(layer)))];

  test("allocate nothing of size edges × features", async () => {
    const plan = await planOf([outputs, gradients(loss, graph.x)]);
    const messageBytes = arraysOf(200, 15).source.length * 48 * 4;
    expect(plan.largestBufferBytes).toBeLessThan(messageBytes / 8);
    expect(plan.plannedBytes).toBeLessThan(messageBytes);
  });

  test("are built once for graphs of different sizes", async () => {
    const modules = { layer };
    await inSession(native, { modules }, async (session, counts) => {
      const program = await session.compile({ outputs });
      for (const arrays of [arraysOf(30, 2), arraysOf(77, 4), arraysOf(9, 1)]) {
        const assignments = graph.assign(arrays);
        const wanted = await evaluate(outputs, { backend: "reference", modules, assignments });
        for (const [k, { data }] of (await program.run(assignments)).entries()) {
          const largest = Math.max(...wanted[k].data.map(Math.abs));
          const errors = data.map((value, at) => Math.abs(value - wanted[k].data[at]));
          expect(Math.max(...errors)).toBeLessThan(1e-5 * largest);
        }
      }
      expect(counts.builds).toBe(1);
    });
  });
});
