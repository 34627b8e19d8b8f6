/** A task decides what a method gets to see, and how its outputs are scored. */
import type { Session } from "../../dsl/sessions/session.js";
import type { Lengths } from "../../dsl/variable.js";
import type { InputGraph } from "../../graph/create-graph.js";
import type { Node } from "../../ir/node.js";
import type { Batch, Context, Item, TaskName } from "../context.js";
import type { AnyModel, Figures, Inference, ModelOutputs, Outcome } from "../model.js";
import type { Defaults, OptionsOf } from "../options.js";

/** Accuracy, AUC and NMI are in percent. `validation` is for choosing settings, if the split has it. */
export interface Score {
  readonly test: number;
  readonly validation?: number;
  /** Further measures on the test part. */
  readonly extra?: Figures;
  readonly classified?: Outcome["classified"];
}

export type Outputs = ModelOutputs<Item>;

/** The part of a task that knows the truth. */
export interface Scorer<B = Batch, M = Outputs> {
  readonly metric: string;
  readonly protocol: string;
  /** Throws now what `score` would throw after all the training. */
  checkScorable(): void;
  score(inference: Inference<B>, model: M): Promise<Score>;
  /** The score on the validation part, which reads nothing of the test part. */
  validate(inference: Inference<B>, model: M): Promise<number>;
}

/** A baseline that has been computed. */
export interface Computed {
  /** As the method was scored. */
  score(session: Session): Promise<Score>;
  /** More is better. It reads no test label, and is absent where nothing is set aside for it. */
  validate?(session: Session): Promise<number>;
}

export interface Baseline {
  readonly name: string;
  compute(): Computed;
}

/** The options that a model was built with, and what its steps and outputs compute. */
export interface Built {
  readonly options: OptionsOf<Defaults>;
  readonly roots: readonly Node[];
}

/** Serves a model of the type M with batches of the type B. */
export interface Task<M extends AnyModel = AnyModel, B = unknown> extends Omit<
  Scorer,
  "score" | "validate"
> {
  readonly name: TaskName;
  /** Lengths of the data axes that never change. */
  readonly lengths: Lengths;
  readonly stepsPerEpoch: number;
  /** How many graphs, seed nodes, images or users the batch of a step has. */
  itemsIn?(step: number): number;
  /** Whether every step needs `loadStep`. A driver gets its batch either way. */
  readonly isBatched: boolean;
  /** Whether edges are kept out of training, to score on. */
  readonly holdsOutEdges?: boolean;
  /** The graph that the method's function gets, if it gets one, and the context beside it. */
  readonly graph?: InputGraph;
  readonly context?: Context<Item>;
  /** Calls the method's function on the task's inputs. */
  build(options: OptionsOf<Defaults>): M;
  /** Throws if the task cannot serve a model that computes `roots`. */
  checkModel?(model: M, roots: readonly Node[]): void;
  /** Sentences on why the model may not suit the data. */
  warnings?(built: Built): string[];
  /** Gives the model's own inputs their values for the data that the task starts with. */
  start(session: Session, model: M): Promise<void>;
  /** Features that are computed from weights of their own. `refresh` follows a change of those. */
  readonly features?: Record<"fit" | "refresh", (session: Session) => Promise<void>>;
  /** Puts the batch of a step in the inputs. It depends on the seed and the step alone. */
  loadStep(session: Session, model: M, step: number): Promise<B>;
  /** Runs the finished model, on the data that it is tested on. */
  inference(session: Session, model: M): Inference<B>;
  score(session: Session, model: M, inference?: Inference<B>): Promise<Score>;
  /** The score with the data's own features in place of the embeddings, where that can be had. */
  scoreRawFeatures?(session: Session): Promise<Score | undefined>;
  /** Quick classical methods, on the very split and data that the model is tested on. */
  baselines?(): readonly Baseline[];
  /** Makes a function that gives the current validation score, of which more is better. */
  validator(session: Session, model: M): () => Promise<number>;
  /** Names the rows of the embedding, where they are not the nodes or graphs of the data. */
  readonly ids?: readonly string[];
  /** Text that the finished model gives, by file name. It is called after `score`, if at all. */
  files?(session: Session, model: M): Promise<Readonly<Record<string, string>>>;
}
