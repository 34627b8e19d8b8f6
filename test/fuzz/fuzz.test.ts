import { describe, expect, test } from "vitest";
import { openWebGpuDevice } from "../../src/backends/webgpu/open.js";
import { openDevice } from "../../src/backends/open.js";
import { reverseRules } from "../../src/autodiff/rules.js";
import { compile } from "../../src/compiler/compile.js";
import { range } from "../../src/ir/axis.js";
import { signatures } from "../../src/ir/scalar-functions.js";
import { variants } from "../backends/cpu/variants.js";
import { describeCase, fuzz } from "./campaign.js";
import { openDevices } from "./devices.js";
import { generateCase, nodesOf } from "./generate.js";

const native = await openDevice("native");
const on = (device) => () => ({ device, flags: `--backend ${device.backend}` });
const cases = range(400).map(generateCase);

describe("the generator", () => {
  const operations = cases.flatMap(({ program }) => nodesOf(program)).map(({ op }) => op);
  const found = (field) => new Set(operations.flatMap((op) => op[field] ?? []));

  test("covers every primitive, scalar function and reducer", () => {
    expect(found("kind")).toEqual(new Set(Object.keys(reverseRules)));
    expect([...found("fn")]).toEqual(expect.arrayContaining(Object.keys(signatures)));
    expect(found("reducer")).toEqual(new Set(["sum", "max", "min", "logSumExp"]));
  });

  test("reaches setup stages, block loops, host calls, split sums, copied updates and row updates", () => {
    const plans = cases
      .slice(0, 150)
      .map(({ program, limits }) => compile(program, { ...native.target, ...limits }));
    const steps = plans.flatMap((plan) => plan.steps);
    const computed = steps.flatMap((step) => step.computes ?? []).map(({ op }) => op.kind);
    expect(plans.some(({ setup }) => setup.length > 0)).toBe(true);
    expect(new Set(steps.map((step) => step.kind))).toEqual(new Set(["launch", "blocks", "host"]));
    expect(computed).toEqual(
      expect.arrayContaining(["partialReduce", "partialContract", "alias", "putRows"]),
    );
  });

  test("gives the same case for a seed", () => {
    expect(describeCase(generateCase(7))).toBe(describeCase(cases[7]));
  });
});

test("a planted fault is found, shrunk to one operation, and can be replayed", async () => {
  const weight = ({ program }) => nodesOf(program).length;
  const { seed } = cases
    .filter(({ program }) => nodesOf(program).some(({ op }) => op.fn === "sin"))
    .reduce((a, b) => (weight(b) < weight(a) ? b : a));
  const plant = (kernel) => {
    const copy = { ...structuredClone(kernel), key: `planted ${kernel.key}` };
    const parts = new Set([copy]);
    for (const part of parts) {
      if (part.fn === "sin") part.fn = "cos";
      for (const inner of Object.values(part)) if (typeof inner === "object") parts.add(inner);
    }
    return copy;
  };
  const faulty = Object.create(native);
  faulty.build = (kernels) => native.build(kernels.map(plant));
  const { reports } = await fuzz(on(faulty), { seed, count: 1 });
  expect(reports).toHaveLength(1);
  expect(reports[0]).toMatch(/on native, result 0 is .*\n%0: .*\n%1: .* = sin\(%0\)\nreturn %1\n/);
  expect(reports[0]).toContain(`npm run fuzz -- --backend native --seed ${seed} --count 1`);
});

async function expectClean(device, seed, count) {
  const tally = await fuzz(on(device), { seed, count });
  expect(tally.reports.join("\n\n")).toBe("");
  expect(tally.isClean, tally.summary()).toBe(true);
}

test("random programs agree with the reference on native", () => expectClean(native, 0, 40));

test("a share of the batches is built as for users, and the summary tells how many", async () => {
  const deviceFor = await openDevices({ backend: "native", optimised: 10 });
  expect(range(30).filter((batch) => deviceFor(batch) === deviceFor(0))).toEqual([0, 10, 20]);
  const tally = await fuzz(() => deviceFor(1), { seed: 0, count: 2 });
  expect(tally.summary()).toMatch(/2 with --backend native --optimised 0\n2 programs: 2 passed/);
});

test("random programs agree with the reference on wasm", async () =>
  expectClean(await openDevice("wasm"), 300, 60));

test.each(variants.slice(1, -1))("random programs agree with $title", async ({ open }) =>
  expectClean(await open(), 100, 8),
);

test.each(["gpu", "cpu"])("random programs agree on WebGPU's %s schedule", async (schedule) =>
  expectClean(await openWebGpuDevice({ schedule }), 200, 4),
);
