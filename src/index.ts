export type { BackendName } from "./backends/engine.js";
export type { Explanation, KernelReport, KernelTiming } from "./backends/explanation.js";
export type { Target as Limits } from "./compiler/target.js";
export { axis, type Axis, lengthOf } from "./ir/axis.js";
export { ArcgradError, BackendError } from "./ir/errors.js";
export { HostTensor } from "./ir/host-tensor.js";
export type { Initializer } from "./ir/operations.js";

export { customGradient, grad, gradients, jvp, valueAndGrad, vjp } from "./dsl/derivatives.js";
export { after, hostCall, tracker } from "./dsl/effects.js";
export * from "./dsl/functions.js";
export type { Data } from "./dsl/host-data.js";
export { type Key, randomKey } from "./dsl/random.js";
export { evaluate, openSession } from "./dsl/session.js";
export type { CompiledProgram, ProgramSpec, Session, SessionOptions } from "./dsl/session.js";
export type { AnyTensor, Tensor } from "./dsl/tensor.js";
export { type Modules, parametersOf, type Tree, type Values, variablesOf } from "./dsl/tree.js";
export type { Along, DType, Index, Into, Names, Operand, Scalar } from "./dsl/types.js";
export { index, indexInput, input, parameter, scalar, state, tensor } from "./dsl/variable.js";
export type { Assignment, Update, Variable } from "./dsl/variable.js";

export * from "./graph/augment.js";
export type { GraphArrays } from "./graph/check-graph.js";
export { createGraph, type InputGraph } from "./graph/create-graph.js";
export type {
  BatchData,
  DenseMatrix,
  GraphData,
  Matrix,
  SparseMatrix,
} from "./graph/graph-data.js";
export * from "./graph/graph.js";
export * from "./graph/mode.js";

export * from "./nn/activations.js";
export { dropout } from "./nn/dropout.js";
export * from "./nn/encoder.js";
export * from "./nn/graph-layers.js";
export * from "./nn/initializers.js";
export { layer } from "./nn/layer.js";
export * from "./nn/linear.js";
export * from "./nn/losses.js";
export * from "./nn/minimize.js";
export * from "./nn/mlp.js";
export { movingAverage } from "./nn/moving-average.js";
export * from "./nn/norms.js";
export * from "./nn/optimizers.js";
export { cosine, dot, logSoftmax, normalize, softmax } from "./nn/rows.js";
export { cosineRamp, linearRamp, type Schedule, warmupCosine } from "./nn/schedules.js";
export type { StackOptions } from "./nn/stack.js";

export type { Dataset, Split } from "./data/dataset.js";
export { builtInDataset, generateDataset } from "./data/generate.js";
export { loadDataset } from "./data/load.js";
export { accuracy } from "./eval/metrics.js";
export { linearProbe } from "./eval/probe.js";
export { chooseSplit } from "./eval/splits.js";

export { DivergenceError, type Progress } from "./train/loop.js";
export type {
  Context,
  Driver,
  EarlyStopping,
  Labels,
  Method,
  Model,
  Phase,
} from "./train/method.js";
export { method } from "./train/method.js";
export { choice, type OptionsOf } from "./train/options.js";
export { type Metric, train, type TrainResult, type TrainSettings } from "./train/train.js";
