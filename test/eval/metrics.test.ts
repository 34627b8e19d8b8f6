import { expect, test } from "vitest";
import { accuracy, meanAndDeviation } from "../../src/eval/metrics.js";

const labels = Int32Array.of(0, 1, 1, -1, 0);
const predictions = Int32Array.of(0, 1, 0, 0, 0);

test("accuracy covers a subset, or else every labelled item", () => {
  expect(accuracy(predictions, labels)).toBe(75);
  expect(accuracy(predictions, labels, Int32Array.of(1, 2))).toBe(50);
});

test("logits predict their largest entry, and the first of a tie", () => {
  const values = Float32Array.of(2, 1, -3, -2, 5, 4, 0, 1, 7, 7);
  expect(accuracy({ rows: 5, columns: 2, values }, labels)).toBe(75);
  const diverged = { rows: 5, columns: 2, values: values.with(3, NaN) };
  expect(() => accuracy(diverged, labels)).toThrow("item 1 hold NaN");
});

test("accuracy refuses what it cannot score", () => {
  expect(() => accuracy(predictions.subarray(1), labels)).toThrow("4 predictions for 5 labels");
  expect(() => accuracy(predictions, labels, new Int32Array())).toThrow("no items");
  expect(() => accuracy(predictions, labels, Int32Array.of(3))).toThrow("Item 3 has no label");
});

test("the deviation divides by the count", () => {
  expect(meanAndDeviation([2, 4, 4, 4, 5, 5, 7, 9])).toEqual({ mean: 5, deviation: 2 });
  expect(meanAndDeviation([81.5])).toEqual({ mean: 81.5, deviation: 0 });
  expect(() => meanAndDeviation([])).toThrow("no values");
});
