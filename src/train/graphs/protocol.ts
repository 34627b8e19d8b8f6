/** Which task a run has, and by which protocol it is scored. */
import type { Dataset, Split } from "../../data/core/dataset.js";
import { HostRandom } from "../../data/core/host-random.js";
import { corruptLabels, corruptsLabels } from "../../data/splits/corruption.js";
import { EDGE_PROTOCOL, type EdgeSplit, splitEdgesAsRead } from "../../data/splits/edge-split.js";
import { chooseSplit, defaultProtocol } from "../../data/splits/splits.js";
import { ArcgradError } from "../../ir/errors.js";
import type { TaskName } from "../context.js";
import type { Method } from "../method.js";
import { foldScorer, splitScorer, type Supervision } from "../tasks/classification.js";
import { type ColumnMetric, columnScorer, columnTruthOf } from "../tasks/columns.js";
import { hasTruth, metricFor } from "../tasks/metrics.js";
import type { TaskSettings } from "../tasks/settings.js";
import type { Scorer } from "../tasks/task.js";
import { clusterScorer } from "./clustering.js";
import { linkScorer } from "./links.js";

export interface Protocol {
  readonly scorer: Scorer;
  /** Takes its place for the baselines, where it would be slow. */
  readonly quickScorer?: Scorer;
  /** Chooses among the baselines, where the score is not accuracy. */
  readonly chooser?: Scorer;
  /** Present if a method may learn from labels. */
  readonly supervision?: () => Supervision;
  readonly edges?: EdgeSplit;
}

/** The protocol of a run on links that holds none out. */
const ALL_EDGES = "all edges";

const FOLDS = /^(\d+)-fold$/;

/** These suit standard columns. The larger ones take nearly all of an SVM's time. */
const QUICK_COSTS = [0.1, 1, 10];
const QUICK_RESTARTS = 3;
export const QUICK_STRENGTHS = [16, 1, 1 / 16];

const LABEL_STREAM = -(2 ** 32);

/** The first task of the method, or "link" for data without labels. */
export const defaultTask = ({ tasks }: Method, dataset: Dataset): TaskName =>
  hasTruth(dataset) || !tasks.includes("link") ? tasks[0] : "link";

function refuse(setting: unknown, problem: string): void {
  if (setting) throw new ArcgradError(problem);
}

/** Folds cannot serve a method that learns from labels, nor a search: each label is tested once. */
export function commonProtocol(
  forms: readonly Pick<Method, "supervised" | "svm">[],
  dataset: Dataset,
  { task, split, svm, metric }: TaskSettings,
  isTuned: boolean,
): Pick<TaskSettings, "split" | "svm"> {
  refuse(
    isTuned && task === "cluster",
    "Clustering is scored on all labels, so none are left to search by. Search with another task.",
  );
  refuse(
    isTuned && FOLDS.test(split ?? ""),
    `"${split}" tests on every label, so none are left to search by. Use a split such as 80/10/10.`,
  );
  if (task !== "graph" || metricFor(dataset, metric) !== "accuracy") return {};
  if (split && !FOLDS.test(split)) return {};
  if (!split && (isTuned || forms.some(({ supervised }) => supervised))) {
    return { split: defaultProtocol(dataset) };
  }
  return { svm: svm ?? (forms.every((form) => form.svm === "linear") ? "linear" : "rbf") };
}

export function chooseProtocol(
  form: Method,
  dataset: Dataset,
  name: TaskName,
  settings: TaskSettings,
): Protocol {
  const { seed = 0, corrupt = {}, split, svm } = settings;
  const isOwnMetric = name === "cluster" || name === "link";
  refuse(
    isOwnMetric && settings.metric && !(name === "link" && settings.metric === "AUC"),
    `The task ${name} has a score of its own. Leave out the metric, or use the task ${dataset.level}.`,
  );
  const metric = isOwnMetric ? "accuracy" : metricFor(dataset, settings.metric);
  const isFoldable = name === "graph" && !form.supervised && metric === "accuracy";
  const folds = FOLDS.exec(split ?? (isFoldable ? "10-fold" : ""))?.[1];
  refuse(svm && !folds, "An SVM scores only cross-validation on a set of graphs. Leave it out.");
  refuse(
    corruptsLabels(corrupt) && (folds || name === "link" || name === "cluster"),
    "Label noise needs the task node or graph, and one split such as 80/10/10.",
  );
  refuse(
    corruptsLabels(corrupt) && !dataset.labels && hasTruth(dataset),
    "Label noise needs a single class for each item. Leave it out.",
  );
  if (name === "cluster") {
    refuse(split, "Clustering scores all labelled items, so it takes no split. Leave it out.");
    return {
      scorer: clusterScorer(dataset, seed),
      quickScorer: clusterScorer(dataset, seed, QUICK_RESTARTS),
    };
  }
  if (name === "link") return linkProtocol(dataset, settings);
  if (folds) {
    refuse(metric !== "accuracy", `${metric} is scored on one split, not by folds. Try 80/10/10.`);
    refuse(!isFoldable, `"${split}" is for label-free methods on a set of graphs. Try 80/10/10.`);
    const scorerWith = (costs?: readonly number[]) =>
      foldScorer(dataset, Number(folds), svm ?? form.svm ?? "rbf", seed, costs);
    return { scorer: scorerWith(), quickScorer: scorerWith(QUICK_COSTS) };
  }

  const protocol = split ?? defaultProtocol(dataset);
  if (metric !== "accuracy" && !dataset.labels) {
    const parts = once(() => chooseSplit(dataset, protocol, seed));
    return columnProtocol(metric, protocol, () => ({ ...dataset, split: parts() }));
  }
  const supervision = once((): Supervision => {
    const [parts, { classes }] = [chooseSplit(dataset, protocol, seed), dataset];
    const random = new HostRandom(seed + LABEL_STREAM);
    const labels = corruptLabels(dataset.labels!, classes, parts, corrupt, random);
    return { labels, classes, split: parts };
  });
  if (metric === "accuracy") return { scorer: splitScorer(protocol, supervision), supervision };
  return { ...columnProtocol(metric, protocol, supervision), supervision };
}

/** Data without labels is refused only when a score or a label is asked for. */
function once<T>(make: () => T): () => T {
  let made: T | undefined;
  return () => (made ??= make());
}

function columnProtocol(
  metric: ColumnMetric,
  protocol: string,
  known: () => Partial<Dataset> & { readonly split: Split },
): Protocol {
  const supervision = once(() => ({ split: known().split, truth: columnTruthOf(known()) }));
  return {
    scorer: columnScorer(metric, protocol, supervision),
    chooser: columnScorer(metric, protocol, supervision, QUICK_STRENGTHS),
  };
}

/** A run that is not scored, and did not ask for the task, keeps all its edges. */
function linkProtocol(dataset: Dataset, { seed = 0, task, split, evaluate }: TaskSettings) {
  const protocol = split ?? EDGE_PROTOCOL;
  if (evaluate || task) {
    const { graph, featureSchema, types } = dataset;
    const edges = splitEdgesAsRead(graph, protocol, seed, featureSchema?.version, types);
    return { scorer: linkScorer(protocol, edges), edges };
  }
  const unscored = (): never => {
    throw new ArcgradError("No edges were held out to score on. Ask for the task link.");
  };
  const scoring = { checkScorable: unscored, score: unscored, validate: unscored };
  return { scorer: { metric: "AUC", protocol: ALL_EDGES, ...scoring } };
}
