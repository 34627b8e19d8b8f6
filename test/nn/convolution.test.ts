import { describe, expect, test } from "vitest";
import { axis, evaluate, gradients, jvp, tensor } from "arcgrad";
import { resize } from "arcgrad/parts";
import { convolve } from "../../src/nn/vision/convolution.js";
import { openNativeDevice } from "../../src/backends/native/device.js";
import { planOf } from "../compiler/support.js";
import { expectAgreement, sampler } from "../support/compare.js";
import { expectClose, flat, valuesOf } from "../support/values.js";

const image = axis("image");

function caseOf({ plane = [5, 6], taps = [3, 3], channels = [2, 3], ...sliding }) {
  const { wholes } = sampler({ image: 2 });
  const [from, to] = channels.map((length) => axis("channel", length));
  const x = wholes(image, axis("row", plane[0]), axis("column", plane[1]), from);
  const w = wholes(axis("tapRow", taps[0]), axis("tapColumn", taps[1]), from, to);
  const y = convolve(x, w, sliding);
  const g = wholes(...y.axes);
  const [dx, dw] = gradients(y.mul(g).sum(), [x, w]);
  return { x, w, g, y, dx, dw };
}

/** The output and both gradients, from the definition. */
function byLoops({ x, w, g }, { stride = 1, padding = 0 }) {
  const zeros = (values) => values.map((each) => (Array.isArray(each) ? zeros(each) : 0));
  const [y, dx, dw] = [g, x, w].map(zeros);
  const places = y.flatMap((rows, n) => rows.flatMap((row, r) => row.map((_, c) => [n, r, c])));
  const taps = w.flatMap((row, u) => row.map((_, v) => [u, v]));
  for (const [n, r, c] of places) {
    for (const [u, v] of taps) {
      const [a, b] = [r * stride + u - padding, c * stride + v - padding];
      x[n][a]?.[b]?.forEach((pixel, i) =>
        w[u][v][i].forEach((weight, o) => {
          y[n][r][c][o] += pixel * weight;
          dx[n][a][b][i] += g[n][r][c][o] * weight;
          dw[u][v][i][o] += g[n][r][c][o] * pixel;
        }),
      );
    }
  }
  return { y, dx, dw };
}

describe("convolve", () => {
  test("the output and both gradients are exact for every size, stride and padding", async () => {
    for (const taps of [
      [1, 1],
      [2, 3],
      [3, 3],
      [5, 4],
    ]) {
      for (const stride of [1, 2, 3]) {
        for (const padding of [0, 1, 3]) {
          const { y, dx, dw, ...given } = await valuesOf(caseOf({ taps, stride, padding }));
          const label = `${taps} by ${stride}, padded by ${padding}`;
          expect({ y, dx, dw }, label).toEqual(byLoops(given, { stride, padding }));
        }
      }
    }
  });

  const compiled = [
    { padding: 1, channels: [16, 16] },
    { padding: 1, stride: 2, channels: [3, 20] },
    { taps: [2, 2], stride: 2, channels: [170, 5] },
  ];

  test("native and WebGPU agree with the interpreter", async () => {
    for (const settings of compiled) {
      const { y, dx, dw } = caseOf(settings);
      await expectAgreement(await openNativeDevice(), { y, dx, dw });
    }
    const { y, dx, dw } = caseOf(compiled[1]);
    expect(await valuesOf([y, dx, dw], { backend: "webgpu" })).toEqual(await valuesOf([y, dx, dw]));
  });

  test("each direction is one product, and no patch is stored", async () => {
    for (const settings of compiled) {
      const { x, y, dx, dw } = caseOf({ ...settings, plane: [16, 16] });
      const { schedule, buffers } = await planOf([y, dx, dw]);
      const titles = schedule.map(({ title }) => title);
      expect(titles.filter((title) => /contract/.test(title))).toHaveLength(3);
      expect(titles.filter((title) => /sumBy|sort/.test(title))).toEqual([]);
      const patches = buffers.filter(({ type }) => /tap.*image|image.*tap/.test(type));
      expect(patches, `${x}`).toEqual([]);
    }
  });

  test("forward mode and second derivatives follow from the rule", async () => {
    const sliding = { stride: 2, padding: 1 };
    const { x, w, g, y, dx, dw } = caseOf(sliding);
    const [, tangent] = jvp((images) => convolve(images, w, sliding), x, x);
    // <dx, x> = <y, g> for all filters, so their gradients are equal too.
    const mixed = gradients(dx.mul(x).sum(), w);
    expect(await valuesOf([tangent, mixed]), `${g}`).toEqual(await valuesOf([y, dw]));
  });

  test("mistakes are named", () => {
    const { x, w } = caseOf({});
    expect(() => caseOf({ taps: [7, 3] })).toThrow(/are larger than .* add padding/);
    expect(() => convolve(x, w, { stride: 0 })).toThrow(/stride must be a whole number/);
    expect(() => convolve(x.sum(0), w)).toThrow(/needs the axes \[image, row, column, channel]/);
    expect(() => convolve(convolve(x, w), w)).toThrow(/built for the last axis channel=2/);
  });
});

test("resize gives PyTorch's antialiased bilinear values", async () => {
  const line = (values) =>
    tensor([[values.map((x) => [x])]], ["image", "row", "column", "channel"]);
  const [wider, narrower] = await evaluate(
    [resize(line([0, 4]), 1, 4), resize(line([0, 7, 14, 28]), 1, 2)],
    { backend: "reference" },
  );
  expect(flat(wider)).toEqual([0, 1, 3, 4]);
  expectClose(narrower, [5, 19]);
});
