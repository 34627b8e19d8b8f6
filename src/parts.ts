/** "arcgrad/parts": what families of methods need beyond the core. None of it needs Node. */

// Sampling and editing graphs
export { HostRandom } from "./data/core/host-random.js";
export { neighbourhoods } from "./data/subgraphs/neighbourhoods.js";
export { subgraphSampler, type SubgraphSampler } from "./data/subgraphs/subgraph-sampler.js";
export { growSubgraph } from "./models/graphcl/grow-subgraph.js";
export { hasEdge } from "./graph/has-edge.js";
export { type Neighbours, neighbourSets, withEdges } from "./graph/neighbours.js";
export { type PaddedBatch, paddedBatch, sampledBatch } from "./models/gmeco/padded-batch.js";
export { joinEdges, randomNonEdges } from "./graph/pairs.js";

// Further encoders and filters
export { denseGcn, type DenseGraphs } from "./nn/graph/dense-gcn.js";
export { spectralFilters } from "./nn/filters/chebyshev.js";
export { bandPassBank, framelets, splineBank } from "./models/mm-fgcn/framelets.js";
export { polynomialFilter } from "./nn/filters/polynomial-filter.js";
export { gcnii } from "./nn/graph/gcnii.js";
export { pooledGin } from "./nn/graph/pooled-gin.js";

// Meta-paths through typed graphs
export { type MetaPath, metaPaths, pathNeighbours } from "./graph/typed/meta-paths.js";
export { propagatePath, spreadFrom } from "./graph/typed/meta-paths.js";
export { semanticAttention } from "./nn/graph/semantic-attention.js";

// Embeddings in closed form
export { dataShape, type DataShape } from "./data/features/data-shape.js";
export { components, type Components, leadingBasis } from "./nn/structure/components.js";
export { undirected } from "./nn/structure/edges.js";
export { type Fitted, fittingStep } from "./nn/structure/fitted.js";
export { smoothedFeatures } from "./nn/structure/smoothed-features.js";
export { graphStructure, type Structure } from "./nn/structure/structure.js";
export type { StructureOptions } from "./nn/structure/structure.js";

// Solvers
export { eigen } from "./numerics/eigen.js";
export { graphSvd, laplacianEigen } from "./numerics/graph-eigen.js";
export { hostEigen } from "./numerics/host-eigen.js";
export { kMeans } from "./numerics/k-means.js";
export { conjugateGradient, topProjector } from "./numerics/linear-algebra.js";
export { silhouette } from "./numerics/silhouette.js";
export { fusedGromovWasserstein, sinkhorn } from "./numerics/transport.js";

// Sampled predictions, their uncertainty and their certificates
export { certifiedAccuracy, certifiedEdits, clopperPearson } from "./models/res/certificate.js";
export { fitProbe } from "./eval/classifiers/probe.js";
export { entropy, pavpu } from "./models/bgcl/uncertainty.js";
export { kumaraswamy } from "./models/bgcl/kumaraswamy.js";
export { dirichlet } from "./models/multiview-gnn-transformer/dirichlet.js";
export { monteCarlo } from "./train/monte-carlo.js";
export { linearReadout } from "./train/readout.js";
export { findEdgeLeak } from "./models/res/edge-leak.js";

// Methods made from methods, and from stored networks
export { replacing } from "./dsl/effects.js";
export { firstView } from "./graph/augment.js";
export { hookedMessages, type Messages } from "./nn/graph/messages.js";
export { phasesOf } from "./train/model.js";
export { graphBackbone, type GraphBackbone } from "./models/magprompt/graph-backbone.js";
export type { GraphBackboneOptions } from "./models/magprompt/graph-backbone.js";
export { pretrainedWeights } from "./train/pretrained/weights.js";
export { buildModel, wrapMethod } from "./train/wrap.js";

// Diffusion and generation
export { adjacencyOf } from "./data/core/simple-graphs.js";
export { diffuse, noiseSchedule, timeCode } from "./nn/diffusion/discrete-time.js";
export { denoisingLosses, reverseDiffusion } from "./nn/diffusion/score-diffusion.js";
export { sde } from "./nn/diffusion/sde.js";
export type { Examples } from "./train/generate/examples.js";
export { graphGenerator } from "./train/generate/generator.js";

// Sequences and recommendation
export type { Histories } from "./data/core/histories.js";
export { itemGraph, type ItemWeights } from "./data/subgraphs/item-graph.js";
export { attention, transformerBlock } from "./nn/sequences/attention.js";
export { embeddingTable } from "./nn/sequences/embedding.js";
export { lstm } from "./nn/sequences/lstm.js";
export { recommender } from "./train/recommend/recommender.js";
export type { Sequences } from "./train/recommend/sequences.js";

// Images
export type { Backbone, SiteHook } from "./nn/vision/backbone.js";
export { convolution } from "./nn/vision/convolution.js";
export { type Images, resize, standardizeChannels } from "./nn/vision/pixels.js";
export { resNet } from "./nn/vision/resnet.js";
export { visionTransformer } from "./nn/vision/vision-transformer.js";
export { imageMethod } from "./train/images/method.js";
export { backboneWeights } from "./train/pretrained/backbone-weights.js";
