import { axis, openSession, tensor } from "arcgrad";
import { afterEach, expect, test, vi } from "vitest";
import { openWebGpuDevice } from "../../../src/backends/webgpu/open.js";
import { compareDevices, reportOf } from "../../../src/cli/benchmark/compare.js";
import { benchmarks } from "../../../src/cli/benchmark/programs.js";
import { BackendError } from "../../../src/ir/errors.js";
import { hasSwiftShader } from "../webgpu/support.js";

afterEach(() => vi.restoreAllMocks());

test.each([
  ["its data", 40_000],
  ["its result", 40_016],
])("a refused buffer for %s fails that call alone, and a retry succeeds", async (_, refused) => {
  const { gpu } = await openWebGpuDevice();
  const sessions = [
    await openSession({ backend: "webgpu" }),
    await openSession({ backend: "webgpu" }),
  ];
  const ones = (length) => tensor(new Float32Array(length).fill(1), [axis("item", length)]);
  const [small, large] = await Promise.all(
    [8, 10_000].map((n, k) =>
      sessions[k].compile({ outputs: ones(n).pad(0, axis("more", n + 4)) }),
    ),
  );
  const { createBuffer } = gpu;
  const full = vi
    .spyOn(Object.getPrototypeOf(gpu), "createBuffer")
    .mockImplementation((x) => createBuffer.call(gpu, x.size === refused ? { ...x, usage: 0 } : x));
  const total = (program) => program.run().then(({ data }) => data.reduce((a, b) => a + b), String);
  const failure = expect.stringMatching(`BackendError: .*allocating ${refused} bytes`);
  expect(await Promise.all([total(small), total(large)])).toEqual([8, failure]);
  full.mockRestore();
  expect(await total(large)).toBe(10_000);
  for (const session of sessions) await session.close();
});

test.runIf(hasSwiftShader)("a lost device is opened again", async () => {
  const options = { adapter: "swiftsh", schedule: "cpu" };
  const first = await openWebGpuDevice(options);
  first.gpu.destroy();
  await expect(first.forSession().read([])).rejects.toThrow(/was lost/);
  const second = await openWebGpuDevice(options);
  expect(second).not.toBe(first);
  expect(await openWebGpuDevice(options)).toBe(second);
  await second.read([]);
});

test("doctor --benchmark tells agreement from wrong values and from failures", async () => {
  const giving = (name, value) => ({
    name,
    measure: async (backend) => ({ values: [2, backend === "webgpu" ? value : 1], ms: 1 }),
  });
  const broken = { name: "broken", measure: () => Promise.reject(new BackendError("No room.")) };
  const programs = [
    benchmarks({ nodes: 16, widths: [4] })[0],
    giving("off", 1.001),
    giving("NaN", NaN),
    broken,
  ];
  const comparison = await compareDevices(programs);
  const verdicts = comparison.rows.map(({ verdict }) => verdict);
  expect(verdicts).toEqual(["agrees", "DIFFERS", "DIFFERS", "FAILS"]);
  expect(reportOf(comparison)).toMatch(/^adapter .*^off +DIFFERS +5.0e-4 .*^broken: No room.$/ms);
});
