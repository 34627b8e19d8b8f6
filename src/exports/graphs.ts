export { growSubgraph } from "../graph/grow-subgraph.js";
export { type PooledGin, pooledGin } from "../nn/pooled-gin.js";
export { joinEdges, randomNonEdges } from "../graph/pairs.js";
export { type GraphSpectrum, graphSvd, laplacianEigen } from "../nn/graph-eigen.js";
