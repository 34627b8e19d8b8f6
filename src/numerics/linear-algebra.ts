/** Matrix routines made of products alone, so that they run in compiled kernels at any size. */
import { requireWithin } from "../dsl/checks.js";
import { eye, where } from "../dsl/functions.js";
import { warnUnknown } from "../dsl/mistakes/unknown-options.js";
import { repeat } from "../dsl/repeat.js";
import { perColumn, perRow } from "../dsl/rows.js";
import { nodeOf, type Tensor } from "../dsl/tensor.js";
import type { Names } from "../dsl/types.js";
import { fail } from "../ir/origin.js";

const TINY = 1e-30;

/** a / b where b is positive, and else 0: a column that is solved already stays as it is. */
const ratio = <A extends Names>(a: Tensor<A>, b: Tensor<A>): Tensor<A> =>
  where(b.greater(TINY), a.div(b.maximum(TINY)), 0);

function requireSquare(operation: string, matrix: Tensor): void {
  const { axes } = nodeOf(operation, matrix);
  if (axes.length === 2 && axes[0] === axes[1]) return;
  fail(operation, `needs a matrix with one axis twice, but got ${matrix}`);
}

const diagonalOf = <N extends string>(matrix: Tensor<[N, N]>): Tensor<[N]> =>
  where(eye(matrix.axes[0]), matrix, 0).sum(1);

/**
 * Approaches the X with `matrix` X = `right`, for a symmetric positive definite matrix, by conjugate
 * gradients scaled by its diagonal. Each iteration is one product, and none makes the error larger
 * in the matrix's norm, so a good `start` (default 0) is never lost.
 */
export function conjugateGradient<N extends string, C extends string>(
  matrix: Tensor<[N, N]>,
  right: Tensor<[NoInfer<N>, C]>,
  options: { iterations: number; start?: NoInfer<Tensor<[N, C]>> },
): Tensor<[N, C]> {
  warnUnknown("conjugateGradient", options, ["iterations", "start"]);
  const { iterations, start } = options;
  requireSquare("conjugateGradient", matrix);
  type Columns = Tensor<[N, C]>;
  const scaled = (r: Columns): Columns => ratio(r, perRow(diagonalOf(matrix), r));
  const inner = (a: Columns, b: Columns): Tensor<[C]> => a.mul(b).sum(0);
  const residual: Columns = start ? right.sub(matrix.matmul(start)) : right;
  const first = { x: start ?? right.mul(0), r: residual, direction: scaled(residual) };
  return repeat(iterations, first, ({ x, r, direction }) => {
    const image: Columns = matrix.matmul(direction);
    const step = perColumn(ratio(inner(r, scaled(r)), inner(direction, image)), x);
    const next = r.sub(image.mul(step));
    const carried = perColumn(ratio(inner(next, scaled(next)), inner(r, scaled(r))), x);
    return {
      x: x.add(direction.mul(step)),
      r: next,
      direction: scaled(next).add(direction.mul(carried)),
    };
  }).x;
}

/**
 * V Vᵀ, where V holds the eigenvectors of the `rank` largest eigenvalues of a symmetric positive
 * semi-definite matrix. It takes one product for each iteration, and finds no eigenvector: P² and
 * 2P - P² push the spectrum to 0 and 1, and the one whose trace is nearer the rank is kept
 * (Niklasson 2002). Eigenvalues too near the cut to be told apart yet share its weight.
 */
export function topProjector<N extends string>(
  matrix: Tensor<[N, N]>,
  rank: number,
  options: { iterations?: number | undefined } = {},
): Tensor<[N, N]> {
  warnUnknown("topProjector", options, ["iterations"]);
  const { iterations = 30 } = options;
  requireSquare("topProjector", matrix);
  requireWithin("topProjector", { rank }, { from: 0, whole: true });
  // Both norms bound the spectrum. An eigenvalue of exactly 1 could never move, hence the margin.
  const bound = matrix.abs().sum(1).max().minimum(matrix.square().sum().sqrt()).mul(1.05);
  return repeat(iterations, matrix.div(bound.maximum(TINY)), (p): Tensor<[N, N]> => {
    const square: Tensor<[N, N]> = p.matmul(p);
    const [trace, squareTrace] = [diagonalOf(p).sum(), diagonalOf(square).sum()];
    const raisedTrace = trace.mul(2).sub(squareTrace);
    const lowers = squareTrace.sub(rank).abs().less(raisedTrace.sub(rank).abs());
    return where(lowers, square, p.mul(2).sub(square));
  });
}
