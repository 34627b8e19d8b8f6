export { growSubgraph } from "../graph/grow-subgraph.js";
export { type PooledGin, pooledGin } from "../nn/pooled-gin.js";
