/** What a method is: options, and a function from a graph to a model. */
import type { Key } from "../dsl/random.js";
import type { Session } from "../dsl/session.js";
import type { Tensor } from "../dsl/tensor.js";
import type { Modules } from "../dsl/tree.js";
import type { Index, Scalar } from "../dsl/types.js";
import type { GraphData } from "../graph/graph-data.js";
import type { Graph } from "../graph/graph.js";
import type { Axis } from "../ir/axis.js";
import type { TrainingStep } from "../nn/minimize.js";
import type { Optimizer } from "../nn/optimizers.js";
import type { Defaults, OptionsOf } from "./options.js";

/** The labels that a method may see. Those of the test set are not among them. */
export interface Labels {
  readonly classes: Axis<"class">;
  /** Each node's class where `train` or `validation` holds, and 0 elsewhere. */
  readonly of: Index<["node"], "class">;
  readonly train: Tensor<["node"], "bool">;
  readonly validation: Tensor<["node"], "bool">;
}

export interface Context {
  /** The graph in arrays, for work on the host. */
  readonly data: GraphData;
  readonly seed: number;
  /** Reading this throws if the data has no labels. */
  readonly labels: Labels;
}

/** Ends a phase when a value has not fallen for a while, and goes back to the best weights. */
export interface EarlyStopping {
  readonly patience: number;
  /** Computed after each step. Default: the step's loss. */
  readonly watch?: Scalar;
}

/** Work on the host around the steps of a phase. Steps count from 0 within the phase. */
export interface Driver {
  beforeStep?(step: number): Promise<void>;
  afterPhase?(): Promise<void>;
}

interface PhaseSettings {
  /** Default: the option `steps`. */
  readonly steps?: number;
  readonly stopping?: EarlyStopping;
  /** Called once before the phase, so that it can compile programs of its own. */
  readonly driver?: (session: Session) => Promise<Driver>;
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

export interface ModelOutputs {
  /** Scored by a linear probe, unless there are logits. */
  readonly embedding: Tensor<["node", string]>;
  /** A supervised method's predictions. */
  readonly logits?: Tensor<["node", "class"]>;
}

/** All layers and state, what to train, and what comes out. A model of one phase lists it inline. */
export type Model = { readonly modules: Modules } & ModelOutputs &
  (Phase | { readonly phases: readonly Phase[] });

export interface Method<D extends Defaults = Defaults> {
  readonly defaults: D;
  build(graph: Graph, options: OptionsOf<D>, context: Context): Model;
}

/** Defines a method. Each of `defaults` becomes an option, and `steps` is the length of training. */
export function method<D extends Defaults>(
  defaults: D,
  build: (graph: Graph, options: OptionsOf<D>, context: Context) => Model,
): Method<{ steps: number } & D> {
  return { defaults: { steps: DEFAULT_STEPS, ...defaults }, build };
}

const DEFAULT_STEPS = 200;

export const isMethod = (value: unknown): value is Method =>
  typeof value === "object" && value !== null && "defaults" in value && "build" in value;
