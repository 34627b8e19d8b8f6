/** How uncertain predictions are, and whether the uncertain ones are the wrong ones. */
import { ArcgradError } from "../../ir/errors.js";

/** -Σ p log p, in nats. */
export const entropy = (probabilities: ArrayLike<number>): number =>
  Array.from(probabilities).reduce((sum, p) => (p > 0 ? sum - p * Math.log(p) : sum), 0);

/** One prediction, after the truth is known. */
export interface Judged {
  readonly isCorrect: boolean;
  readonly uncertainty: number;
}

/**
 * Patch accuracy versus patch uncertainty (Mukhoti and Gal 2018): the percentage of predictions that
 * are correct and certain, or wrong and uncertain. The thresholds run evenly from the lowest
 * uncertainty to the highest, where all count as certain and the figure is the accuracy.
 */
export function pavpu(predictions: readonly Judged[], thresholds = 11): number[] {
  if (predictions.length === 0 || !Number.isInteger(thresholds) || thresholds < 2) {
    const given = `${predictions.length} and ${thresholds}`;
    throw new ArcgradError(
      `PAVPU needs 1 or more predictions and 2 or more thresholds, not ${given}.`,
    );
  }
  const low = predictions.reduce((least, each) => Math.min(least, each.uncertainty), Infinity);
  const high = predictions.reduce((most, each) => Math.max(most, each.uncertainty), -Infinity);
  return Array.from({ length: thresholds }, (_, k) => {
    const limit = k === thresholds - 1 ? high : low + ((high - low) * k) / (thresholds - 1);
    const fitting = predictions.filter((each) => each.isCorrect === each.uncertainty <= limit);
    return (100 * fitting.length) / predictions.length;
  });
}
