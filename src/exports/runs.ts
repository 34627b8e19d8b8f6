export { type PrincipalComponents, principalComponents } from "../report/principal-components.js";
export { embedRun, type EmbedSettings, loadDataFor } from "../runs/embed.js";
export { type Embeddings, saveEmbeddings } from "../runs/embedding-files.js";
export { openRun, type SavedRun } from "../runs/open-run.js";
export type { RunRecord } from "../runs/record.js";
export type { RunSettings } from "../runs/plan.js";
export { type RunOutcome, trainRun } from "../runs/train-run.js";
export { InterruptedError } from "../train/loop.js";
export type { Sampling } from "../train/sampling/sampling.js";
