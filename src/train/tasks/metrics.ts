/** Which score suits what the data knows of its items. */
import type { Dataset } from "../../data/core/dataset.js";
import { described } from "../../dsl/checks.js";
import { ArcgradError } from "../../ir/errors.js";
import { type MetricName, metricNames } from "./settings.js";

type Truths = Pick<Dataset, "name" | "level" | "labels" | "classes" | "targets" | "labelSets">;

export const hasTruth = ({ labels, targets, labelSets }: Truths): boolean =>
  Boolean(labels ?? targets ?? labelSets);

/** The first is the default. Many-task sets of molecules, which have gaps, are known by their AUC. */
function suitedMetrics({ labels, classes, targets, labelSets, level }: Truths) {
  const suited = (truth: string, ...metrics: MetricName[]) => ({ truth, metrics });
  if (labels && classes === 2) return suited("two classes", "accuracy", "AUC");
  if (labels) return suited(`${classes} classes`, "accuracy");
  if (targets) return suited("quantities", "RMSE");
  if (!labelSets) return suited("no labels", "accuracy", "AUC", "microF1", "RMSE");
  return level === "graph" || labelSets.values.some(Number.isNaN)
    ? suited("several labels an item", "AUC", "microF1")
    : suited("several labels an item", "microF1", "AUC");
}

export function metricFor(dataset: Truths, asked?: MetricName): MetricName {
  const { truth, metrics } = suitedMetrics(dataset);
  if (asked === undefined || metrics.includes(asked)) return asked ?? metrics[0];
  if (!metricNames.includes(asked)) {
    throw new ArcgradError(
      `There is no metric ${described(asked)}. Choose one of: ${metricNames.join(", ")}.`,
    );
  }
  throw new ArcgradError(
    `${dataset.name} has ${truth}, which ${asked} cannot score. Use ${metrics.join(" or ")}.`,
  );
}
