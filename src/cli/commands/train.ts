import { describeDataset } from "../../data/dataset.js";
import { meanAndDeviation } from "../../eval/metrics.js";
import { type Metric, train, type TrainResult } from "../../train/train.js";
import type { MethodFlags } from "../flags.js";
import { datasetFor, settingsFor } from "../inputs.js";
import { loadMethod } from "../load-method.js";
import { printResult, rounded, table, tell } from "../output.js";
import { progressBar } from "../progress.js";

export interface TrainFlags extends MethodFlags {
  readonly seeds: number;
  readonly eval: boolean;
}

type Run = Omit<TrainResult, "embedding">;

const meanOf = (values: readonly number[]): number => rounded(meanAndDeviation(values).mean, 2);

function summarizeMetrics(metrics: readonly Metric[]) {
  const [{ name, protocol }] = metrics;
  const scores = metrics.map(({ test }) => test);
  const validations = metrics.flatMap(({ validation }) => validation ?? []);
  return {
    name,
    protocol,
    mean: meanOf(scores),
    std: rounded(meanAndDeviation(scores).deviation, 2),
    untrained: meanOf(metrics.map(({ untrained }) => untrained)),
    validation: validations.length > 0 ? meanOf(validations) : null,
    scores: scores.map((score) => rounded(score, 2)),
  };
}

/** Times and losses are those of the first seed. */
function summarize(method: string, runs: readonly Run[]) {
  const [{ backend, device, losses, stepMs, firstStepMs }] = runs;
  const metrics = runs.flatMap(({ metric }) => metric ?? []);
  return {
    method,
    backend,
    device,
    seeds: runs.length,
    steps: losses.length,
    stepMs: rounded(stepMs, 2),
    firstStepMs: Math.round(firstStepMs),
    peakMb: Math.round(process.resourceUsage().maxRSS / 1024),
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
    const spread = seeds > 1 ? ` ± ${metric.std.toFixed(1)} over ${seeds} seeds` : "";
    const beside = `untrained ${metric.untrained.toFixed(1)}, split ${metric.protocol}`;
    rows.push([metric.name, `${metric.mean.toFixed(1)}${spread} (${beside})`]);
  }
  return table(rows);
}

export async function trainCommand(nameOrFile: string, flags: TrainFlags): Promise<void> {
  const { name, method } = await loadMethod(nameOrFile);
  const settings = settingsFor(method, flags);
  const dataset = await datasetFor(flags);
  const { nodes, edges, features } = describeDataset(dataset);
  tell(`${name} on ${dataset.name}: ${nodes} nodes, ${edges} edges, ${features} features`);
  for (const note of dataset.notes) tell(`  ${note}`);
  if (flags.eval && !dataset.labels) tell("The data has no labels, so the result is not scored.");

  const runs: Run[] = [];
  for (let seed = flags.seed; seed < flags.seed + flags.seeds; seed++) {
    const bar = progressBar(`seed ${seed}`);
    const evaluate = flags.eval ? undefined : false;
    const training = train(method, dataset, { ...settings, seed, evaluate, onStep: bar.update });
    const { backend, device, losses, stepMs, firstStepMs, metric } = await training.finally(
      bar.stop,
    );
    runs.push({ backend, device, losses, stepMs, firstStepMs, metric });
  }
  const summary = summarize(name, runs);
  printResult(flags.json, summary, () => describe(summary));
}
