/** The parts of the schedule for GPUs that small programs reach only under small limits. */
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { PlanEngine } from "../../../src/backends/plan-engine.js";
import { WebGpuDevice } from "../../../src/backends/webgpu/device.js";
import { openWebGpuDevice } from "../../../src/backends/webgpu/open.js";
import {
  kernelDigest,
  shaderSetting,
  storeChoices,
} from "../../../src/backends/webgpu/tuning/stored.js";
import { tuneKernels } from "../../../src/backends/webgpu/tuning/tune.js";
import { variantNames } from "../../../src/backends/webgpu/tuning/variants.js";
import { evaluate, Session } from "../../../src/dsl/sessions/session.js";
import { index, state, tensor } from "../../../src/dsl/variable.js";
import { axis, range } from "../../../src/ir/axis.js";
import { expectAgreement, filled, inSession, onWebGpu } from "./support.js";

const { gpu } = await openWebGpuDevice({ schedule: "gpu" });
const deviceWith = (setting) =>
  new WebGpuDevice(gpu, { adapterName: "test", schedule: "gpu", memoryBytes: 2 ** 30, ...setting });

async function compiledOn(device, outputs, limits = {}) {
  const session = new Session(new PlanEngine(device, limits), {});
  onTestFinished(() => session.close());
  return session.compile({ outputs });
}

const sourcesOf = (program) => program.explain().schedule.map(({ source }) => source);

test("a product sums its block along both sides, over more tiles than parts", async () => {
  const pairs = filled({ Row: 301, k: 4 })
    .matmul(filled({ k: 4, Column: 203 }, 2))
    .exp();
  const outputs = { rows: pairs.sum(1), columns: pairs.sum(0) };
  const options = {
    schedule: "gpu",
    limits: { blockElements: 1, minBlockRows: 192, foldParts: 2 },
  };
  await expectAgreement(outputs, options);
  const { buffers } = await inSession(options, async (session) =>
    (await session.compile({ outputs })).explain(),
  );
  expect(buffers[0].bytes).toBe(301 * 4 * 4);
});

test("a small update that cannot go in place still reaches its variable", async () => {
  const side = axis("side", 2);
  const x = state([side, side]);
  const swapped = await inSession({ schedule: "gpu" }, async (session) => {
    await session.set([
      x.assign([
        [1, 2],
        [3, 4],
      ]),
    ]);
    await (await session.compile({ outputs: [], updates: [x.becomes(x.T)] })).run();
    return session.evaluate(x);
  });
  expect(swapped.toArray()).toEqual([
    [1, 3],
    [2, 4],
  ]);
});

test.runIf(gpu.features.has("subgroups"))("subgroups change no bit of a fold", async () => {
  const outputs = [filled({ Row: 9, Column: 1001 }).sum(1), filled({ Item: 1001, k: 5 }).sum(0)];
  const [plain, shuffling] = await Promise.all(
    [false, true].map((subgroups) =>
      compiledOn(deviceWith({ subgroups }), outputs, { foldParts: 1 }),
    ),
  );
  expect(sourcesOf(plain).join()).not.toContain("subgroup");
  expect(sourcesOf(shuffling).join()).toContain("subgroupShuffleXor");
  expect(await shuffling.run()).toEqual(await plain.run());
});

test("finite programs do not depend on what a driver makes of an infinity", async () => {
  const device = deviceWith({ schedule: "cpu" });
  const print = device.shaders.print.bind(device.shaders);
  device.shaders.print = (kernel) => {
    const shader = print(kernel);
    const source = shader.source.replace(/from_bits\(0x[7f]f800000u\)/g, "from_bits(0u)");
    return { ...shader, source };
  };
  const x = filled({ Row: 9, Column: 7 }).sub(3);
  const outputs = [x.max(1), x.neg().min(0), x.logSumExp(1), x.topK(-1, 2).values];
  const streamed = filled({ Row: 9, k: 1 })
    .matmul(filled({ k: 1, Column: 7 }, 2))
    .sub(200);
  outputs.push(streamed.logSumExp(0));
  const limits = { blockElements: 1, minBlockRows: 4 };
  const actual = await (await compiledOn(device, outputs, limits)).run();
  for (const [k, { data }] of (await evaluate(outputs, { backend: "reference" })).entries()) {
    expect([...actual[k].data]).toEqual([...data].map((value) => expect.closeTo(value, 3)));
  }
});

test("exp stays within 1e-6 if the built-in is as far off as WGSL allows", async () => {
  const device = deviceWith({ schedule: "cpu" });
  const print = device.shaders.print.bind(device.shaders);
  const worst = "fn worst(x: f32) -> f32 { return exp(x) * (1 + (3 + 2 * abs(x)) * 0x1p-23f); }";
  device.shaders.print = (kernel) => {
    const shader = print(kernel);
    return { ...shader, source: `${shader.source.replace(/\bexp\(/g, "worst(")}\n${worst}` };
  };
  const xs = Float32Array.from({ length: 1000 }, (_, k) => -87 + 0.1757 * k);
  const { data } = await (await compiledOn(device, tensor(xs, ["x"]).exp())).run();
  const errors = [...xs].map((x, k) => Math.abs(data[k] / Math.exp(x) - 1));
  expect(Math.max(...errors)).toBeLessThan(1e-6);
  expect((await onWebGpu(tensor([0], ["x"]).exp())).item()).toBe(1);
});

test("every variant of the schedule gives the same bits, where no segment is long", async () => {
  const y = filled({ Row: 70, k: 37 }).matmul(filled({ k: 37, column: 72 }, 2));
  const parity = index(
    range(70).map((row) => row % 2),
    [y.axes[0]],
    axis("group", 2),
  );
  const outputs = [filled({ Row: 70, width: 132 }).sumBy(parity), y, filled({ n: 260 }).exp()];
  const usual = await compiledOn(deviceWith({}), outputs);
  for (const name of variantNames("gpu").filter((each) => each !== "no subgroups")) {
    const tuned = await compiledOn(deviceWith({ tuning: { variantOf: () => name } }), outputs);
    expect(sourcesOf(tuned), name).not.toEqual(sourcesOf(usual));
    expect(await tuned.run(), name).toEqual(await usual.run());
  }
});

test("tuning keeps a variant that is clearly quicker, unless it gives another result", async () => {
  const device = deviceWith({});
  const outputs = filled({ Row: 8, k: 8 }).mul(2);
  const tune = (timeOf, resultOf = (_size) => 1) =>
    tuneKernels(device.shaders, async () => {
      const timings = await (await compiledOn(device, outputs)).profile();
      expect(timings[0].ms).toBeGreaterThan(0);
      const size = Number(/workgroup_size\((\d+)\)/.exec(timings[0].source)[1]);
      return { timings: [{ ...timings[0], ms: timeOf(size) }], result: resultOf(size) };
    });
  expect((await tune((size) => size)).kernels).toMatchObject([
    { usualMs: 128, variant: "groups of 64", tried: { "groups of 256": 256, "runs of 1": 128 } },
  ]);
  expect((await tune((size) => 1e4 + size)).kernels[0].variant).toBeUndefined();
  const faulty = await tune(
    (size) => size,
    (size) => (size === 64 ? NaN : 1),
  );
  expect(faulty.kernels[0].variant).toBeUndefined();
  expect(faulty.warnings).toEqual([expect.stringContaining("groups of 64")]);
  expect(device.shaders.tuning).toBeUndefined();
});

test("a tuning is kept by adapter, is named by the device, and can be asked for again", async () => {
  const folder = mkdtempSync(join(tmpdir(), "arcgrad-tuning-"));
  vi.stubEnv("ARCGRAD_CACHE", folder);
  onTestFinished(() => {
    vi.unstubAllEnvs();
    rmSync(folder, { recursive: true });
  });
  const adapter = { adapterName: "one", schedule: "gpu" };
  const outputs = filled({ Row: 8, k: 8 }).mul(2);
  let digest;
  const spy = { id: "", variantOf: (kernel) => void (digest = kernelDigest(kernel)) };
  await compiledOn(deviceWith({ tuning: spy }), outputs);
  const sizeUnder = async (env) => {
    const [source] = sourcesOf(await compiledOn(deviceWith(shaderSetting(adapter, env)), outputs));
    return Number(/workgroup_size\((\d+)\)/.exec(source)[1]);
  };

  storeChoices(adapter, { [digest]: "groups of 64" });
  const [id] = /\w+$/.exec(deviceWith(shaderSetting(adapter, {})).description);
  storeChoices(adapter, { [digest]: "groups of 256" });
  expect(await sizeUnder({})).toBe(256);
  expect(await sizeUnder({ ARCGRAD_TUNING: id })).toBe(64);
  expect(await sizeUnder({ ARCGRAD_TUNING: "off" })).toBe(128);
  expect(shaderSetting({ ...adapter, adapterName: "another" }, {}).tuning).toBeUndefined();

  writeFileSync(join(folder, "cut.json"), '{"format": "arcgrad-tun');
  const under =
    (env, schedule = "gpu") =>
    () =>
      shaderSetting({ ...adapter, schedule }, env);
  expect(under({ ARCGRAD_TUNING: join(folder, "cut.json") })).toThrow("is not a tuning");
  expect(under({ ARCGRAD_TUNING: "0123456789ab" })).toThrow("does not exist");
  expect(under({ ARCGRAD_TUNING: id }, "cpu")).toThrow("not for the cpu schedule");
  expect(under({ ARCGRAD_SUBGROUPS: "1" })).toThrow("Set it to on or off");
});
