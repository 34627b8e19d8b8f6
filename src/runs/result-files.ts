/** The files of a finished run. */
import { basename } from "node:path";
import type { LoadedData } from "../data/core/dataset.js";
import { kindOf } from "../data/kinds/kinds.js";
import { CHECKPOINT_FILE, RECORD_FILE } from "../data/results/run-folder.js";
import { described } from "../dsl/checks.js";
import type { Spread } from "../eval/collapse.js";
import { asMatrix } from "../graph/matrix.js";
import { ArcgradError } from "../ir/errors.js";
import { withCommas } from "../report/html.js";
import { renderReport } from "../report/report.js";
import { type Survey, surveyEmbeddings } from "../report/survey.js";
import type { ScoreScale } from "../train/domains/domain.js";
import type { Snapshot } from "../train/snapshot.js";
import type { TrainResult } from "../train/train.js";
import { baselineNote } from "../train/warnings/outcome.js";
import { groupsOf } from "./colouring.js";
import { type Embeddings, encoderFor } from "./embedding-files.js";
import type { RunPlan } from "./record.js";
import type { Content } from "./write-file.js";

export const RESULT_FILES = {
  npy: "embeddings.npy",
  csv: "embeddings.csv",
  losses: "losses.csv",
  report: "report.html",
} as const;

export interface Finished {
  readonly plan: RunPlan;
  readonly data: LoadedData;
  readonly result: TrainResult;
  readonly scale: ScoreScale;
  readonly losses: Snapshot["losses"];
  /** A generator has none. */
  readonly embeddings?: Embeddings;
  readonly notes: readonly string[];
}

function lossesCsv(phases: Snapshot["losses"]): string {
  let step = 0;
  const rows = phases.flatMap((losses, k) => losses.map((loss) => `${++step},${k + 1},${loss}\n`));
  return `step,phase,loss\n${rows.join("")}`;
}

function reportOf(run: Finished, survey?: Survey) {
  const { plan, data, result, scale, losses, embeddings, notes } = run;
  const counts = Object.entries(plan.data.counts).flatMap(([name, count]) => {
    if (typeof count !== "number" || count <= (name === "graphs" ? 1 : 0)) return [];
    return /s$/.test(name) ? `${withCommas(count)} ${name}` : `${name} ${count}`;
  });
  const { sampling } = plan;
  const ids = embeddings?.ids ?? [];
  const { metric } = result;
  const graph = kindOf(data).graphOfItems?.(data);
  const edges = ids.length === graph?.features.rows ? graph : undefined;
  return renderReport({
    title: `${plan.method} on ${plan.data.name}`,
    summary: counts.join(" · "),
    losses,
    metric,
    remark:
      metric && baselineNote(plan.method, scale, metric.test, metric.baseline)?.replaceAll("`", ""),
    scale,
    embeddings: survey && { survey, ids, groups: groupsOf(data, ids), edges },
    run: {
      task: plan.task,
      seed: plan.seed,
      ...(sampling && { "batch size": sampling.batchSize, fanout: sampling.fanout ?? [] }),
      ...(embeddings && { embeddings: embeddings.embedding.shape.map(withCommas).join(" × ") }),
      ...(survey && { "spread, 0 to 1": survey.spread.variance }),
      "back end": `${result.backend} (${result.device})`,
      ...(result.stepMs > 0 && { "a step": `${result.stepMs.toFixed(1)} ms` }),
      "data hash": plan.data.hash.slice(0, 16),
    },
    options: plan.options,
    notes: [...data.notes, ...notes],
    warnings: result.warnings,
  });
}

function taskFiles(files: TrainResult["files"]): [string, string][] {
  const reserved: string[] = [RECORD_FILE, CHECKPOINT_FILE, ...Object.values(RESULT_FILES)];
  const wrong = Object.keys(files).find(
    (name) => name !== basename(name) || /^(\.|$)/.test(name) || reserved.includes(name),
  );
  if (wrong === undefined) return Object.entries(files);
  throw new ArcgradError(
    `The task cannot write ${described(wrong)}. Give a plain file name other than ${reserved.join(", ")}.`,
  );
}

export async function resultFiles(
  run: Finished,
): Promise<{ files: Map<string, Content>; spread?: Spread }> {
  const { embeddings } = run;
  const files = new Map<string, Content>(taskFiles(run.result.files));
  const survey =
    embeddings && (await surveyEmbeddings(asMatrix(embeddings.embedding), run.result.backend));
  for (const name of [RESULT_FILES.npy, RESULT_FILES.csv]) {
    if (embeddings) files.set(name, encoderFor(name)(embeddings));
  }
  files.set(RESULT_FILES.losses, lossesCsv(run.losses));
  files.set(RESULT_FILES.report, reportOf(run, survey));
  return { files, spread: survey?.spread };
}
