import { expect, test } from "vitest";
import { searchInKernels, searchOnHost } from "../../src/answers/search/exact.js";
import { recallOf, searchByIndex } from "../../src/answers/search/indexed.js";
import { scaleToUnitRows } from "../../src/answers/vectors.js";
import { HostRandom } from "../../src/data/core/host-random.js";

function matrixOf(rows, columns, draw) {
  const random = new HostRandom(0);
  return { rows, columns, values: new Float32Array(rows * columns).map(() => draw(random)) };
}

const everyRow = ({ rows }) => Int32Array.from({ length: rows }, (_, row) => row);

test.for([1, 7, 300])(
  "kernels and host give the first %i of a full sort, ties by row",
  async (top) => {
    // Whole numbers tie often, and their products are exact.
    const matrix = matrixOf(301, 4, (random) => random.below(5) - 2);
    const { values } = matrix;
    const product = (a, b) =>
      [0, 1, 2, 3].reduce((sum, k) => sum + values[4 * a + k] * values[4 * b + k], 0);
    const queries = everyRow(matrix);
    const expected = [...queries].flatMap((own) =>
      [...queries]
        .filter((row) => row !== own)
        .sort((a, b) => product(own, b) - product(own, a))
        .slice(0, top),
    );
    const compiled = await searchInKernels(matrix, queries, top, { backend: "wasm" });
    expect(compiled.rows.join()).toBe(expected.join());
    expect(searchOnHost(matrix, queries, top).rows.join()).toBe(expected.join());
  },
);

test("the index finds nearly all neighbours, and its recall is measured", async () => {
  const matrix = matrixOf(600, 8, (random) => random.normal());
  scaleToUnitRows(matrix);
  const queries = everyRow(matrix);
  const found = await searchByIndex(matrix, queries, 5, {});
  const { rows } = searchOnHost(matrix, queries, 5);
  expect(rows.filter((row, at) => row === found.rows[at]).length / rows.length).toBeGreaterThan(
    0.95,
  );
  expect(await recallOf(found, matrix, queries, {})).toBeGreaterThan(0.95);
  found.scores.fill(-1);
  expect(await recallOf(found, matrix, queries, {})).toBe(0);
  expect([...(await searchByIndex(matrix, Int32Array.of(0), 1, {})).rows]).toEqual([rows[0]]);
});
