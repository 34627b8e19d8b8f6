/** The kernel K = H Hᵀ / n of n rows, handled through the small matrix Hᵀ H / n. */
import { arange, count, where } from "../dsl/functions.js";
import type { Tensor } from "../dsl/tensor.js";
import type { Scalar } from "../dsl/types.js";
import { fail } from "../ir/origin.js";
import { eigen } from "./eigen.js";

/** Stands in for an eigenvalue of 0 under a division. */
const TINY = 1e-12;

const gram = <N extends string, F extends string>(h: Tensor<[N, F]>): Tensor<[F, F]> =>
  h.T.matmul(h).div(count(h.axes[0]).maximum(1));

/** The eigenvalues of K, largest first, and for each its direction among the columns of H. */
export const kernelSpectrum = <N extends string, F extends string>(
  h: Tensor<[N, F]>,
): { values: Tensor<["mode"]>; vectors: Tensor<["mode", F]> } =>
  eigen<[], F>(gram(h), { descending: true });

/** The truncated nuclear norm of K: the sum of its eigenvalues after the `rank` largest. */
export function truncatedNuclearNorm<N extends string, F extends string>(
  h: Tensor<[N, F]>,
  rank: number,
): Scalar {
  if (!Number.isInteger(rank) || rank < 0) {
    fail("truncatedNuclearNorm", `the rank must be a whole number, 0 or more, but is ${rank}`);
  }
  const { values } = kernelSpectrum(h);
  return where(arange(values.axes[0]).less(rank), 0, values).sum();
}

/** K H / λ₁, which turns each eigenvalue λ of the kernel into λ³ / λ₁². */
export const lowRankAttention = <N extends string, F extends string>(
  h: Tensor<[N, F]>,
): Tensor<[N, F]> => h.matmul(gram(h)).div(kernelSpectrum(h).values.max().maximum(TINY));

/** The share of each signal's squared length that lies in the `rank` leading eigenvectors of K. */
export function concentration<N extends string, F extends string, S extends string>(
  h: Tensor<[N, F]>,
  signals: Tensor<[NoInfer<N>, S]>,
  rank: number,
): Tensor<[S]> {
  const { values, vectors } = kernelSpectrum(h);
  // An eigenvalue at the level of rounding has no eigenvector to speak of.
  const counts = arange(values.axes[0])
    .less(rank)
    .and(values.greater(values.max().mul(1e-6)));
  const weights = where(counts, values.mul(count(h.axes[0])).maximum(TINY).pow(-1), 0);
  const along: Tensor<[S, "mode"]> = signals.T.matmul(h).matmul(vectors.T);
  return along.square().matmul(weights).div(signals.square().sum(0).maximum(TINY));
}

/** min over r of r (1/u + 1/m) + √(Σᵢ₌ᵣ₊₁ λᵢ) (1/√u + 1/√m), for m labelled rows and u others. */
export function kernelComplexity(descending: ArrayLike<number>, m: number, u: number): number {
  let [least, tail] = [Infinity, 0];
  for (let rank = descending.length; rank >= 0; rank--) {
    tail += Math.max(0, descending[rank] ?? 0);
    least = Math.min(least, rank * (1 / u + 1 / m) + Math.sqrt(tail) * (u ** -0.5 + m ** -0.5));
  }
  return least;
}
