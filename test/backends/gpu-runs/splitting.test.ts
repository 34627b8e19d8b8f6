import { describe, expect, test } from "vitest";
import { openDevice } from "../../../src/backends/open.js";
import { SplittingEngine } from "../../../src/backends/splitting/engine.js";
import { grad } from "../../../src/dsl/derivatives.js";
import { evaluate, Session } from "../../../src/dsl/sessions/session.js";
import { index, state } from "../../../src/dsl/variable.js";
import { axis } from "../../../src/ir/axis.js";
import { checkCases } from "../../fuzz/check.js";
import { generateCase } from "../../fuzz/generate.js";
import { watch } from "../../support/checked-device.js";
import { filled } from "../webgpu/support.js";

const wasm = await openDevice("wasm");

/** Rows of 7 and pages of 256 elements, so that rows lie across the borders. */
const limits = { maxBufferBytes: 1024, maxBindings: 8, foldParts: 8, productParts: 8 };
const [x, y, z] = [1, 2, 3].map((seed) => filled({ Node: 100, feature: 7 }, seed));
const weights = filled({ feature: 7, hidden: 6 });
const endsBy = (step) =>
  index(
    Int32Array.from({ length: 80 }, (_, edge) => (edge * step) % 100),
    ["Edge"],
    x.axes[0],
  );
const [source, target] = [endsBy(37), endsBy(11)];

async function evaluateSplit(outputs, own = limits, flops?) {
  const { device, counts, checkGuards } = watch(wasm, own.maxBindings);
  const session = new Session(new SplittingEngine(device, own, flops), {});
  const values = await session.evaluate(outputs).finally(() => session.close());
  await checkGuards();
  return { values, launches: counts.launches };
}

const closeTo = ({ data }) => [...data].map((value) => expect.closeTo(value, 4));

describe("a tensor past the limit of one buffer", () => {
  test.each([
    ["elementwise functions", x.mul(y).add(z).tanh()],
    ["a transpose", x.T.add(1)],
    ["a window", x.pad(1, axis("wide", 9), 1)],
    ["sums along rows", x.mul(y).sum(1)],
    ["a product", x.matmul(weights)],
    ["a gather", x.gather(source)],
    ["message passing", x.gather(source).sumBy(target)],
  ])("gives the unsplit bits in %s", async (_, output) => {
    const whole = await evaluateSplit(output, { ...limits, maxBufferBytes: 2 ** 20 });
    const split = await evaluateSplit(output);
    expect(split.values).toEqual(whole.values);
    expect(split.launches).toBeGreaterThan(whole.launches);
  });

  const loss = (x) => x.matmul(x.T).logSumExp(1).mean();
  test.each([
    ["a total", x.add(y).max()],
    ["a sum over more pages than bindings", x.mul(y).mul(z).mul(x.exp().cos()).sum(0), 5],
    ["a product over all rows", x.T.matmul(y.mul(z).rename(1, axis("other", 7)))],
    ["streamed pairs", grad(loss)(x)],
  ])("gives the unsplit values in %s", async (_, output, maxBindings = 8) => {
    const { values } = await evaluateSplit(output, { ...limits, maxBindings });
    expect([...values.data]).toEqual(closeTo(await evaluate(output, { backend: "reference" })));
  });

  test("is updated in place, read and profiled", async () => {
    const total = state(x.axes, 1);
    const session = new Session(new SplittingEngine(wasm, limits), {});
    const step = await session.compile({ outputs: [], updates: [total.becomes(total.add(x))] });
    await step.run();
    expect((await step.profile()).map(({ ms }) => ms >= 0)).toEqual([true]);
    const expected = await evaluate(x.add(1).add(x), { backend: "reference" });
    expect([...(await session.read(total)).data]).toEqual(closeTo(expected));
    await session.close();
  });

  test("is refused by name where one kernel needs all of its many pages", () =>
    expect(evaluateSplit(x.gather(source), { ...limits, maxBufferBytes: 64 })).rejects.toThrow(
      /f32\[.*, feature=7\].*maxBufferBytes = 64 B. It cannot be split/,
    ));

  test("gives the reference's values in random programs", async () => {
    const cases = Array.from({ length: 12 }, (_, seed) => generateCase(seed)).map((each) => {
      return { ...each, limits: { ...each.limits, maxBindings: 8, maxBufferBytes: 256 } };
    });
    const run = (await checkCases(cases, wasm)).filter((x) => !/cannot be split/.test(x.problem));
    expect(run.length).toBeGreaterThan(8);
    expect(run.filter(({ status }) => status === "failed")).toEqual([]);
  });

  test("gives the unsplit values on WebGPU", async () => {
    const output = x.gather(source).sumBy(target).sum(1);
    const { data } = await evaluate(output, { backend: "webgpu", limits });
    expect([...data]).toEqual(closeTo(await evaluate(output, { backend: "reference" })));
  });
});

test("a launch of too much arithmetic runs in pieces, with the same bits", async () => {
  const output = x.matmul(weights);
  const whole = await evaluateSplit(output, {});
  const pieces = await evaluateSplit(output, {}, (2 * 100 * 7 * 6) / 4);
  expect(pieces).toEqual({ values: whole.values, launches: 4 * whole.launches });
});
