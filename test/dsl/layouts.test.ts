import { axis, evaluate, input, openSession, tensor, vmap } from "arcgrad";
import { describe, expect, test } from "vitest";

const [node, top, width] = [axis("node"), axis("top", 2), axis("width", 3)];
const reference = { backend: "reference" };

function runningTotals(values, { exclusive, reverse }) {
  if (reverse) return runningTotals(values.toReversed(), { exclusive }).reverse();
  let total = 0;
  return values.map((value) => (total += value) - (exclusive ? value : 0));
}

describe("cumsum", () => {
  test("has the running totals in each direction, for any length of a data axis", async () => {
    const x = input("x", [node], "i32");
    const forms = [{}, { exclusive: true }, { reverse: true }, { exclusive: true, reverse: true }];
    const session = await openSession({ backend: "wasm" });
    const program = await session.compile({ outputs: forms.map((form) => x.cumsum(node, form)) });
    for (const length of [0, 1, 4, 5, 70, 5000]) {
      const values = Array.from({ length }, (_, k) => ((k * 7) % 11) - 3);
      const sums = await program.run([x.assign(values)]);
      expect(sums.map(({ data }) => [...data])).toEqual(forms.map((f) => runningTotals(values, f)));
    }
    await session.close();
  });

  test("runs along any position, and under vmap", async () => {
    const x = tensor([1, 2, 3, 4, 5, 6], [node, width]);
    const sums = [x.cumsum(0), x.cumsum(-1), vmap((row) => row.cumsum(width), node)(x)];
    expect((await evaluate(sums, reference)).map(({ data }) => [...data])).toEqual([
      [1, 2, 3, 5, 7, 9],
      [1, 3, 6, 4, 9, 15],
      [1, 3, 6, 4, 9, 15],
    ]);
  });

  test("keeps six digits over a long axis, and an infinity spoils no earlier sum", async () => {
    const values = new Float32Array(200_001).fill(0.1).fill(Infinity, -1);
    const { data } = await evaluate(tensor(values, [node]).cumsum(0), { backend: "wasm" });
    expect(data.at(-2) / 20_000).toBeCloseTo(1, 6);
    expect(data.at(-1)).toBe(Infinity);
  });

  test("refuses booleans and unknown options", () => {
    expect(() => input("x", [node], "bool").cumsum(0)).toThrow(/^cumsum: .*toI32/);
    expect(() => input("x", [node]).cumsum(0, { reversed: true })).toThrow(/"reversed" is none/);
  });
});

test("a data axis flattens with a width, and unflattens again", async () => {
  const x = tensor([1, 2, 3, 4, 5, 6], [node, top]);
  const flat = x.flatten([node, top], "pair");
  const back = flat.cumsum(0).unflatten(flat.axes[0], [node, top]);
  expect(x.neg().flatten([node, top], "pair").axes).toEqual(flat.axes);
  expect((await evaluate(back, reference)).toArray()).toEqual([
    [1, 3],
    [6, 10],
    [15, 21],
  ]);
});

const x = input("x", [node, top, width]);
test.for([
  [() => x.reshape([axis("pair"), width]), 'flatten([node, top], "pair") makes an axis'],
  [() => x.reshape([node, axis("all", 5)]), 'flatten([top, width], "all")'],
  [() => x.reshape([node, top, axis("a", 2), axis("b", 2)]), "[a, b] must multiply to 3, not 4"],
  [() => x.reshape([node, top]), "keep [width], or reduce it"],
  [() => x.reshape([node, top, top, width]), "along [top], use broadcast()"],
  [() => x.reshape([axis("edge"), top, width]), "a data axis may have any length"],
  [() => x.unflatten(node, [axis("half"), top]), "splits only into the axes that flatten() made"],
  [() => x.flatten([node, width], "pair"), "side by side and in that order; transpose()"],
  [() => x.flatten([node, top], axis("pair")), "pass only its name"],
])("a layout that cannot work says what would: %#", ([build, advice]) => {
  expect(build).toThrow(advice);
});
