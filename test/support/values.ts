/** Computing small tensors and comparing their values. */
import { evaluate, HostTensor, openSession } from "arcgrad";
import { expect, onTestFinished } from "vitest";

/** The values of a tree of tensors as nested arrays, by default from the reference back end. */
export const valuesOf = async (tensors, options = {}) =>
  JSON.parse(JSON.stringify(await evaluate(tensors, { backend: "reference", ...options }), finite));

function finite(_, value) {
  if (typeof value === "number" && !Number.isFinite(value)) throw new Error(`Computed ${value}`);
  return value;
}

/** A session that lasts for one test. */
export async function sessionFor(options = {}) {
  const session = await openSession({ backend: "reference", ...options });
  onTestFinished(() => session.close());
  return session;
}

export const flat = (value) =>
  value instanceof HostTensor ? [...value.data] : [value].flat(Infinity);

export const largest = (value) => flat(value).reduce((top, x) => Math.max(top, Math.abs(x)), 0);

export const meanOf = (values) => values.reduce((sum, x) => sum + x, 0) / values.length;

/** The tolerance is relative to the largest expected value. */
export function expectClose(actual, expected, tolerance = 1e-9, label = "") {
  const [got, wanted] = [flat(actual), flat(expected)];
  expect(got.length, label).toBe(wanted.length);
  const error = largest(got.map((value, at) => value - wanted[at]));
  expect(error, label).toBeLessThanOrEqual(tolerance * largest(wanted));
}
