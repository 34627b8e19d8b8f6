import { afterEach, describe, expect, test, vi } from "vitest";
import { connect } from "../../../src/backends/webgpu/dawn/adapters.js";
import { finishesLongLoops } from "../../../src/backends/webgpu/dawn/loop-budget.js";
import { WebGpuDevice } from "../../../src/backends/webgpu/device.js";
import { openWebGpuDevice } from "../../../src/backends/webgpu/open.js";
import { printShader } from "../../../src/backends/webgpu/wgsl/print.js";
import { dispatchesOf } from "../../../src/backends/webgpu/wgsl/shader.js";
import { grad } from "../../../src/dsl/derivatives.js";
import { state } from "../../../src/dsl/variable.js";
import { axis } from "../../../src/ir/axis.js";
import { BackendError } from "../../../src/ir/errors.js";
import { expectAgreement, filled, inSession } from "./support.js";

const literal = (value, dtype = "i32") => ({ kind: "literal", value, dtype, args: [] });
const call = (fn, ...args) => ({ kind: "call", fn, dtype: args[0].dtype, args });
const counter = { kind: "counter", id: 0, dtype: "i32", args: [] };
const length = { kind: "size", slot: 0, dtype: "i32", args: [] };

/** Stores `value` at each position of binding 0. Any other binding is left unused. */
const filling = (value, bindings = 1) => ({
  kind: "loop",
  loops: [{ counter, extent: length }],
  stores: [{ binding: 0, offset: counter, value }],
  bindings: Array.from({ length: bindings }, (_, k) => ({ dtype: value.dtype, written: k === 0 })),
  sizeCount: 1,
});

async function run(device, kernel, count, given?) {
  const [code] = await device.build([kernel]);
  const buffers = given ?? kernel.bindings.map(() => device.allocate(4 * count));
  const bytes = buffers.map(() => 4 * count);
  const recording = device.record([{ code, buffers, bytes, sizes: [count] }]);
  const into = new (kernel.bindings[0].dtype === "f32" ? Float32Array : Int32Array)(count);
  recording.submit();
  await device.read([{ buffer: buffers[0], into }]);
  recording.free();
  for (const buffer of buffers) device.free(buffer);
  return into;
}

afterEach(() => vi.restoreAllMocks());

describe("limits", () => {
  test("a dispatch of over 65,535 workgroups is folded, and covers each point", async () => {
    const count = 65_536 * 128 + 77;
    const kernel = filling(counter);
    const [{ grid }] = dispatchesOf(printShader(kernel, "cpu"), [count]);
    expect(grid[0]).toBeLessThanOrEqual(65_535);
    expect(grid[1]).toBeGreaterThan(1);
    const values = await run(await openWebGpuDevice({ schedule: "cpu" }), kernel, count);
    expect(values.findIndex((value, at) => value !== at)).toBe(-1);
  });

  test("the device asks for more than the default limits, and for timestamps", async () => {
    const { gpu, target } = await openWebGpuDevice();
    expect(target.maxBindings).toBeGreaterThan(8);
    expect(target.maxBindings).toBeLessThanOrEqual(gpu.limits.maxStorageBuffersPerShaderStage);
    expect(target.maxBufferBytes).toBeLessThanOrEqual(gpu.limits.maxStorageBufferBindingSize);
    expect(gpu.features.has("timestamp-query")).toBe(true);
  });

  test("an expression of more tensors than bindings is cut to fit", () => {
    const terms = Array.from({ length: 20 }, (_, k) => filled({ Row: 5 }, k + 1));
    return expectAgreement({ y: terms.reduce((a, b) => a.add(b)) });
  });

  test("a binding over the limit is refused by the limit's name", async () => {
    const device = await openWebGpuDevice();
    const [code] = await device.build([filling(counter)]);
    const bytes = [device.target.maxBufferBytes + 4];
    const launch = { code, buffers: [device.allocate(0)], bytes, sizes: [1] };
    expect(() => device.record([launch])).toThrow(/maxStorageBufferBindingSize/);
  });

  test("the adapter in use passes the check for a loop budget", async () => {
    expect(await finishesLongLoops((await openWebGpuDevice()).gpu)).toBe(true);
  });
});

describe("shaders", () => {
  test("a binding may be unused or empty", async () => {
    const device = await openWebGpuDevice();
    expect([...(await run(device, filling(counter, 3), 3))]).toEqual([0, 1, 2]);
    expect([...(await run(device, filling(counter, 3), 0))]).toEqual([]);
  });

  const real = (value) => literal(value, "f32");
  test.each([
    ["overflow", call("mul", real(1e30), real(1e30)), Infinity],
    ["division by zero", call("div", real(-1), real(0)), -Infinity],
    ["the root of a negative", call("sqrt", real(-1)), NaN],
    ["NaN", real(NaN), NaN],
    ["negative zero", real(-0), -0],
    ["integer division by zero", call("quotient", literal(7), literal(0)), 7],
    ["integer overflow", call("quotient", literal(-(2 ** 31)), literal(-1)), -(2 ** 31)],
  ])("%s in a constant expression compiles", async (_, value, expected) => {
    expect([...(await run(await openWebGpuDevice(), filling(value), 1))]).toEqual([expected]);
  });

  test("equal kernels share a pipeline", async () => {
    const device = await openWebGpuDevice();
    const [first, second] = await device.build([filling(counter), filling(counter)]);
    expect(second.compute).toBe(first.compute);
  });

  test("an axis may be named by a word that WGSL reserves", () =>
    expectAgreement({ y: filled({ target: 3, self: 4 }).sum(1) }));

  test.each(["gpu", "cpu"])("windows and streamed blocks on the %s schedule", (schedule) => {
    const x = filled({ Row: 37, column: 8 });
    const loss = (z) => z.matmul(z.T).logSumExp(1).sum();
    const outputs = {
      gradient: grad(loss)(x),
      padded: x.pad(1, axis("wide", 16), 3),
      sliced: x.slice(1, axis("narrow", 4), 4),
    };
    const limits = { streamFrom: 8, blockElements: 400, minBlockRows: 4 };
    return expectAgreement(outputs, { schedule, limits });
  });
});

describe("the queue", () => {
  test("a step that updates in place is one submission, with no new bind group", async () => {
    const { gpu } = await openWebGpuDevice();
    const total = state([axis("item", 8)], 1);
    await inSession({}, async (session) => {
      const updates = [total.becomes(total.add(total.sum()))];
      const step = await session.compile({ outputs: total.sum(), updates });
      await step.run();
      const submit = vi.spyOn(Object.getPrototypeOf(gpu.queue), "submit");
      const bind = vi.spyOn(Object.getPrototypeOf(gpu), "createBindGroup");
      expect((await step.run()).item()).toBe(72);
      expect(submit).toHaveBeenCalledTimes(1);
      expect(bind).not.toHaveBeenCalled();
    });
  });

  test("a write comes after the work that was submitted before it", async () => {
    const device = await openWebGpuDevice();
    const [code] = await device.build([filling(counter)]);
    const buffer = device.allocate(12);
    device.record([{ code, buffers: [buffer], bytes: [12], sizes: [3] }]).submit();
    device.write(buffer, Int32Array.of(8, 9).subarray(1));
    const into = new Int32Array(3);
    await device.read([{ buffer, into }]);
    expect([...into]).toEqual([9, 1, 2]);
  });
});

describe("failures", () => {
  test("work that WebGPU drops is an error, and the device stays usable", async () => {
    const device = await openWebGpuDevice();
    const buffer = device.allocate(16);
    const aliased = run(device, filling(counter, 2), 4, [buffer, buffer]);
    await expect(aliased).rejects.toThrow(BackendError);
    await expect(aliased).rejects.toThrow(/while running kernels.*usage/s);
    expect([...(await run(device, filling(counter), 2))]).toEqual([0, 1]);
  });

  test("a refused allocation surfaces at the next read", async () => {
    const device = await openWebGpuDevice();
    device.allocate(2 ** 40);
    await expect(device.read([])).rejects.toThrow(/allocating 1099511627776 bytes/);
  });

  test("a kernel that cannot compile is an error", async () => {
    const device = await openWebGpuDevice();
    await expect(device.build([filling(counter, 200)])).rejects.toThrow(/compiling.*storage/s);
  });

  test("a lost device is an error", async () => {
    const { gpu, name } = await connect(process.env.ARCGRAD_ADAPTER?.toLowerCase());
    const device = new WebGpuDevice(gpu, { adapterName: name, schedule: "cpu", memoryBytes: 1e6 });
    const buffer = device.allocate(4);
    gpu.destroy();
    await expect(device.read([{ buffer, into: new Int32Array(1) }])).rejects.toThrow(/was lost/);
  });
});
