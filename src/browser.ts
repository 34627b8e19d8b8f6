/** All of the library that needs no Node. A bundler for the web gets this as "arcgrad". */
export type { BackendName } from "./backends/engine.js";
export type { Explanation, KernelReport, KernelTiming } from "./backends/explanation.js";
export type { Target as Limits } from "./compiler/target.js";
export { axis, type Axis, lengthOf } from "./ir/axis.js";
export { ArcgradError, BackendError } from "./ir/errors.js";
export { HostTensor } from "./ir/host-tensor.js";
export type { Initializer } from "./ir/operations.js";

export { type Bounds, requireWithin } from "./dsl/checks.js";
export { customGradient, grad, gradients, jvp, valueAndGrad, vjp } from "./dsl/derivatives.js";
export { after, hostCall, replacing, tracker } from "./dsl/effects.js";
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
export { type Batched, vmap } from "./dsl/vmap.js";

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
export { hasEdge } from "./graph/has-edge.js";
export { evaluation, forPart, type Mode, training } from "./graph/mode.js";
export * from "./graph/neighbours.js";
export { pool, type Pooling } from "./graph/pool.js";

export * from "./nn/activations.js";
export { alternate } from "./nn/alternate.js";
export { centralities } from "./nn/centrality.js";
export * from "./nn/diffusion.js";
export { dropout } from "./nn/dropout.js";
export { eigen, graphEigen } from "./nn/eigen.js";
export * from "./nn/encoder.js";
export { gcnii } from "./nn/gcnii.js";
export * from "./nn/graph-layers.js";
export { hostEigen, type HostSpectrum } from "./nn/host-eigen.js";
export * from "./nn/initializers.js";
export { kMeans } from "./nn/k-means.js";
export { type Kumaraswamy, kumaraswamy } from "./nn/kumaraswamy.js";
export { layer } from "./nn/layer.js";
export * from "./nn/layer-names.js";
export * from "./nn/linear.js";
export * from "./nn/linear-algebra.js";
export * from "./nn/losses.js";
export * from "./nn/low-rank.js";
export * from "./nn/minimize.js";
export * from "./nn/mlp.js";
export { movingAverage } from "./nn/moving-average.js";
export * from "./nn/norms.js";
export * from "./nn/optimizers.js";
export * from "./nn/polynomial-filter.js";
export { repeat } from "./nn/repeat.js";
export { cosine, dot, logSoftmax, normalize, softmax } from "./nn/rows.js";
export { cosineRamp, linearRamp, type Schedule, warmupCosine } from "./nn/schedules.js";
export { digamma } from "./nn/special.js";
export { silhouette } from "./nn/silhouette.js";
export type { StackOptions } from "./nn/stack.js";
export * from "./nn/transport.js";

export type { Dataset, ImageSet, InteractionLog, LoadedData, Split } from "./data/dataset.js";
export { builtInDataset, generateDataset } from "./data/generate.js";
export { datasetFromArrays } from "./data/memory/from-arrays.js";
export { datasetFromGraphology } from "./data/memory/from-graphology.js";
export { HostRandom } from "./data/host-random.js";
export * from "./eval/certificate.js";
export * from "./data/subgraph-sampler.js";
export { clusterScores } from "./eval/cluster-metrics.js";
export type { Corruption } from "./eval/corruption.js";
export {
  type EdgeSplit,
  type HeldOutPairs,
  sampleNonEdges,
  splitEdges,
} from "./eval/edge-split.js";
export { type Clusters, hostKMeans } from "./eval/host-k-means.js";
export { accuracy, macroF1 } from "./eval/metrics.js";
export { fitProbe, linearProbe, type Probe } from "./eval/probe.js";
export { averagePrecision, hitsAt, rocAuc } from "./eval/ranking.js";
export { chooseSplit } from "./eval/splits.js";
export { svmCrossValidation, type SvmKernel, type SvmResult } from "./eval/svm.js";
export * from "./eval/uncertainty.js";

export { DivergenceError, type Progress } from "./train/loop.js";
export type { Batch, Context, Item, Labels, TaskName } from "./train/context.js";
export { forms, graphMethod, type GraphTraits, type Method, method } from "./train/method.js";
export type { Driver, EarlyStopping, Figures, Inference, Model } from "./train/model.js";
export { type Outcome, type Phase, phasesOf } from "./train/model.js";
export { pretrainedWeights, type WeightSource } from "./train/pretrained.js";
export * from "./train/monte-carlo.js";
export * from "./train/wrap.js";
export { asMatrix } from "./train/tasks/task.js";
export { choice, fraction, type OptionsOf, positive, whole, within } from "./train/options.js";
export { type Metric, train, type TrainResult, type TrainSettings } from "./train/train.js";
