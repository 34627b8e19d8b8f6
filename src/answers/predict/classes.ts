/** Softmax regression, with the penalty that gives the best held-out probabilities. */
import { LinearModel } from "../../eval/classifiers/linear-model.js";
import { positionOfLargest } from "../../eval/metrics.js";
import { stratifiedFolds } from "../../eval/classifiers/folds.js";
import type { DenseMatrix } from "../../graph/graph-data.js";
import { counting } from "../../train/tasks/batches.js";
import type { AnswerSettings } from "../answer.js";
import { FOLDS, MOST_VALIDATED, withFitter } from "./fitter.js";

/** Weights of the L2 penalty for rows of about length 1, strongest first: 16, 4, 1, ... */
const STRENGTHS = Array.from({ length: 9 }, (_, k) => 4 ** (2 - k));
const LEAST_CHANCE = 1e-6;

export type Classifier = (rows: DenseMatrix, row: number) => Float64Array;

function classifierOf(model: LinearModel): Classifier {
  const { weights, bias } = model.coefficients(model.snapshot());
  return ({ columns, values }, row) => {
    const logits = Float64Array.from(bias);
    for (let k = 0, at = 0; k < columns; k++) {
      const value = values[row * columns + k];
      for (let label = 0; label < logits.length; label++)
        logits[label] += value * weights.values[at++];
    }
    const largest = logits[positionOfLargest(logits)];
    const terms = logits.map((logit) => Math.exp(logit - largest));
    const total = terms.reduce((sum, term) => sum + term);
    return terms.map((term) => term / total);
  };
}

/** The rows are in random order. `accuracy` is cross-validated, and it and `majority` are shares. */
export async function fitClasses(
  rows: DenseMatrix,
  labels: Int32Array,
  classes: number,
  settings: AnswerSettings,
) {
  const modelOf = (items: Int32Array) =>
    new LinearModel(rows, { kind: "classes", labels, classes }, items, false);
  const validated = counting(Math.min(rows.rows, MOST_VALIDATED));
  const folds = stratifiedFolds(validated, labels, FOLDS).map(({ kept, heldOut }) => ({
    model: modelOf(kept),
    heldOut,
  }));

  return withFitter(rows.values.length * classes, settings, async (run) => {
    let best = { loss: Infinity, correct: 0, strength: STRENGTHS[0] };
    for (const [k, strength] of STRENGTHS.entries()) {
      const trial = { loss: 0, correct: 0, strength };
      for (const [fold, { model, heldOut }] of folds.entries()) {
        await run(model.fit(strength));
        const classify = classifierOf(model);
        for (const row of heldOut) {
          const chances = classify(rows, row);
          trial.loss -= Math.log(Math.max(chances[labels[row]], LEAST_CHANCE));
          trial.correct += Number(positionOfLargest(chances) === labels[row]);
        }
        settings.onProgress?.("cross-validating", k * FOLDS + fold + 1, STRENGTHS.length * FOLDS);
      }
      if (trial.loss >= best.loss) break;
      best = trial;
    }
    const model = modelOf(counting(rows.rows));
    await run(model.fit(best.strength));
    const sizes = new Int32Array(classes);
    for (const row of validated) sizes[labels[row]]++;
    return {
      classify: classifierOf(model),
      accuracy: best.correct / validated.length,
      majority: sizes[positionOfLargest(sizes)] / validated.length,
    };
  });
}
