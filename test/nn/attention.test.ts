import { axis, evaluation, gradients, index, parametersOf, randomKey, tensor } from "arcgrad";
import { training } from "arcgrad";
import { attention, embeddingTable, transformerBlock } from "arcgrad/parts";
import { describe, expect, test } from "vitest";
import { expectClose, flat, sessionFor, valuesOf } from "../support/values.js";

const [batch, position, width] = [axis("batch"), axis("position"), axis("width", 4)];
const row = (seed) => [0, 1, 2, 3].map((k) => Math.sin(7 * seed + k * k));
const sequences = (...seeds) =>
  tensor(
    seeds.map((each) => each.map(row)),
    [batch, position, width],
  );
const mask = (values, dtype) => tensor(values, [batch, position], { dtype });

describe("attention", () => {
  test("is softmax(Q Kᵀ / √c) V in each head, then a projection", async () => {
    const attend = attention(width, { heads: 2 });
    const x = sequences([1, 2, 3]);
    const parts = [attend.query(x), attend.key(x), attend.value(x), attend(x)];
    const [[q], [k], [v], [actual], weight] = await valuesOf([...parts, attend.output.weight], {
      modules: attend,
    });
    const mixed = q.map((query) =>
      [0, 1, 2, 3].map((column) => {
        const c = column - (column % 2);
        const odds = k.map((key) =>
          Math.exp((query[c] * key[c] + query[c + 1] * key[c + 1]) / Math.SQRT2),
        );
        const total = odds.reduce((sum, odd) => sum + odd);
        return odds.reduce((sum, odd, j) => sum + (odd / total) * v[j][column], 0);
      }),
    );
    const project = (h) => h.map((_, to) => h.reduce((sum, x, at) => sum + x * weight[at][to], 0));
    expectClose(actual, mixed.map(project));
  });

  test("says what is wrong with its heads, its input and its masks", () => {
    expect(() => attention(width, { heads: 3 })).toThrow(/3 heads cannot share a width of 4/);
    expect(() => attention(width)(tensor([row(0)], [batch, width]))).toThrow(/batch, position/);
    const [x, padding] = [sequences([1]), mask([[0]], "f32")];
    expect(() => attention(width)(x, evaluation, { padding })).toThrow(/padding must be bool/);
    expect(() => transformerBlock(width, { dropout: 0.1 })(x)).toThrow(/needs a mode/);
  });
});

describe("a transformer block", () => {
  const block = transformerBlock(width, { heads: 2, causal: true, dropout: 0.5 });
  const on = async (x, masks) =>
    (await valuesOf(block(x, evaluation, masks), { modules: block }))[0];

  test("when causal, ignores later positions and no earlier one", async () => {
    const [plain, edited] = [await on(sequences([1, 2, 3])), await on(sequences([1, 9, 3]))];
    expect(edited[0]).toEqual(plain[0]);
    expect(edited[2]).not.toEqual(plain[2]);
  });

  test("ignores padding, and stays finite on it", async () => {
    const padded = await on(sequences([8, 9, 1, 2]), { padding: mask([[1, 1, 0, 0]], "bool") });
    expectClose(padded.slice(2), await on(sequences([1, 2])));
  });

  test("keeps packed sequences apart", async () => {
    const packed = await on(sequences([1, 2, 3, 4]), { sequence: mask([[0, 0, 1, 1]], "i32") });
    expectClose(packed, [await on(sequences([1, 2])), await on(sequences([3, 4]))]);
  });

  test("compiles to the reference's gradients, with every product a product kernel", async () => {
    const padding = mask(
      [
        [1, 0, 0],
        [0, 0, 0],
      ],
      "bool",
    );
    const y = block(sequences([1, 2, 3], [4, 5, 6]), training(randomKey(0)), { padding });
    const outputs = Object.values(gradients(y.sin().sum(), parametersOf(block)));
    const session = await sessionFor({ backend: "native", modules: block });
    const program = await session.compile({ outputs });
    expectClose((await program.run()).map(flat), await valuesOf(outputs, { modules: block }), 1e-4);
    const products = program.explain().schedule.filter(({ title }) => title.includes("contract"));
    // Six linear layers and the two products of attention, each once forward and twice backward.
    // The scores are streamed, so the backward pass computes them once more.
    expect(products.length).toBe(8 * 3 + 1);
  });
});

test("an embedding table gives rows, and sums the gradients of a repeated id", async () => {
  const word = axis("word", 3);
  const embed = embeddingTable(word, width);
  const rows = embed(index([[2, 0, 2]], [batch, position], word));
  const slope = gradients(rows.sum(), embed.table);
  const values = await valuesOf({ rows, slope, table: embed.table }, { modules: embed });
  expect(values.rows[0]).toEqual([2, 0, 2].map((id) => values.table[id]));
  expect(values.slope.map(([first]) => first)).toEqual([1, 0, 2]);
});
