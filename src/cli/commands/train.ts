import { describeData, describeDataset, type LoadedData } from "../../data/dataset.js";
import { meanAndDeviation } from "../../eval/metrics.js";
import { formFor } from "../../train/method.js";
import type { Figures } from "../../train/model.js";
import { isScored } from "../../train/tasks/choose.js";
import { type Metric, train, type TrainResult } from "../../train/train.js";
import type { MethodFlags } from "../flags.js";
import { datasetFor, settingsFor } from "../inputs.js";
import { loadMethod } from "../load-method.js";
import { printResult, rounded, table, tell } from "../output.js";
import { progressBar } from "../progress.js";
import { cpuSeconds, keepYoungHeapSmall, peakMegabytes } from "../usage.js";

export interface TrainFlags extends MethodFlags {
  readonly seeds: number;
  readonly eval: boolean;
}

type Run = Omit<TrainResult, "embedding" | "files">;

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

function summarizeMetrics(metrics: readonly Metric[]) {
  const [{ name, protocol }] = metrics;
  const scores = metrics.map(({ test }) => test);
  const validations = metrics.flatMap(({ validation }) => validation ?? []);
  return {
    name,
    protocol,
    mean: meanOf(scores),
    std: fourDigits(meanAndDeviation(scores).deviation),
    untrained: meanOf(metrics.map(({ untrained }) => untrained)),
    validation: validations.length > 0 ? meanOf(validations) : null,
    scores: scores.map(fourDigits),
    extra: meanFigures(metrics.map(({ extra }) => extra)),
  };
}

/** Times and losses are those of the first seed. */
function summarize(method: string, runs: readonly Run[]) {
  const [{ backend, device, task, losses, stepMs, firstStepMs }] = runs;
  const metrics = runs.flatMap(({ metric }) => metric ?? []);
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
    loss: losses.length > 0 ? [losses[0], losses[losses.length - 1]] : [],
    metric: metrics.length > 0 ? summarizeMetrics(metrics) : null,
  };
}

function describe(summary: ReturnType<typeof summarize>): string {
  const { metric, loss, seeds } = summary;
  const rows = [
    ["back end", `${summary.backend} (${summary.device})`],
    ["steps", `${summary.steps}, ${summary.stepMs} ms each (first ${summary.firstStepMs} ms)`],
    ["peak memory", `${summary.peakMb} MB`],
  ];
  if (loss.length > 0) rows.push(["loss", loss.map((value) => value.toFixed(4)).join(" → ")]);
  if (metric) {
    // Percentages get one decimal, and figures such as MMD and HR@10 four.
    const shown = (value: number): string => value.toFixed(metric.mean < 1 ? 4 : 1);
    const spread = seeds > 1 ? ` ± ${shown(metric.std)} over ${seeds} seeds` : "";
    const beside = `untrained ${shown(metric.untrained)}, protocol ${metric.protocol}`;
    rows.push([metric.name, `${shown(metric.mean)}${spread} (${beside})`]);
    for (const [name, value] of Object.entries(metric.extra))
      rows.push([name, [value].flat().join(" ")]);
  }
  return table(rows);
}

const withoutLabels = (isScored: boolean): string =>
  isScored
    ? "The data has no labels, so edges are held out to score on. --no-eval trains on all edges."
    : "The data has no labels, so the result is not scored.";

function countsOf(data: LoadedData): string {
  if (data.kind === "images") return `${data.count} images of ${data.height} × ${data.width}`;
  if (data.kind === "interactions") {
    const { users, items, interactions } = describeData(data);
    return `${users} users, ${items} items, ${interactions} interactions`;
  }
  const { graphs, nodes, edges, features } = describeDataset(data);
  return `${graphs > 1 ? `${graphs} graphs, ` : ""}${nodes} nodes, ${edges} edges, ${features} features`;
}

export async function trainCommand(nameOrFile: string, flags: TrainFlags): Promise<void> {
  const { name, method } = await loadMethod(nameOrFile);
  const dataset = await datasetFor(flags, method);
  const settings = await settingsFor(method, flags, dataset);
  tell(`${name} on ${dataset.name}: ${countsOf(dataset)}`);
  for (const note of dataset.notes) tell(`  ${note}`);
  const form = formFor(method, dataset);
  const evaluate = flags.eval && isScored(form, dataset, settings);
  const lacksLabels = !form.domain && "graph" in dataset && !dataset.labels;
  if (flags.eval && lacksLabels && !flags.task) tell(withoutLabels(evaluate));

  keepYoungHeapSmall();
  const runs: Run[] = [];
  for (let seed = flags.seed; seed < flags.seed + flags.seeds; seed++) {
    const bar = progressBar(`seed ${seed}`);
    const training = train(method, dataset, { ...settings, seed, evaluate, onStep: bar.update });
    const { backend, device, task, losses, stepMs, firstStepMs, metric } = await training.finally(
      bar.stop,
    );
    runs.push({ backend, device, task, losses, stepMs, firstStepMs, metric });
  }
  const summary = summarize(name, runs);
  printResult(flags.json, summary, () => describe(summary));
}
