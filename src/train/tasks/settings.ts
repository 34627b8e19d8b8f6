import type { Pretrained } from "../../data/reading/load-pretrained.js";
import type { Corruption } from "../../data/splits/corruption.js";
import type { SvmKernel } from "../../eval/classifiers/svm.js";
import type { TaskName } from "../context.js";
import type { Sampling } from "../sampling/sampling.js";

export const metricNames = ["accuracy", "AUC", "microF1", "RMSE"] as const;

/** What scores the task node or graph. */
export type MetricName = (typeof metricNames)[number];

/** The settings that decide what a method sees and how it is scored. */
export interface TaskSettings {
  /** Decides the starting weights, the random views and a random split. Default 0. */
  readonly seed?: number;
  /** Default: the method's first task that suits the data, which is "link" without labels. */
  readonly task?: TaskName;
  /** Such as "public", "10/10/80", "balanced:60/20/20", "5-shot" or "10-fold". */
  readonly split?: string;
  /** Default: by the labels. Two classes and several labels an item can also have "AUC". */
  readonly metric?: MetricName;
  /** The kernel for cross-validation. Default: the method's. */
  readonly svm?: SvmKernel;
  readonly corrupt?: Corruption;
  /** From `loadPretrained`, for a method that starts from stored weights. */
  readonly pretrained?: Pretrained;
  /** Trains a method for one graph on sampled neighbourhoods. */
  readonly sampling?: Sampling;
  /** Computes its outputs layer by layer, on this many nodes at once. Default: as in a sampled batch. */
  readonly partSize?: number;
  /** Fits positions and roles to a graph without features, in place of the loader's structural ones. */
  readonly structure?: boolean;
  /** Whether to score the result. Default: true if the data allows it. */
  readonly evaluate?: boolean;
}
