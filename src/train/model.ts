/** What a method builds: layers, phases of training, and outputs. */
import type { Key } from "../dsl/random.js";
import type { Session } from "../dsl/session.js";
import type { Tensor } from "../dsl/tensor.js";
import type { Modules } from "../dsl/tree.js";
import type { Index, Scalar } from "../dsl/types.js";
import type { Assignment } from "../dsl/variable.js";
import type { HostTensor } from "../ir/host-tensor.js";
import type { TrainingStep } from "../nn/minimize.js";
import type { Optimizer } from "../nn/optimizers.js";
import type { Batch, Item } from "./context.js";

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
export interface Driver {
  /** The graph's tensors already hold `batch`. */
  beforeStep?(step: number, batch: Batch): Promise<void>;
  afterStep?(step: number, loss: number): Promise<void>;
  afterPhase?(): Promise<void>;
}

interface PhaseSettings {
  /** Default: the option `steps`. */
  readonly steps?: number;
  readonly stopping?: EarlyStopping;
  /** Called once before the phase, so that it can compile programs of its own. */
  readonly driver?: (session: Session) => Promise<Driver>;
  /** Marks a classifier on a frozen encoder. The untrained baseline runs such phases too. */
  readonly readout?: boolean;
}

/** One compiled step, run many times. Each run gets a new key. */
export type Phase = PhaseSettings &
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
export interface Inference {
  readonly session: Session;
  /** The rows of a tensor for all nodes, or for all graphs, batch by batch. */
  collect(rows: Tensor): Promise<HostTensor>;
  /** Puts each batch in the graph's tensors, in the order of the data, and calls `visit`. */
  eachBatch(visit: (batch: Batch) => Promise<void>): Promise<void>;
}

/** A finished model beside the truth. Nothing computed from this can change the score. */
export interface Outcome extends Inference {
  readonly embedding: HostTensor;
  /** When classifying: each item's predicted and true class, and the items that were tested. */
  readonly classified?: { predictions: Int32Array; labels: Int32Array; test: Int32Array };
}

/** Named numbers and curves. */
export type Figures = Readonly<Record<string, number | readonly number[]>>;

export interface ModelOutputs<I extends Item = "node"> {
  /** What is scored, unless one of the members below takes its place. */
  readonly embedding: Tensor<[I, string]>;
  /** A supervised method's predictions. */
  readonly logits?: Tensor<[I, "class"]>;
  /** Higher for a likelier edge. Default: the inner product of the embeddings. */
  scoreLinks?(source: Index<["pair"], "node">, target: Index<["pair"], "node">): Tensor<["pair"]>;
  /** A class, or a row of scores such as votes, for every item. Takes the place of `logits`. */
  predict?(inference: Inference): Promise<Int32Array | HostTensor>;
  /** Figures of the model's own. It is called once, after training and scoring. */
  report?(outcome: Outcome): Promise<Figures>;
  /** Values of the model's own inputs for a batch, in training and in evaluation. */
  feed?(batch: Batch): readonly Assignment[];
}

/**
 * All layers and state, what to train, and what comes out. A model of one phase lists it inline,
 * and one with nothing to train has `phases: []`.
 */
export type Model<I extends Item = "node"> = { readonly modules: Modules } & ModelOutputs<I> &
  (Phase | { readonly phases: readonly Phase[] });
