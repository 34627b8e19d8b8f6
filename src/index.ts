export * from "./browser.js";

export { loadData, loadDataset } from "./data/load.js";
export type { LoadOptions } from "./data/load-options.js";
export { loadPretrained, type Pretrained } from "./data/load-pretrained.js";

export { embedRun, type EmbedSettings } from "./runs/embed.js";
export { type Embeddings, saveEmbeddings } from "./runs/embedding-files.js";
export { loadDataFor } from "./runs/load-data-for.js";
export { openRun, type SavedRun } from "./runs/open-run.js";
export type { RunSettings } from "./runs/plan.js";
export type { RunRecord } from "./runs/record.js";
export { type RunOutcome, trainRun } from "./runs/train-run.js";
