/** Node classification: what a method gets to see, and how its outputs are scored. */
import type { Dataset, Split } from "../data/dataset.js";
import type { Session } from "../dsl/session.js";
import { accuracy } from "../eval/metrics.js";
import { linearProbe } from "../eval/probe.js";
import { chooseSplit, defaultProtocol } from "../eval/splits.js";
import { createGraph, type InputGraph } from "../graph/create-graph.js";
import type { DenseMatrix } from "../graph/graph-data.js";
import { ArcgradError } from "../ir/errors.js";
import type { HostTensor } from "../ir/host-tensor.js";
import { visibleLabels } from "./labels.js";
import type { Context, Labels, ModelOutputs } from "./method.js";

/** In percent. `validation` is for choosing settings; it is absent if the split has no such part. */
export interface Score {
  readonly test: number;
  readonly validation?: number;
}

export interface Task {
  readonly graph: InputGraph;
  readonly context: Context;
  readonly metric: string;
  readonly protocol: string;
  /** Throws now what `score` would throw after all the training. */
  checkScorable(): void;
  score(session: Session, model: ModelOutputs): Promise<Score>;
}

export const asMatrix = ({ data, shape: [rows, columns] }: HostTensor): DenseMatrix => ({
  rows,
  columns,
  values: data instanceof Float32Array ? data : Float32Array.from(data),
});

export function nodeTask(
  dataset: Dataset,
  seed: number,
  protocol = defaultProtocol(dataset),
): Task {
  if (dataset.level !== "node") {
    const needs = "this method needs one graph with labels on its nodes, such as Cora";
    throw new ArcgradError(`${dataset.name} is a set of graphs, but ${needs}.`);
  }
  const graph = createGraph(dataset.graph);
  let split: Split | undefined;
  let labels: Labels | undefined;
  const theSplit = (): Split => (split ??= chooseSplit(dataset, protocol, seed));
  const context: Context = {
    data: dataset.graph,
    seed,
    get labels() {
      if (dataset.labels) return (labels ??= visibleLabels(graph, dataset, theSplit()));
      throw new ArcgradError(`This method learns from labels, but ${dataset.name} has none.`);
    },
  };

  async function score(session: Session, { embedding, logits }: ModelOutputs): Promise<Score> {
    const values = asMatrix(await session.evaluate(logits ?? embedding));
    const { test, validation } = theSplit();
    if (!logits) {
      const probe = linearProbe(values, dataset.labels!, dataset.classes, theSplit());
      return { test: probe.accuracy, validation: probe.validationAccuracy };
    }
    const on = (items: Int32Array): number => accuracy(values, dataset.labels!, items);
    return { test: on(test), validation: validation.length > 0 ? on(validation) : undefined };
  }

  return { graph, context, metric: "accuracy", protocol, checkScorable: theSplit, score };
}
