/** Eigendecompositions inside a program. The host solves them; only the values have a derivative. */
import { customGradient } from "../dsl/derivatives.js";
import { warnUnknown } from "../dsl/mistakes/unknown-options.js";
import { perRow } from "../dsl/rows.js";
import { Tensor } from "../dsl/tensor.js";
import type { Names } from "../dsl/types.js";
import { sizedAxis } from "../ir/axis.js";
import * as ir from "../ir/build.js";
import type { HostFunction } from "../ir/operations.js";
import { fail } from "../ir/origin.js";
import { hostEigen } from "./host-eigen.js";

function solver(descending: boolean): HostFunction {
  const run: HostFunction["run"] = ([{ data, shape }]) => {
    const size = shape[shape.length - 1];
    const values = new Float64Array(size && data.length / size);
    const vectors = new Float64Array(data.length);
    for (let start = 0; start < data.length; start += size * size) {
      const spectrum = hostEigen(data.subarray(start, start + size * size), { descending });
      values.set(spectrum.values, start / size);
      vectors.set(spectrum.vectors, start);
    }
    return [values, vectors];
  };
  return { name: "eigen", run };
}

// Calls are merged by the identity of their function, so the backward pass solves nothing again.
const [ASCENDING, DESCENDING] = [solver(false), solver(true)];

/**
 * Decomposes a symmetric matrix, or each of a batch. The values ascend unless `descending` is set,
 * and each row of `vectors` belongs to one. The vectors count as constants, so the first derivative
 * of the values, dλ = uᵀ dA u, is exact and higher ones are not.
 */
export function eigen<B extends Names, N extends string>(
  matrix: Tensor<[...B, N, N]>,
  options?: { descending?: boolean },
): { values: Tensor<[...B, "mode"]>; vectors: Tensor<[...B, "mode", N]> };
export function eigen(
  matrix: Tensor,
  options: { descending?: boolean | undefined } = {},
): Record<string, Tensor> {
  warnUnknown("eigen", options, ["descending"]);
  const { descending = false } = options;
  const [batch, [row, column]] = [matrix.axes.slice(0, -2), matrix.axes.slice(-2)];
  if (!column || row.size.text !== column.size.text) {
    fail("eigen", `${matrix} must end in two axes of one length`);
  }
  const valueAxes = [...batch, sizedAxis("mode", row.size)];
  const types = [valueAxes, [...valueAxes, row]].map((axes) => ({ dtype: "f32", axes }) as const);
  const solve = (constant: Tensor): Tensor[] =>
    ir.host(descending ? DESCENDING : ASCENDING, [constant.node], types).map((x) => new Tensor(x));
  const eigenvalues = customGradient(
    (constant: Tensor) => solve(constant)[0],
    (cotangent, [x]): [Tensor] => {
      const [, vectors] = solve(x.stopGradient());
      const scaled = vectors.mul(perRow(cotangent, vectors));
      const labels = (...own: string[]) => [...batch.keys(), ...own];
      const [left, right, both] = [labels("k", "i"), labels("k", "j"), labels("i", "j")];
      const sum: Tensor = new Tensor(ir.contract(scaled.node, left, vectors.node, right, both));
      return [sum.reshape([...x.axes])];
    },
  );
  return { values: eigenvalues(matrix), vectors: solve(matrix.stopGradient())[1] };
}
