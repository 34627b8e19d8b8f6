import { beforeAll, describe, expect, test } from "vitest";
import { axis, evaluate, randomKey, tensor } from "arcgrad";
import { openDevice } from "../../../src/backends/open.js";
import { Tensor } from "../../../src/dsl/tensor.js";
import { HostRandom } from "../../../src/data/core/host-random.js";
import { range } from "../../../src/ir/axis.js";
import * as ir from "../../../src/ir/build.js";
import { signatures } from "../../../src/ir/scalar-functions.js";
import { evaluateOn, inSession } from "../../support/compare.js";
import { cpuBackends, variants } from "./variants.js";

const SMALLEST_NORMAL = 2 ** -126;
const LARGEST = 3.4028234663852886e38;

const random = new HostRandom(0);
const bothSigns = (values) => values.flatMap((x) => [x, -x]);
const special = [NaN, ...bothSigns([0, 1, Infinity, LARGEST, SMALLEST_NORMAL])];
const neighbours = (x) => [x * (1 - 2 ** -23), x, x * (1 + 2 ** -23)];
const branchPoints = [
  0.34,
  Math.SQRT1_2,
  Math.SQRT2,
  1,
  10,
  87.3,
  88.72,
  104,
  4096,
  2 ** 23,
  2 ** 31,
];
const realLine = [
  ...special,
  ...bothSigns([
    ...range(253 * 12).map((k) => 2 ** (-126 + (k + random.uniform()) / 12)),
    ...range(3000).map((k) => random.uniform() * (k % 2 ? 4 : 110)),
    ...range(24).flatMap((k) => [1 + 2 ** -k, 1 - 2 ** -k]),
    ...range(3000).map((k) => (k * Math.PI) / 2),
    ...branchPoints.flatMap(neighbours),
  ]),
];
const edgeCases = {
  f32: [
    ...special,
    ...bothSigns([2, 3, 0.5, 0.999, 2.5, 7, 1e-3, 20, 200, 1e18, 1e-18, 2 ** 24 + 2]),
  ],
  i32: [0, 2 ** 24 + 1, -(2 ** 31), ...bothSigns([1, 2, 7, 46341, 123456789, 2 ** 31 - 1])],
  bool: [0, 1],
};

/** The error allowed, in units of 2^-24 of the value y. Any function not listed is rounded correctly. */
const allowedErrors = {
  exp: () => 3,
  expm1: () => 6,
  log: () => 4,
  log1p: () => 6,
  tanh: () => 6,
  asinh: () => 8,
  sigmoid: () => 4,
  erf: () => 8,
  // Near a zero, what counts is the error of taking off multiples of π.
  sin: (y, x) => 4 + Math.min(Math.abs(x), 4096) / 2 ** 22 / y,
  cos: (y, x) => 4 + Math.min(Math.abs(x), 4096) / 2 ** 22 / y,
  pow: (y) => 4 + 3 * Math.abs(Math.log(y)),
  logAddExp: (y, a, b) =>
    2 + (4 * Math.exp(-Math.abs(a - b) || 0) * (1 + Math.abs(a - b) || 1)) / y || 2,
};

/** Each choice of one value from each list, as one list for each place. */
const combinations = (lists) =>
  lists.reduce(
    (columns, list) => [
      ...columns.map((column) => column.flatMap((x) => list.map(() => x))),
      (columns[0] ?? [0]).flatMap(() => list),
    ],
    [],
  );

const calls = Object.entries(signatures).flatMap(([fn, { inputs, generic = ["f32"] }]) =>
  generic.map((chosen) => {
    const dtypes = inputs.map((dtype) => (dtype === "T" ? chosen : dtype));
    const isRealUnary = `${dtypes}` === "f32";
    const columns = isRealUnary ? [realLine] : combinations(dtypes.map((d) => edgeCases[d]));
    const operands = columns.map((column, k) => {
      const data = dtypes[k] === "f32" ? Float32Array.from(column) : column;
      return tensor(data, [axis(`${dtypes}`)], { dtype: dtypes[k] }).node;
    });
    return { title: `${fn}(${dtypes})`, fn, operands, result: new Tensor(ir.map(fn, ...operands)) };
  }),
);
const results = calls.map(({ result }) => result);
const expected = await evaluate(results, { backend: "reference" });

function wrongElements({ fn, operands, result }, wanted, got) {
  return [...wanted.data].flatMap((exact, at) => {
    const [value, args] = [got.data[at], operands.map(({ op }) => op.leaf.value.data[at])];
    const rounded = result.dtype === "f32" ? Math.fround(exact) : exact;
    if (value === rounded || Object.is(value, rounded)) return [];
    // An overflow is one step past the largest number.
    const bounded = Math.abs(value) === Infinity ? Math.sign(value) * 2 ** 128 : value;
    const [size, error] = [Math.abs(exact), Math.abs(bounded - exact)];
    const isFlushed = size < 2 * SMALLEST_NORMAL && Math.abs(value) < 2 * SMALLEST_NORMAL;
    if (result.dtype === "f32" && isFlushed) return [];
    if (error <= (allowedErrors[fn]?.(size, ...args) ?? 0) * size * 2 ** -24) return [];
    return `(${args}) gives ${value}, not ${exact}: ${(error / size) * 2 ** 24} units`;
  });
}

describe.each(variants)("scalar functions with $title", ({ title, open }) => {
  let device, actual;
  beforeAll(async () => {
    device = await open();
    expect(device.description).toContain(title);
    actual = await evaluateOn(device, results);
  });

  test("each matches the reference at every magnitude and at special values", () => {
    const wrong = calls.flatMap((call, k) =>
      wrongElements(call, expected[k], actual[k])
        .slice(0, 3)
        .map((text) => `${call.title} ${text}`),
    );
    expect(wrong).toEqual([]);
  });

  test("random draws equal the reference's bit for bit", async () => {
    const [row, draw] = [axis("row", 3), axis("draw", 1001)];
    const key = randomKey(2 ** 32 - 5).fold(3);
    const draws = [
      key.uniform([row, draw]),
      key.bernoulli([draw, row], 0.3),
      key.choice([draw], draw),
      key.permutation(draw),
    ];
    const lists = (values) => values.map((value) => value.toArray());
    const wanted = await evaluate(draws, { backend: "reference" });
    expect(lists(await evaluateOn(device, draws))).toEqual(lists(wanted));
  });
});

test("on native a subnormal argument counts as 0, and JavaScript keeps its own subnormals", async () => {
  const tiny = Float32Array.of(1e-44, 1e-40);
  const logs = await evaluateOn(await openDevice("native"), tensor(tiny, ["x"]).log());
  expect(logs.toArray()).toEqual([-Infinity, -Infinity]);
  expect(Math.fround(tiny[1] / 2)).toBeGreaterThan(0);
});

test("on wasm, which cannot flush them, subnormal arguments keep their logarithms", async () => {
  const tiny = Float32Array.of(1e-44, 1e-40);
  const { data } = await evaluateOn(await openDevice("wasm"), tensor(tiny, ["x"]).log());
  data.forEach((value, k) => expect(value).toBeCloseTo(Math.log(tiny[k]), 4));
});

test.each(cpuBackends)("%s gives the same bits for a scalar as in a vector", async (backend) => {
  const device = await openDevice(backend);
  const samples = {
    f32: [0.7, -2.5, NaN, Infinity],
    i32: [-7, 3, 0, -(2 ** 31)],
    bool: [1, 0, 0, 1],
  };
  const lane = axis("lane", 2);
  const leaves = Object.entries(samples).map(([dtype, values]) => [
    dtype,
    range(3).map((place) =>
      [[], [lane]].map((axes) => {
        const data = (turn) => Array(axes.length + 1).fill(values[(place + turn) % 4]);
        return { variable: tensor(data(0), axes, { dtype }), data };
      }),
    ),
  ]);
  const leafFor = Object.fromEntries(leaves);
  const outputs = [0, 1].map((rank) =>
    calls.map(({ fn, operands }) => {
      const args = operands.map(({ dtype }, place) => leafFor[dtype][place][rank].variable.node);
      return new Tensor(ir.map(fn, ...args));
    }),
  );
  await inSession(device, {}, async (session) => {
    const program = await session.compile({ outputs });
    for (const turn of range(4)) {
      const all = Object.values(leafFor).flat(2);
      const values = await program.run(
        all.map(({ variable, data }) => variable.assign(data(turn))),
      );
      const [scalars, vectors] = values.map((list) =>
        list.map(({ data }, k) => `${calls[k].title} ${data[0]}`),
      );
      expect(scalars).toEqual(vectors);
    }
  });
});
