import { describe, expect, test } from "vitest";
import { axis, HostTensor, input } from "arcgrad";
import { openDevice } from "../../../src/backends/open.js";
import { expectAgreement, inSession, sampler } from "../../support/compare.js";
import { cpuBackends, variants } from "./variants.js";

const [row, inner, column, batch] = ["row", "inner", "column", "batch"].map((name) => axis(name));

/** Rows, depth and columns on both sides of each strip, band, panel and block of both back ends. */
const shapes = [
  [1, 1, 1],
  [0, 5, 3],
  [4, 0, 3],
  [5, 3, 0],
  [6, 16, 16],
  [7, 17, 33],
  [47, 31, 49],
  [48, 64, 64],
  [49, 65, 65],
  [25, 40, 32],
  [97, 640, 270],
  [13, 641, 300],
  [257, 257, 9],
  [3, 5, 1100],
  [5, 700, 1100],
  [200, 650, 530],
  [1300, 645, 3],
  [2, 3000, 2],
];

/** Small whole numbers, so that every order of summation gives the exact result. */
function exactProduct([rows, depth, columns], seed) {
  const { wholes } = sampler({ row: rows, inner: depth, column: columns }, seed);
  const [a, b] = [wholes(row, inner), wholes(inner, column)].map(({ node }) => node.op.leaf.value);
  const [left, right, product] = [a.data, b.data, new Float32Array(rows * columns)];
  for (let i = 0; i < rows; i++) {
    for (let k = 0; k < depth; k++) {
      const factor = left[i * depth + k];
      for (let j = 0; j < columns; j++) product[i * columns + j] += factor * right[k * columns + j];
    }
  }
  return { a, b, product: new HostTensor(product, [rows, columns]) };
}

function transposed({ data, shape: [rows, columns] }) {
  const moved = data.map((_, at) => data[(at % rows) * columns + Math.floor(at / rows)]);
  return new HostTensor(moved, [columns, rows]);
}

const cases = shapes.map(exactProduct).map(({ a, b, product }) => ({
  operands: [a, transposed(a), b, transposed(b)],
  products: [product, transposed(product)],
}));

describe.each(variants)("products with $title", ({ open }) => {
  test("every transposition is exact, across every block size", async () => {
    const layouts = [
      [row, inner],
      [inner, row],
      [inner, column],
      [column, inner],
    ];
    const operands = layouts.map((axes) => input("operand", axes));
    const [lefts, rights] = [operands.slice(0, 2), operands.slice(2)];
    const device = await open();
    // Two programs, since one would compute each product once for both layouts of the result.
    for (const [layout, axes] of [
      [row, column],
      [column, row],
    ].entries()) {
      const outputs = lefts.flatMap((a) => rights.map((b) => a.contract(b, axes)));
      await inSession(device, {}, async (session) => {
        const program = await session.compile({ outputs });
        for (const { operands: values, products } of cases) {
          const wanted = products[layout];
          const results = await program.run(operands.map((x, k) => x.assign(values[k])));
          for (const [k, { data, shape }] of results.entries()) {
            expect(shape).toEqual(wanted.shape);
            const wrong = data.findIndex((value, at) => value !== wanted.data[at]);
            expect(
              wrong,
              `${outputs[k]} ${k} of [${values[0].shape}] by [${values[2].shape}]`,
            ).toBe(-1);
          }
        }
      });
    }
  });
});

test.each(cpuBackends)("batched, thin, split and multi-axis products on %s", async (backend) => {
  const { reals, index } = sampler({ row: 53, inner: 650, column: 19, batch: 3 });
  const [head, channel, width] = [axis("head", 3), axis("channel", 7), axis("width", 18)];
  const one = axis("one", 1);
  const x = reals(row, width);
  await expectAgreement(await openDevice(backend), {
    batched: reals(batch, row, width).matmul(reals(batch, width, column)),
    batchInTheMiddle: reals(row, head, width).contract(reals(width, head, channel), [
      row,
      head,
      channel,
    ]),
    batchLast: reals(row, width, head).contract(reals(column, width, head), [row, column, head]),
    twoColumnAxes: x.contract(reals(width, head, channel), [row, head, channel]),
    twoRowAxes: reals(head, row, width).contract(reals(width, channel), [row, channel, head]),
    twoSummedAxes: reals(row, head, channel).contract(reals(channel, column, head), [row, column]),
    oneColumn: x.matmul(reals(width, one)),
    oneRow: reals(one, inner).matmul(reals(inner, column)),
    byVector: x.matmul(reals(width)),
    vectorBy: reals(row).matmul(x),
    longRuns: reals(row, axis("tap", 9), axis("deep", 31)).contract(
      reals(axis("tap", 9), axis("deep", 31), head, axis("broad", 90)),
      [row, head, axis("broad", 90)],
    ),
    inParts: reals(inner, width).T.matmul(reals(inner, channel)),
    batchedInParts: reals(inner, head, width).contract(reals(inner, head, channel), [
      head,
      width,
      channel,
    ]),
    fused: x
      .gather(index([column], row))
      .abs()
      .matmul(reals(width, channel).mul(2))
      .add(reals(channel))
      .tanh(),
  });
});
