/** A task decides what a method gets to see, and how its outputs are scored. */
import type { Session } from "../../dsl/session.js";
import type { Lengths } from "../../dsl/variable.js";
import type { InputGraph } from "../../graph/create-graph.js";
import type { DenseMatrix } from "../../graph/graph-data.js";
import type { HostTensor } from "../../ir/host-tensor.js";
import type { Batch, Context, Item, TaskName } from "../context.js";
import type { Figures, Inference, ModelOutputs, Outcome } from "../model.js";

/** In percent. `validation` is for choosing settings; it is absent if the split has no such part. */
export interface Score {
  readonly test: number;
  readonly validation?: number;
  /** Further measures on the test part. */
  readonly extra?: Figures;
  readonly classified?: Outcome["classified"];
}

export type Outputs = ModelOutputs<Item>;

/** The part of a task that knows the truth. */
export interface Scorer {
  readonly metric: string;
  readonly protocol: string;
  /** Throws now what `score` would throw after all the training. */
  checkScorable(): void;
  score(inference: Inference, model: Outputs): Promise<Score>;
  /** The score on the validation part, which reads nothing of the test part. */
  validate(inference: Inference, model: Outputs): Promise<number>;
}

export interface Task extends Omit<Scorer, "score" | "validate"> {
  readonly name: TaskName;
  readonly graph: InputGraph;
  readonly context: Context<Item>;
  /** Lengths of the data axes that never change. */
  readonly lengths: Lengths;
  /** Gives the model's own inputs their values for the data that the graph starts with. */
  start(session: Session, model: Outputs): Promise<void>;
  /** Puts the batch of a step in the graph's tensors. It depends on the seed and the step alone. */
  loadStep(session: Session, model: Outputs, step: number): Promise<Batch>;
  /** Runs the finished model, on the graph that it is tested on. */
  inference(session: Session, model: Outputs): Inference;
  score(session: Session, model: Outputs, inference?: Inference): Promise<Score>;
  /** Makes a function that gives the current validation score. */
  validator(session: Session, model: Outputs): () => Promise<number>;
}

/** A computed tensor of two axes, as the host functions take it. */
export const asMatrix = ({ data, shape: [rows, columns] }: HostTensor): DenseMatrix => ({
  rows,
  columns,
  values: data instanceof Float32Array ? data : Float32Array.from(data),
});
