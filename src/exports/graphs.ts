export { growSubgraph } from "../graph/grow-subgraph.js";
export { type PooledGin, pooledGin } from "../nn/pooled-gin.js";
export { joinEdges, randomNonEdges } from "../graph/pairs.js";
export { type GraphSpectrum, graphSvd, laplacianEigen } from "../nn/graph-eigen.js";
export { type PaddedBatch, paddedBatch, sampledBatch } from "../graph/padded-batch.js";
export { type Lstm, lstm } from "../nn/lstm.js";
export { contrastLoss, type Estimator } from "../nn/contrast.js";
