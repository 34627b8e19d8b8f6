import { expect, test } from "vitest";
import { axis, evaluate, tensor } from "arcgrad";
import { conjugateGradient, hostEigen, HostRandom, topProjector } from "arcgrad/parts";
import { flopsOf, planOf } from "../compiler/support.js";

const reference = (outputs) => evaluate(outputs, { backend: "reference" });
const [n, column] = [axis("n", 6), axis("column", 2)];
const random = new HostRandom(1);
const root = tensor(
  Array.from({ length: 36 }, () => random.normal()),
  [n, n],
);
const matrix = root.matmul(root.T);

test("conjugate gradients solve each column, a zero one too, and then stay put", async () => {
  const right = tensor([1, 0, 2, 0, 3, 0, 4, 0, 5, 0, 6, 0], [n, column]);
  const residuals = [7, 15].map((iterations) => {
    return matrix
      .matmul(conjugateGradient(matrix, right, { iterations }))
      .sub(right)
      .abs()
      .max();
  });
  for (const residual of await reference(residuals)) expect(residual.item()).toBeLessThan(1e-8);
});

test.each([1, 4])("the projector of rank %i is that of the top eigenvectors", async (rank) => {
  const [values, projector] = await reference([matrix, topProjector(matrix, rank)]);
  const { vectors } = hostEigen(values.data, { descending: true });
  projector.data.forEach((found, at) => {
    let sum = 0;
    for (let k = 0; k < rank; k++) {
      sum += vectors[k * 6 + Math.floor(at / 6)] * vectors[k * 6 + (at % 6)];
    }
    expect(found).toBeCloseTo(sum, 6);
  });
});

test("a chain of products of large square matrices repeats none but the last", async () => {
  const plan = await planOf(topProjector(matrix, 2, { iterations: 8 }).sum(), {
    limits: { streamFrom: 4, blockElements: 12, minBlockRows: 1 },
  });
  // There are 9. The last is streamed, and read both before and after its trace is known.
  expect(flopsOf(plan, /contract/)).toBeLessThanOrEqual(10 * 2 * 6 ** 3);
});

test("a matrix that is not square is refused", () => {
  expect(() => topProjector(tensor(Array(12).fill(0), [n, column]), 1)).toThrow(/one axis twice/);
});
