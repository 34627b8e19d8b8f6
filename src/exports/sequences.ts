export { attention, type AttentionMasks, type AttentionOptions } from "../nn/attention.js";
export { type SequenceLayer, transformerBlock, type TransformerOptions } from "../nn/attention.js";
export { embeddingTable, type EmbeddingTable } from "../nn/embedding.js";
