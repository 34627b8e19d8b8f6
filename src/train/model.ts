/** What a method builds: layers, phases of training, and outputs. */
import type { Key } from "../dsl/random.js";
import type { Session } from "../dsl/sessions/session.js";
import type { Tensor } from "../dsl/tensor.js";
import type { Modules } from "../dsl/tree.js";
import type { Index, Scalar } from "../dsl/types.js";
import type { Assignment } from "../dsl/variable.js";
import type { HostTensor } from "../ir/host-tensor.js";
import type { TrainingStep } from "../nn/training/minimize.js";
import type { Optimizer } from "../nn/training/optimizers.js";
import type { Batch } from "./context.js";

/** Ends a phase when a value has not fallen for a while, and goes back to the best weights. */
export interface EarlyStopping {
  /** In steps. Infinity trains to the end and still keeps the best weights. */
  readonly patience: number;
  /** Default: the step's loss. "validation" is the task's own score, of which more is better. */
  readonly watch?: Scalar | "validation" | ((session: Session) => Promise<number>);
  /** The number of steps between looks. Default 1. */
  readonly every?: number;
}

/** Work on the host around the steps of a phase. Steps count from 0 within the phase. */
export interface Driver<B = Batch> {
  /** The graph's tensors already hold `batch`. */
  beforeStep?(step: number, batch: B): Promise<void>;
  afterStep?(step: number, loss: number): Promise<void>;
  afterPhase?(): Promise<void>;
  /**
   * JavaScript values that the driver carries from step to step, for a checkpoint: numbers, text,
   * typed arrays and host tensors, in arrays, sets, maps and plain objects. Tensors are kept anyway.
   */
  save?(): unknown;
  /** Takes back what `save` gave, when a run is resumed. */
  restore?(saved: unknown): void | Promise<void>;
}

interface PhaseSettings<B> {
  /** Default: the option `steps`. */
  readonly steps?: number;
  readonly stopping?: EarlyStopping | undefined;
  /** Called once before the phase, so that it can compile programs of its own. */
  readonly driver?: (session: Session) => Promise<Driver<B>>;
  /** Marks a classifier on a frozen encoder. The untrained baseline runs such phases too. */
  readonly readout?: boolean;
}

/** One compiled step, run many times. Each run gets a new key. */
export type Phase<B = Batch> = PhaseSettings<B> &
  (
    | {
        readonly loss: (key: Key) => Scalar;
        /** Default: Adam at a rate of 0.001. */
        readonly optimizer?: Optimizer;
        /** The part of the modules that learns. Default: all of them. */
        readonly parameters?: Modules;
      }
    /** The general form, usually made with `minimize`. */
    | { readonly step: (key: Key) => TrainingStep }
  );

/** Runs a model over all the data, for outputs that take programs of the model's own. */
export interface Inference<B = Batch> {
  readonly session: Session;
  /** The rows of a tensor for all nodes, or for all graphs, batch by batch. */
  collect(rows: Tensor): Promise<HostTensor>;
  /** Puts each batch in the graph's tensors, in the order of the data, and calls `visit`. */
  eachBatch(visit: (batch: B) => Promise<void>): Promise<void>;
}

/** A finished model beside the truth. Nothing computed from this can change the score. */
export interface Outcome<B = Batch> extends Inference<B> {
  readonly embedding: HostTensor;
  /** When classifying: each item's predicted and true class, and the items that were tested. */
  readonly classified?: { predictions: Int32Array; labels: Int32Array; test: Int32Array };
}

/** Named numbers and curves. */
export type Figures = Readonly<Record<string, number | readonly number[]>>;

export interface ModelOutputs<I extends string = "node", B = Batch> {
  /** What is scored, unless one of the members below takes its place. */
  readonly embedding: Tensor<[I, string]>;
  /** A supervised method's predictions. */
  readonly logits?: Tensor<[I, "class"]>;
  /** Higher for a likelier edge. Default: the inner product of the embeddings. */
  scoreLinks?(source: Index<["pair"], "node">, target: Index<["pair"], "node">): Tensor<["pair"]>;
  /** A class, or a row of scores such as votes, for every item. Takes the place of `logits`. */
  predict?(inference: Inference<B>): Promise<Int32Array | HostTensor>;
  /** Figures of the model's own. It is called once, after training and scoring. */
  report?(outcome: Outcome<B>): Promise<Figures>;
  /** Values of the model's own inputs for a batch, in training and in evaluation. */
  feed?(batch: B): readonly Assignment[];
}

/** A model of one phase lists it inline, and one with nothing to train has `phases: []`. */
export type Trainable<B = Batch> = {
  /** All layers and state. */
  readonly modules: Modules;
  /** Starting values in place of the random ones; see `pretrainedWeights`. */
  readonly weights?: readonly Assignment[] | undefined;
  /**
   * Those of the modules that have a row for each node, where a row of zeros serves for a node that
   * training did not see. On a later graph their rows follow the nodes' ids.
   */
  readonly nodeTables?: Modules | undefined;
  /** Sentences for the run's `warnings`. They are read again at the end, so `report` may add some. */
  readonly warnings?: readonly string[] | undefined;
} & (Phase<B> | { readonly phases: readonly Phase<B>[] });

/** What to train, and what comes out. */
export type Model<I extends string = "node", B = Batch> = Trainable<B> & ModelOutputs<I, B>;

/** A model for any task. A generator has no embedding. */
export type AnyModel = Trainable<unknown> & Partial<ModelOutputs<string, unknown>>;

/** The phases of a model, whether it lists them or has one inline. */
export const phasesOf = <B>(model: Trainable<B>): readonly Phase<B>[] =>
  "phases" in model ? model.phases : [model];
