import { expect } from "vitest";
import { PlanEngine } from "../../../src/backends/plan-engine.js";
import { openWebGpuDevice } from "../../../src/backends/webgpu/open.js";
import { evaluate, Session } from "../../../src/dsl/sessions/session.js";
import { tensor } from "../../../src/dsl/variable.js";
import { axis } from "../../../src/ir/axis.js";
import { HostTensor } from "../../../src/ir/host-tensor.js";

export const hasSwiftShader = process.platform === "linux" && process.arch === "x64";

export async function inSession(options, use) {
  const session = new Session(new PlanEngine(await openWebGpuDevice(options), options.limits), {});
  try {
    return await use(session);
  } finally {
    await session.close();
  }
}

export const onWebGpu = (outputs, options = {}) =>
  inSession(options, (session) => session.evaluate(outputs));

/** Numbers in (-1, 1) from Park and Miller's generator. */
export function noise(count, seed = 1) {
  let state = 12345 * seed;
  const next = () => (state = (state * 48271) % 2147483647) / 2 ** 30 - 1;
  return Float32Array.from({ length: count }, next);
}

/** A name in capitals makes a data axis, whose length the kernels get only at run time. */
export const axesOf = (lengths) =>
  Object.entries(lengths).map(([name, length]) =>
    /^[A-Z]/.test(name) ? axis(name) : axis(name, length),
  );

export function filled(lengths, seed = 1) {
  const shape = Object.values(lengths);
  const count = shape.reduce((a, b) => a * b, 1);
  return tensor(new HostTensor(noise(count, seed), shape), axesOf(lengths));
}

/** Compares with the reference, to 1e-5 of the largest finite value that `scaleOf` reports. */
async function expectClose(outputs, options, scaleOf) {
  const expected = await evaluate(outputs, { backend: "reference" });
  const actual = await onWebGpu(outputs, options);
  for (const [name, { data, shape }] of Object.entries(expected)) {
    expect(actual[name].shape, name).toEqual(shape);
    const scale = scaleOf(data);
    const isClose = (want, got) =>
      Number.isFinite(Math.fround(want)) && !(data instanceof Int32Array)
        ? Math.abs(got - want) <= 1e-5 * scale(want)
        : Object.is(got, data instanceof Int32Array ? want : Math.fround(want));
    let wrong = "";
    data.forEach((want, at) => {
      const got = actual[name].data[at];
      if (!isClose(want, got) && wrong.length < 300) wrong += `[${at}] is ${got}, not ${want}. `;
    });
    expect(wrong, `${name}${wrong}`).toBe("");
  }
}

/** Errors are measured against each output's largest value, as suits sums. */
export const expectAgreement = (outputs, options = {}) =>
  expectClose(outputs, options, (data) => {
    const largest = data.reduce((a, b) => (Number.isFinite(b) ? Math.max(a, Math.abs(b)) : a), 0);
    return () => largest;
  });

/** Errors are measured against each element, except that a subnormal result may become 0. */
export const expectEachElement = (outputs, options = {}) =>
  expectClose(
    outputs,
    options,
    () => (want) => (Math.abs(want) < 2 ** -125 ? 1e-32 : Math.abs(want)),
  );
