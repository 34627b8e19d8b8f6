export * from "./browser.js";

export { loadData, loadDataset } from "./data/load.js";
export { loadPretrained, type Pretrained } from "./data/load-pretrained.js";
export type { LoadOptions } from "./data/load-options.js";
export * from "./exports/node.js";
export * from "./exports/graphs.js";
export * from "./exports/spectral.js";
export * from "./exports/vision.js";
export * from "./exports/sequences.js";
export * from "./exports/runs.js";
export * from "./exports/wasm.js";
