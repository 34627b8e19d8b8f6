/**
 * The recurrence of FastRP (Chen et al. 2019), for any kind of rows: the method runs it on tensors,
 * and the baseline of a score on arrays, where nothing has to be compiled.
 */

/** The first hop, which is mostly noise, is left out. */
export const HOP_WEIGHTS: readonly number[] = [0, 1, 1, 1];

/** A row that was given to one of these is not read again, but for the `rows` of `addScaled`. */
export interface RowOperations<Rows> {
  /** Each row at length 1. */
  normalize(rows: Rows): Rows;
  /** For each node, the weighted mean of its neighbours' rows. */
  average(rows: Rows): Rows;
  addScaled(sum: Rows | undefined, rows: Rows, weight: number): Rows;
}

/** Σₖ weightₖ hₖ, where h₀ = normalize(vectors) and hₖ = normalize(average(hₖ₋₁)). */
export function fastRP<Rows>(
  vectors: Rows,
  hopWeights: readonly number[],
  { normalize, average, addScaled }: RowOperations<Rows>,
): Rows | undefined {
  let hop = normalize(vectors);
  let sum: Rows | undefined;
  for (const weight of hopWeights) {
    hop = normalize(average(hop));
    sum = addScaled(sum, hop, weight);
  }
  return sum;
}
