/** Scores the classes of nodes or graphs: on one split, or by cross-validation. */
import type { Dataset, Split } from "../../data/core/dataset.js";
import { fitInSession } from "../../eval/classifiers/fitting.js";
import { twoClassAuc } from "../../eval/column-metrics.js";
import { accuracy, bestClass, macroF1, marginsOf } from "../../eval/metrics.js";
import { bestProbeFitting } from "../../eval/classifiers/probe.js";
import { checkFolds, crossValidate, type SvmKernel } from "../../eval/classifiers/svm.js";
import { asMatrix } from "../../graph/matrix.js";
import { ArcgradError } from "../../ir/errors.js";
import type { Batch } from "../context.js";
import type { Inference, ModelOutputs } from "../model.js";
import { counting } from "./batches.js";
import type { Scorer } from "./task.js";

/** A split, and the labels after any noise. Those of the test items are always the true ones. */
export interface Supervision {
  readonly labels: Int32Array;
  readonly classes: number;
  readonly split: Split;
}

export async function ownPredictions<B>(
  run: Inference<B>,
  model: ModelOutputs<string, B>,
): Promise<{ predictions: Int32Array; margins?: Float32Array } | undefined> {
  const scores =
    (await model.predict?.(run)) ?? (model.logits && (await run.collect(model.logits)));
  if (scores === undefined) return undefined;
  if (scores instanceof Int32Array) return { predictions: scores };
  if (scores.shape.length === 1) return { predictions: Int32Array.from(scores.data) };
  const matrix = asMatrix(scores);
  const predictions = counting(matrix.rows).map((item) => bestClass(matrix, item));
  return { predictions, margins: matrix.columns === 2 ? marginsOf(matrix) : undefined };
}

export function splitScorer<B = Batch>(
  protocol: string,
  supervision: () => Supervision,
): Scorer<B, ModelOutputs<string, B>> {
  async function classify(run: Inference<B>, model: ModelOutputs<string, B>) {
    const { labels, classes, split } = supervision();
    const own = await ownPredictions(run, model);
    if (!own) {
      const embedding = asMatrix(await run.collect(model.embedding));
      return fitInSession(run.session, bestProbeFitting(embedding, labels, classes, split));
    }
    const validationAccuracy =
      split.validation.length > 0 ? accuracy(own.predictions, labels, split.validation) : undefined;
    return { ...own, validationAccuracy };
  }
  return {
    metric: "accuracy",
    protocol,
    checkScorable: supervision,
    async score(run, model) {
      const { predictions, margins, validationAccuracy } = await classify(run, model);
      const { labels, split } = supervision();
      const AUC = margins && twoClassAuc(margins, labels, split.test);
      return {
        test: accuracy(predictions, labels, split.test),
        validation: validationAccuracy,
        extra: {
          macroF1: macroF1(predictions, labels, split.test),
          ...(AUC !== undefined && { AUC }),
        },
        classified: { predictions, labels: labels.slice(), test: split.test.slice() },
      };
    },
    async validate(run, model) {
      const { validationAccuracy } = await classify(run, model);
      return validationAccuracy ?? noValidation(`The split "${protocol}"`, "10/10/80");
    },
  };
}

export function noValidation(what: string, example: string): never {
  throw new ArcgradError(
    `${what} has no validation part, which this method stops by. Use a split such as ${example}.`,
  );
}

export function requireLabels({ labels, targets, labelSets, name }: Dataset): Int32Array {
  if (labels) return labels;
  if (targets ?? labelSets) {
    throw new ArcgradError(
      `${name} has no single class for each item. Use the task node or graph.`,
    );
  }
  throw new ArcgradError(`${name} has no labels to score by. Add labels, or skip the evaluation.`);
}

export function foldScorer(
  set: Dataset,
  folds: number,
  kernel: SvmKernel,
  seed: number,
  costs?: readonly number[],
): Scorer {
  return {
    metric: "accuracy",
    protocol: `${folds}-fold ${kernel === "rbf" ? "RBF" : kernel} SVM`,
    checkScorable: () => checkFolds(requireLabels(set), folds),
    async score(run, model) {
      const labels = requireLabels(set);
      const embedding = asMatrix(await run.collect(model.embedding));
      const result = crossValidate(embedding, labels, { kernel, folds, seed }, costs);
      const { predictions, auc: AUC } = result;
      const test = counting(labels.length).filter((item) => labels[item] >= 0);
      return {
        test: result.accuracy,
        validation: result.validationAccuracy,
        extra: { macroF1: macroF1(predictions, labels, test), ...(AUC !== undefined && { AUC }) },
        classified: { predictions, labels: labels.slice(), test },
      };
    },
    validate: async () => noValidation("Cross-validation", "80/10/10"),
  };
}
