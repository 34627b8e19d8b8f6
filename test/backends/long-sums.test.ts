import { describe, expect, test } from "vitest";
import { axis, index, tensor } from "arcgrad";
import { openDevice } from "../../src/backends/open.js";
import { openWebGpuDevice } from "../../src/backends/webgpu/open.js";
import { inSession } from "../support/compare.js";

const COUNT = 2 ** 18;
const tenth = Math.fround(0.1);
const [row, side, pair] = [axis("row"), axis("side"), axis("pair", 2)];
const filled = (count, value, axes) => tensor(new Float32Array(count).fill(value), axes);

const devices = {
  native: () => openDevice("native"),
  wasm: () => openDevice("wasm"),
  "WebGPU's cpu schedule": () => openWebGpuDevice({ schedule: "cpu" }),
  "WebGPU's gpu schedule": () => openWebGpuDevice({ schedule: "gpu" }),
};

describe.each(Object.entries(devices))("on %s", (_, open) => {
  // With no parts, one thread has the whole of each sum.
  const evaluate = async (outputs) =>
    inSession(await open(), { limits: { foldParts: 1, productParts: 1 } }, (session) =>
      session.evaluate(outputs),
    );

  // One running f32 total would be off by 0.25%.
  test("long sums of equal terms do not drift", async () => {
    const [x, rows] = [filled(COUNT, tenth, [row]), filled(2 * COUNT, tenth, [row, pair])];
    const together = index(new Int32Array(COUNT), [row], axis("group", 1));
    const halves = filled(2 ** 9, tenth / 2, [side]);
    const [down, across] = [0, 1].map((place) => halves.broadcast([side, side], [place]));
    const sums = await evaluate({
      whole: x.sum(),
      segment: x.sumBy(together),
      rowsOfSegment: rows.sumBy(together),
      columns: rows.sum(0),
      nested: down.add(across).sum(),
      product: filled(2 * COUNT, 1, [row, axis("other", 2)]).T.matmul(rows),
    });
    for (const [name, { data }] of Object.entries(sums)) {
      for (const sum of data) expect(Math.abs(sum / (COUNT * tenth) - 1), name).toBeLessThan(2e-5);
    }
  });

  test("a long sum keeps an infinity or a NaN, and whole numbers stay exact", async () => {
    const firsts = [Infinity, -Infinity, NaN, 1];
    const data = Float32Array.from({ length: 4 * 5000 }, (_, k) => firsts[k] ?? 1);
    const x = tensor(data, [row, axis("column", 4)]);
    const together = index(new Int32Array(5000), [row], axis("group", 1));
    const sums = await evaluate([x.sumBy(together), filled(10_000, 1, [row, pair]).T.matmul(x)]);
    for (const { data } of sums) expect([...data.slice(0, 4)]).toEqual(firsts.with(-1, 5000));
  });
});

test("a product whose depth does not fit in i32 is refused by name", async () => {
  const device = await openDevice("native");
  for (const length of [undefined, 2 ** 16]) {
    const long = ["down", "across"].map((name) => axis(name, length));
    const operand = (own) =>
      [...long, own]
        .map((each, k) => filled(k < 2 ? 2 ** 16 : 2, 1, [each]).broadcast([...long, own]))
        .reduce((a, b) => a.add(b).tanh());
    const other = axis("other", 2);
    const product = operand(pair).contract(operand(other), [pair, other]);
    const run = inSession(device, {}, (session) => session.evaluate(product));
    await expect(run).rejects.toThrow(/4294967296 is too large for i32/);
  }
});
