import { expect, test } from "vitest";
import { axis, batchNorm, dropout, full, gradients, linear, mlp, randomKey } from "arcgrad";
import { addAll, repeat, scalar, tensor, training } from "arcgrad";
import { described, requireKnown } from "../../src/dsl/checks.js";

const width = axis("width", 2);
const x = tensor([1, 2], [width]);
const circular = { rows: [] };
circular.rows.push(circular);
const wrong = {
  text: "a word ".repeat(100_000),
  list: Array(100_000).fill("entry"),
  typed: new Float32Array(100_000).fill(0.5),
  nested: { data: new Float32Array(100_000), shape: [100_000], dtype: "f32" },
  integer: 10n ** 5000n,
  circular,
};

const calls = {
  tensor: (value) => tensor([1, value], [width]),
  axis: (value) => axis("width", value),
  full: (value) => full([width], value),
  add: (value) => x.add(value),
  sum: (value) => x.sum(value),
  slice: (value) => x.slice(width, width, value),
  clamp: (value) => x.clamp(value, 1),
  randomKey: (value) => randomKey(value),
  split: (value) => randomKey(0).split(value),
  repeat: (value) => repeat(value, x, (same) => same),
  dropout: (value) => dropout(x, value, training(randomKey(0))),
  batchNorm: (value) => batchNorm(width, { decay: value }),
  linear: (value) => linear(width, width, { init: value }),
  mlp: (value) => mlp([width, 2, width], { norm: value }),
};

test.each(Object.keys(calls))("%s quotes a large argument briefly", (name) => {
  for (const value of Object.values(wrong)) {
    expect(() => calls[name](value)).toThrow(/^\w+: .{10,400}$/);
  }
});

test("long names and long lists are cut", () => {
  const names = Array.from({ length: 5000 }, (_, k) => `name${k}`);
  expect(() => requireKnown("f", { [wrong.text]: 1 }, names)).toThrow(/^.{10,400} and \d+ more/);
  expect(() => x.sum(axis("n".repeat(1e5), 3))).toThrow(/^sum: .{10,400}$/);
  expect(() => addAll([...Array(5000).fill(x), x.toI32()])).toThrow(/^addAll: .{10,500}$/);
  expect(described("short")).toBe('"short"');
  expect(described(Object.create(null))).toBe("an object");
});

test("data and trees that contain themselves are refused by name", () => {
  const loop = [];
  loop.push(loop);
  expect(() => tensor(loop, [width])).toThrow(/contains itself/);
  expect(() => gradients(scalar(1), circular)).toThrow(/contains itself/);
});
