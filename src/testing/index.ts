export { batches, graphs } from "./arbitraries/graphs.js";
export type { PlainGraph } from "./arbitraries/plain-graph.js";
export { tensors } from "./arbitraries/tensors.js";
export { checkAll, checkBackends, checkBatching, checkEdgeOrder, checkFinite } from "./checks.js";
export { checkGradients, type CheckOptions, checkRelabelling, runChecks } from "./checks.js";
export { CheckError, type CheckProgress, type CheckReport, type PropertyName } from "./report.js";
