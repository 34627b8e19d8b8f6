export { type BatchOptions, batches, type GraphOptions, graphs } from "./arbitraries/graphs.js";
export type { PlainGraph } from "./arbitraries/plain-graph.js";
export { type TensorOptions, tensors } from "./arbitraries/tensors.js";
export * from "./checks.js";
export { CheckError, type CheckReport, type PropertyName } from "./report.js";
