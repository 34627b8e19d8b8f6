/** Scores quantities, several labels an item, or the ranking of two classes, on one split. */
import type { Dataset, Split } from "../../data/core/dataset.js";
import { columnFitting, type Judged } from "../../eval/classifiers/column-probe.js";
import { type ColumnTruth, fitInSession } from "../../eval/classifiers/fitting.js";
import {
  bestMarkingRule,
  f1Scores,
  marksByTrueCounts,
  marksOf,
} from "../../eval/column-metrics.js";
import { meanAuc, regressionErrors } from "../../eval/column-metrics.js";
import { pickRows } from "../../eval/dense-rows.js";
import type { DenseMatrix } from "../../graph/graph-data.js";
import { asMatrix } from "../../graph/matrix.js";
import { ArcgradError } from "../../ir/errors.js";
import type { Inference } from "../model.js";
import { noValidation, ownPredictions } from "./classification.js";
import type { MetricName } from "./settings.js";
import type { Outputs, Score, Scorer } from "./task.js";

export interface ColumnSupervision {
  readonly truth: ColumnTruth;
  readonly split: Split;
}

export type ColumnMetric = Exclude<MetricName, "accuracy">;

interface Measure {
  /** 1 if more is better, and else -1. */
  readonly sign: number;
  /** Whatever the score leaves open, such as a threshold, is settled on `basis`. */
  value(judged: Judged, basis: Judged): number;
  extra(judged: Judged, basis: Judged): NonNullable<Score["extra"]>;
}

const f1Of = ({ outputs, truth }: Judged, basis: Judged) =>
  f1Scores(marksOf(outputs, bestMarkingRule(basis.outputs, basis.truth)), truth);

const MEASURES: Record<ColumnMetric, Measure> = {
  RMSE: {
    sign: -1,
    value: ({ outputs, truth }) => regressionErrors(outputs.values, truth.values).RMSE,
    extra({ outputs, truth }) {
      const { MAE, R2 } = regressionErrors(outputs.values, truth.values);
      return { MAE, ...(R2 !== undefined && { R2 }) };
    },
  },
  AUC: {
    sign: 1,
    value: ({ outputs, truth }) => meanAuc(outputs, truth)!,
    extra: (judged, basis) => (judged.truth.columns > 1 ? f1Of(judged, basis) : {}),
  },
  microF1: {
    sign: 1,
    value: (judged, basis) => f1Of(judged, basis).microF1,
    extra(judged, basis) {
      const { outputs, truth } = judged;
      const counted = f1Scores(marksByTrueCounts(outputs, truth), truth);
      const AUC = meanAuc(outputs, truth);
      return {
        macroF1: f1Of(judged, basis).macroF1,
        microF1GivenCounts: counted.microF1,
        macroF1GivenCounts: counted.macroF1,
        ...(AUC !== undefined && { AUC }),
      };
    },
  },
};

const column = (values: Float32Array): DenseMatrix => ({ rows: values.length, columns: 1, values });

/** Two classes become one column that marks the second. */
export function columnTruthOf({ labels, targets, labelSets }: Partial<Dataset>): ColumnTruth {
  if (labels) {
    const marks = Float32Array.from(labels, (label) => (label < 0 ? NaN : label));
    return { kind: "marks", values: column(marks) };
  }
  return targets
    ? { kind: "quantities", values: column(targets) }
    : { kind: "marks", values: labelSets! };
}

function checkParts(metric: ColumnMetric, protocol: string, { truth, split }: ColumnSupervision) {
  const refuse = (problem: string): never => {
    throw new ArcgradError(`The split "${protocol}" ${problem}. Use another split or seed.`);
  };
  if (split.train.length < 2) refuse("leaves one item to train on");
  for (const [name, items] of metric === "AUC" ? Object.entries(split) : []) {
    const marks = pickRows(truth.values, items);
    if (items.length === 0 || meanAuc(marks, marks) !== undefined) continue;
    refuse(`has no label that is both present and absent in its ${name} part, as AUC needs`);
  }
}

export function columnScorer(
  metric: ColumnMetric,
  protocol: string,
  supervision: () => ColumnSupervision,
  strengths?: readonly number[],
): Scorer {
  const { sign, value, extra } = MEASURES[metric];
  const quality = (judged: Judged) => sign * value(judged, judged);
  const judgedOn = (outputs: DenseMatrix, items: Int32Array): Judged => ({
    outputs: pickRows(outputs, items),
    truth: pickRows(supervision().truth.values, items),
  });

  async function estimate(run: Inference, model: Outputs) {
    const { truth, split } = supervision();
    const own =
      metric === "AUC" && truth.values.columns === 1 && (await ownPredictions(run, model));
    if (own) {
      const outputs = column(own.margins ?? Float32Array.from(own.predictions));
      const isValidated = split.validation.length > 0;
      return { outputs, validation: isValidated ? judgedOn(outputs, split.validation) : undefined };
    }
    const embedding = asMatrix(await run.collect(model.embedding));
    return fitInSession(run.session, columnFitting(embedding, truth, split, quality, strengths));
  }
  return {
    metric,
    protocol,
    checkScorable: () => checkParts(metric, protocol, supervision()),
    async score(run, model) {
      const { outputs, validation } = await estimate(run, model);
      const { train, test } = supervision().split;
      const [judged, basis] = [judgedOn(outputs, test), validation ?? judgedOn(outputs, train)];
      return {
        test: value(judged, basis),
        validation: validation && value(validation, validation),
        extra: extra(judged, basis),
      };
    },
    async validate(run, model) {
      const { validation } = await estimate(run, model);
      return validation ? quality(validation) : noValidation(`The split "${protocol}"`, "10/10/80");
    },
  };
}
