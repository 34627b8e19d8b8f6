/** Which task a run has, and by which protocol it is scored. */
import { type Dataset, KIND_NAMES, type LoadedData } from "../../data/core/dataset.js";
import { HostRandom } from "../../data/core/host-random.js";
import type { Pretrained } from "../../data/reading/load-pretrained.js";
import { described } from "../../dsl/checks.js";
import { type Corruption, corruptLabels, corruptsLabels } from "../../eval/corruption.js";
import {
  canSplitEdges,
  EDGE_PROTOCOL,
  type EdgeSplit,
  splitEdgesAsRead,
} from "../../eval/edge-split.js";
import { chooseSplit, defaultProtocol } from "../../eval/splits.js";
import type { SvmKernel } from "../../eval/classifiers/svm.js";
import { ArcgradError } from "../../ir/errors.js";
import type { TaskName } from "../context.js";
import type { Method } from "../method.js";
import type { Sampling } from "../sampling/sampling.js";
import { foldScorer, splitScorer, type Supervision } from "./classification.js";
import { clusterScorer } from "./clustering.js";
import { linkScorer } from "./links.js";
import type { Scorer } from "./task.js";

/** The settings that decide what a method sees and how it is scored. */
export interface TaskSettings {
  /** Decides the starting weights, the random views and a random split. Default 0. */
  readonly seed?: number;
  /** Default: the method's first task that suits the data, which is "link" without labels. */
  readonly task?: TaskName;
  /** Such as "public", "10/10/80", "balanced:60/20/20", "5-shot" or "10-fold". */
  readonly split?: string;
  /** The kernel for cross-validation. Default: the method's. */
  readonly svm?: SvmKernel;
  readonly corrupt?: Corruption;
  /** From `loadPretrained`, for a method that starts from stored weights. */
  readonly pretrained?: Pretrained;
  /** Trains a method for one graph on sampled neighbourhoods. */
  readonly sampling?: Sampling;
  /** Computes its outputs layer by layer, on this many nodes at once. Default: as in a sampled batch. */
  readonly partSize?: number;
  /** Whether to score the result. Default: true if the data allows it. */
  readonly evaluate?: boolean;
}

export interface Protocol {
  readonly scorer: Scorer;
  /** Present if a method may learn from labels. */
  readonly supervision?: () => Supervision;
  readonly edges?: EdgeSplit;
}

/** The protocol of a run on links that holds none out. */
export const ALL_EDGES = "all edges";

const LABEL_STREAM = -(2 ** 32);

const hasLabels = (data: LoadedData): boolean => "labels" in data && data.labels !== undefined;

export function chooseTask(form: Method, dataset: LoadedData, wanted?: TaskName): TaskName {
  const { tasks } = form;
  if (wanted === undefined)
    return hasLabels(dataset) || !tasks.includes("link") ? tasks[0] : "link";
  if (tasks.includes(wanted)) return wanted;
  throw new ArcgradError(
    `On ${KIND_NAMES[form.takes]}, as ${dataset.name} is, this method has no task ${described(wanted)}. ` +
      `Choose one of: ${tasks.join(", ")}.`,
  );
}

/** Whether a run is scored when its settings do not say. */
export function isScored(
  form: Method,
  dataset: LoadedData,
  { task, split }: TaskSettings,
): boolean {
  if (task !== undefined || split !== undefined) return true;
  const name = chooseTask(form, dataset);
  if (name === "link") return "graph" in dataset && canSplitEdges(dataset.graph);
  return name === "generate" || name === "recommend" || hasLabels(dataset);
}

function refuse(setting: unknown, problem: string): void {
  if (setting) throw new ArcgradError(problem);
}

export function chooseProtocol(
  form: Method,
  dataset: Dataset,
  name: TaskName,
  settings: TaskSettings,
): Protocol {
  const { seed = 0, corrupt = {}, split, svm } = settings;
  const isFoldable = name === "graph" && !form.supervised;
  const folds = /^(\d+)-fold$/.exec(split ?? (isFoldable ? "10-fold" : ""))?.[1];
  refuse(svm && !folds, "An SVM scores only cross-validation on a set of graphs. Leave it out.");
  refuse(
    corruptsLabels(corrupt) && (folds || name === "link" || name === "cluster"),
    "Label noise needs the task node or graph, and one split such as 80/10/10.",
  );
  if (name === "cluster") {
    refuse(split, "Clustering scores all labelled items, so it takes no split. Leave it out.");
    return { scorer: clusterScorer(dataset, seed) };
  }
  if (name === "link") return linkProtocol(dataset, settings);
  if (folds) {
    refuse(!isFoldable, `"${split}" is for label-free methods on a set of graphs. Try 80/10/10.`);
    return { scorer: foldScorer(dataset, Number(folds), svm ?? form.svm ?? "rbf", seed) };
  }

  const protocol = split ?? defaultProtocol(dataset);
  const draw = (): Supervision => {
    const [parts, { classes }] = [chooseSplit(dataset, protocol, seed), dataset];
    const random = new HostRandom(seed + LABEL_STREAM);
    const labels = corruptLabels(dataset.labels!, classes, parts, corrupt, random);
    return { labels, classes, split: parts };
  };
  let drawn: Supervision | undefined;
  const supervision = (): Supervision => (drawn ??= draw());
  return { scorer: splitScorer(protocol, supervision), supervision };
}

/** A run that is not scored, and did not ask for the task, keeps all its edges. */
function linkProtocol(dataset: Dataset, { seed = 0, task, split, evaluate }: TaskSettings) {
  const protocol = split ?? EDGE_PROTOCOL;
  if (evaluate || task) {
    const edges = splitEdgesAsRead(dataset.graph, protocol, seed, dataset.featureSchema?.version);
    return { scorer: linkScorer(protocol, edges), edges };
  }
  const unscored = (): never => {
    throw new ArcgradError("No edges were held out to score on. Ask for the task link.");
  };
  const scoring = { checkScorable: unscored, score: unscored, validate: unscored };
  return { scorer: { metric: "AUC", protocol: ALL_EDGES, ...scoring } };
}
