/** What `train` prints about its runs. */
import { meanAndDeviation } from "../eval/metrics.js";
import type { ScoreScale } from "../train/domains/domain.js";
import type { Figures } from "../train/model.js";
import type { Metric, TrainResult } from "../train/train.js";
import { baselineNote, FELL_BEHIND, fellBehind } from "../train/warnings/outcome.js";
import { rounded, table } from "./output.js";
import { cpuSeconds, peakMegabytes } from "./usage.js";

export type Run = Omit<TrainResult, "embedding" | "files">;

const fourDigits = (value: number): number => Number(value.toPrecision(4));
const meanOf = (values: readonly number[]): number => fourDigits(meanAndDeviation(values).mean);

/** Means over the seeds. A curve is averaged point by point, over the seeds that reach the point. */
function meanFigures(runs: readonly Figures[]): Figures {
  const entries = Object.entries(runs[0]).map(([name, first]) => {
    const curves = runs.map((figures) => [figures[name] ?? []].flat());
    const length = Math.max(...curves.map((curve) => curve.length));
    const means = Array.from({ length }, (_, k) =>
      meanOf(curves.flatMap((curve) => curve[k] ?? [])),
    );
    return [name, typeof first === "number" ? means[0] : means];
  });
  return Object.fromEntries(entries);
}

/** Each seed chooses its own, so the name lists all that were chosen. */
function meanBaseline(metrics: readonly Metric[]): Metric["baseline"] {
  const chosen = metrics.flatMap(({ baseline }) => baseline ?? []);
  if (chosen.length === 0) return undefined;
  const names = new Set(chosen.map(({ name }) => name));
  return { name: [...names].join(" or "), test: meanOf(chosen.map(({ test }) => test)) };
}

function summarizeMetrics(metrics: readonly Metric[]) {
  const [{ name, protocol }] = metrics;
  const scores = metrics.map(({ test }) => test);
  const validations = metrics.flatMap(({ validation }) => validation ?? []);
  const raw = metrics.flatMap(({ rawFeatures }) => rawFeatures ?? []);
  return {
    name,
    protocol,
    mean: meanOf(scores),
    std: fourDigits(meanAndDeviation(scores).deviation),
    untrained: meanOf(metrics.map(({ untrained }) => untrained)),
    rawFeatures: raw.length > 0 ? meanOf(raw) : undefined,
    baseline: meanBaseline(metrics),
    validation: validations.length > 0 ? meanOf(validations) : null,
    scores: scores.map(fourDigits),
    extra: meanFigures(metrics.map(({ extra }) => extra)),
  };
}

/** Each seed's warnings once, but only the mean can fall behind the untrained model. */
function warningsOf(
  runs: readonly Run[],
  scale: ScoreScale,
  metric?: { mean: number; untrained: number },
): string[] {
  const all = new Set(runs.flatMap(({ warnings }) => warnings));
  all.delete(FELL_BEHIND);
  if (metric && fellBehind(scale, metric.mean, metric.untrained)) all.add(FELL_BEHIND);
  return [...all];
}

/** Times and losses are those of the first seed. */
export function summarize(method: string, runs: readonly Run[], scale: ScoreScale, out?: string) {
  const [{ backend, device, task, losses, stepMs, firstStepMs }] = runs;
  const { phaseLosses = losses.length > 0 ? [[losses[0], losses[losses.length - 1]]] : [] } =
    runs[0];
  const metrics = runs.flatMap(({ metric }) => metric ?? []);
  const metric = metrics.length > 0 ? summarizeMetrics(metrics) : undefined;
  return {
    method,
    backend,
    device,
    task,
    seeds: runs.length,
    steps: losses.length,
    stepMs: rounded(stepMs, 2),
    firstStepMs: Math.round(firstStepMs),
    peakMb: peakMegabytes(),
    cpuSeconds: cpuSeconds(),
    loss: losses.length > 0 ? [losses[0], phaseLosses[phaseLosses.length - 1][1]] : [],
    phaseLosses,
    metric: metric ?? null,
    out,
    note: metric && baselineNote(method, scale, metric.mean, metric.baseline),
    warnings: warningsOf(runs, scale, metric),
  };
}

export function describe(summary: ReturnType<typeof summarize>, scale: ScoreScale): string {
  const { metric, phaseLosses, seeds } = summary;
  const rows = [
    ["back end", `${summary.backend} (${summary.device})`],
    ["steps", `${summary.steps}, ${summary.stepMs} ms each (first ${summary.firstStepMs} ms)`],
    ["peak memory", `${summary.peakMb} MB`],
  ];
  const falls = phaseLosses.map((ends) => ends.map((loss) => loss.toFixed(4)).join(" → "));
  if (falls.length > 0) rows.push(["loss", falls.join(", then ")]);
  if (metric) {
    const shown = (value: number): string => value.toFixed(scale.decimals);
    const spread = seeds > 1 ? ` ± ${shown(metric.std)} over ${seeds} seeds` : "";
    const raw =
      metric.rawFeatures === undefined ? "" : `, raw features ${shown(metric.rawFeatures)}`;
    const beside = `untrained ${shown(metric.untrained)}${raw}, protocol ${metric.protocol}`;
    rows.push([metric.name, `${shown(metric.mean)}${spread} (${beside})`]);
    const { baseline } = metric;
    if (baseline) rows.push(["baseline", `${shown(baseline.test)} (${baseline.name})`]);
    for (const [name, value] of Object.entries(metric.extra))
      rows.push([name, [value].flat().join(" ")]);
  }
  if (summary.out) rows.push(["saved in", summary.out]);
  if (summary.note) rows.push(["note", summary.note]);
  return table(rows);
}
