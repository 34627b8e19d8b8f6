export * from "./browser.js";

export { loadData, loadDataset } from "./data/reading/load.js";
export type { LoadOptions } from "./data/reading/load-options.js";
export type { DataSource, RelationFile, TypeFiles } from "./data/reading/typed/sources.js";
export { loadPretrained, type Pretrained } from "./data/reading/load-pretrained.js";

export { embedRun, type EmbedSettings } from "./runs/embed.js";
export { type Embeddings, saveEmbeddings } from "./runs/embedding-files.js";
export { loadDataFor } from "./runs/load-data-for.js";
export { openRun } from "./lookup/open-run.js";
export type { SavedRun } from "./runs/read-run.js";
export type { RunSettings } from "./runs/plan.js";
export type { RunRecord } from "./runs/record.js";
export { type RunOutcome, trainRun } from "./runs/train-run.js";

export { compare, type CompareSettings } from "./compare/compare.js";
export type { ComparedMethod, ComparedRun, Comparison } from "./compare/comparison.js";

export type { Answer, AnswerSettings, Rows } from "./answers/answer.js";
export { cluster, type ClusterSettings } from "./answers/cluster.js";
export { links, type LinkSettings } from "./answers/links.js";
export { predict, type PredictSettings, type Prediction } from "./answers/predict.js";
export { similar, type SimilarSettings } from "./answers/similar.js";
