/** All of the library that needs no Node. A bundler for the web gets this as "arcgrad". */
export { axis, type Axis, lengthOf } from "./ir/axis.js";
export { ArcgradError, BackendError, DivergenceError } from "./ir/errors.js";
export { HostTensor } from "./ir/host-tensor.js";
export type { Initializer } from "./ir/operations.js";
export type { BackendName } from "./backends/engine.js";
export type { Explanation, KernelTiming } from "./backends/explanation.js";

// Tensors, derivatives and sessions
export { customGradient, grad, gradients, jvp, valueAndGrad, vjp } from "./dsl/derivatives.js";
export { after, hostCall, tracker } from "./dsl/effects.js";
export { addAll, arange, concat, count, div, eye, full, joinAxes } from "./dsl/functions.js";
export { oneHot, ones, sparse, stack, sub, where, zeros } from "./dsl/functions.js";
export { deliberate } from "./dsl/mistakes/deliberate.js";
export type { Mistake } from "./dsl/mistakes/marks.js";
export { type Key, randomKey } from "./dsl/random.js";
export { repeat } from "./dsl/repeat.js";
export { cosine, dot, logSoftmax, normalize, softmax, standardize } from "./dsl/rows.js";
export { type CompiledProgram, evaluate, openSession } from "./dsl/sessions/session.js";
export type { Session, SessionOptions } from "./dsl/sessions/session.js";
export type { AnyTensor, Tensor } from "./dsl/tensor.js";
export { type Modules, parametersOf, type Tree, type Values } from "./dsl/tree.js";
export type { DType, Index, Into, Names, Operand, Scalar, TopK } from "./dsl/types.js";
export { type Assignment, index, indexInput, input, parameter, scalar } from "./dsl/variable.js";
export { state, tensor, type Update, type Variable } from "./dsl/variable.js";
export { vmap } from "./dsl/vmap.js";

// Graphs
export { dropEdges, dropNodes, dropUndirectedEdges } from "./graph/augment.js";
export { inTraining, maskFeatures, shuffleFeatures, views } from "./graph/augment.js";
export { centrality } from "./graph/centrality.js";
export type { GraphArrays } from "./graph/check-graph.js";
export { createGraph, type InputGraph } from "./graph/create-graph.js";
export { degree, edgeSoftmax, type Graph, meanWeights, normalizeFeatures } from "./graph/graph.js";
export { edgeFeaturesOf, propagate, symmetricWeights, withEdgeFeatures } from "./graph/graph.js";
export { withSelfLoops } from "./graph/graph.js";
export type { BatchData, DenseMatrix, GraphData, Matrix } from "./graph/graph-data.js";
export { asMatrix } from "./graph/matrix.js";
export { evaluation, forPart, type Mode, training } from "./graph/mode.js";
export { pool } from "./graph/pool.js";
export { type NodeSlots, nodeSlots } from "./graph/slots.js";
export { randomWalks } from "./graph/walks.js";
export { softmaxBy } from "./graph/segments.js";

// Typed graphs
export { createTypedGraph, type InputTypedGraph } from "./graph/typed/create-typed-graph.js";
export type { TypedArrays } from "./graph/typed/create-typed-graph.js";
export type { ByType, NodeType, Relation, TypedGraph } from "./graph/typed/typed-graph.js";
export { joinTypes, meanAlong, nodeType, relationBetween } from "./graph/typed/typed-graph.js";
export { relationsInto, reversed, sumAlong } from "./graph/typed/typed-graph.js";
export { type RelationalLayer, rgcnLayer, typedLinear } from "./nn/graph/relational.js";
export { typedMethod } from "./train/typed/method.js";

// Layers, losses and optimisers
export { elu, gelu, leakyRelu, logit, prelu, relu, silu, softplus } from "./nn/activations.js";
export { alternate } from "./nn/training/alternate.js";
export { contrastLoss } from "./nn/contrast.js";
export { dropout } from "./nn/dropout.js";
export { encoder, type Encoder, type EncoderOptions } from "./nn/graph/encoder.js";
export { gatLayer, gatv2Layer } from "./nn/graph/gat.js";
export { gineLayer } from "./nn/graph/gine.js";
export { denseLayer, gcnLayer, ginLayer, meanLayer, sageLayer } from "./nn/graph/graph-layers.js";
export type { GraphLayer } from "./nn/graph/graph-layers.js";
export { glorotInit, normalInit, uniformInit } from "./nn/initializers.js";
export { layer } from "./nn/layer.js";
export { layerNamed } from "./nn/graph/layer-names.js";
export { linear, type Linear } from "./nn/linear.js";
export { adjacencyCrossEntropy, binaryCrossEntropy, crossEntropy } from "./nn/losses.js";
export { infoNce, maskedMean, symmetricInfoNce } from "./nn/losses.js";
export { minimize, type TrainingStep } from "./nn/training/minimize.js";
export { mlp, type Mlp } from "./nn/mlp.js";
export { movingAverage } from "./nn/training/moving-average.js";
export { batchNorm, layerNorm } from "./nn/norms.js";
export { adam, adamW, type Optimizer, sgd, sparseAdam } from "./nn/training/optimizers.js";
export { cosineRamp, linearRamp, type Schedule, warmupCosine } from "./nn/training/schedules.js";

// Data and evaluation
export type { Dataset, ImageSet, InteractionLog, LoadedData, Split } from "./data/core/dataset.js";
export type { GraphTypes } from "./data/core/graph-types.js";
export { builtInDataset, generateDataset } from "./data/generators/graphs.js";
export { datasetFromArrays } from "./data/reading/memory/from-arrays.js";
export { datasetFromGraphology } from "./data/reading/memory/from-graphology.js";
export { clusterScores } from "./eval/cluster-metrics.js";
export { regressionErrors } from "./eval/column-metrics.js";
export { splitEdges } from "./data/splits/edge-split.js";
export { accuracy, macroF1 } from "./eval/metrics.js";
export { linearProbe } from "./eval/classifiers/probe.js";
export { averagePrecision, hitsAt, rocAuc } from "./eval/ranking.js";
export { chooseSplit } from "./data/splits/splits.js";
export { svmCrossValidation } from "./eval/classifiers/svm.js";

// Methods and training
export type { Batch, Context, Item, Labels, TaskName } from "./train/context.js";
export { InterruptedError, type Progress } from "./train/loop.js";
export { forms, graphMethod, type Method, method, type Settled } from "./train/method.js";
export type { Driver, Figures, Inference, Model, Outcome, Phase } from "./train/model.js";
export { choice, fraction, type OptionsOf, positive, whole, within } from "./train/options.js";
export { hasCountFeatures, rowScaling, scaleRows } from "./train/row-scaling.js";
export type { MetricName } from "./train/tasks/settings.js";
export { type Metric, train, type TrainResult, type TrainSettings } from "./train/train.js";
export type { ColumnRole } from "./data/core/column-role.js";
