/** The tensors by which a method on graphs gets its data, and the loading of batches into them. */
import type { Session } from "../../dsl/sessions/session.js";
import type { Assignment } from "../../dsl/variable.js";
import { createGraph, type InputGraph } from "../../graph/create-graph.js";
import { createTypedGraph, type InputTypedGraph } from "../../graph/typed/create-typed-graph.js";
import type { TypedArrays } from "../../graph/typed/create-typed-graph.js";
import type { Batch } from "../context.js";
import type { Inference } from "../model.js";
import { Layerwise } from "../sampling/layerwise.js";
import { counting } from "../tasks/batches.js";
import type { Supervision } from "../tasks/classification.js";
import { createInference } from "../tasks/inference.js";
import { type LabelInputs, visibleLabels } from "../tasks/labels.js";
import type { Outputs } from "../tasks/task.js";
import type { Batches } from "./batches.js";

export class GraphInputs {
  readonly graph: InputGraph;
  /** Present once the method has asked for labels. */
  shown?: LabelInputs;
  /** Present once the method has asked for the types. */
  typed?: { readonly graph: InputTypedGraph; readonly arraysOf: (batch: Batch) => TypedArrays };
  private readonly loaded = new WeakMap<Session, Batch>();

  constructor(
    private readonly first: Batch,
    private readonly item: "node" | "graph",
  ) {
    this.graph = createGraph(first.data);
  }

  showLabels(supervision: Supervision): LabelInputs {
    const { graph, item, first } = this;
    return (this.shown ??= visibleLabels(graph[item], supervision, this.itemsOf(first)));
  }

  showTypes(arraysOf: (batch: Batch) => TypedArrays): InputTypedGraph {
    return (this.typed ??= { graph: createTypedGraph(arraysOf(this.first)), arraysOf }).graph;
  }

  /** Everything that changes from one batch to the next. */
  assignments(model: Outputs, batch: Batch): Assignment[] {
    const labels = this.shown?.assign(this.itemsOf(batch)) ?? [];
    const typed = this.typed?.graph.assign(this.typed.arraysOf(batch)) ?? [];
    return [...this.graph.assign(batch.data), ...typed, ...labels, ...(model.feed?.(batch) ?? [])];
  }

  /** A batch that is already in place is not assigned again, which would undo a driver's edits. */
  async load(session: Session, model: Outputs, batch: Batch): Promise<void> {
    const previous = this.loaded.get(session);
    if (previous === batch) return;
    this.loaded.set(session, batch);
    const isInPlace = !previous && batch === this.first;
    await session.set(isInPlace ? (model.feed?.(batch) ?? []) : this.assignments(model, batch));
  }

  /** With `partSize`, one graph is computed layer by layer, in parts of that many nodes. */
  inference(session: Session, model: Outputs, batches: Batches, partSize?: number): Inference {
    const load = (batch: Batch) => this.load(session, model, batch);
    const inference = createInference(session, batches, load);
    if (partSize === undefined) return inference;
    const layerwise = new Layerwise(session, this.graph, batches.first.data, partSize);
    return {
      ...inference,
      collect: (rows) => load(batches.first).then(() => layerwise.collect(rows)),
    };
  }

  private itemsOf({ data, graphs, nodes }: Batch): Int32Array {
    return this.item === "graph" ? graphs : (nodes ?? counting(data.features.rows));
  }
}
