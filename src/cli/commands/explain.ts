import { basename } from "node:path";
import type { Explanation, KernelReport, KernelTiming } from "../../backends/explanation.js";
import { bytesText } from "../../backends/sized-plan.js";
import { loadMethod } from "../../lookup/load-method.js";
import { prepare } from "../../train/train.js";
import type { MethodFlags } from "../flags.js";
import { datasetFor, settingsFor } from "../inputs.js";
import { printResult, printWarnings, rounded, shortPath, table, tell } from "../output.js";
import { profile, stepOfPhase } from "../step-program.js";

export interface ExplainFlags extends MethodFlags {
  readonly phase: number;
  readonly profile?: boolean;
  readonly ir?: boolean;
  readonly source?: boolean;
}

const LISTED_BUFFERS = 5;

const billionsPerSecond = (count: number, ms: number): number => (ms > 0 ? count / ms / 1e6 : 0);

function withRates({ title, line, libraryLine, launches, flops, bytes, ms }: KernelTiming) {
  const [gflops, gbps] = [flops, bytes].map((count) => rounded(billionsPerSecond(count, ms), 1));
  return { title, line, libraryLine, launches, ms: rounded(ms, 4), gflops, gbps };
}

function placeOf({ line, libraryLine }: Pick<KernelReport, "line" | "libraryLine">): string {
  const via = libraryLine && basename(libraryLine);
  return line ? `${shortPath(line)}${via ? ` (${via})` : ""}` : (via ?? "");
}

function scheduleTable({ schedule }: Explanation): string {
  const rows = schedule.map((kernel, k) => {
    return [`${k}`, kernel.stage, kernel.title, `${kernel.launches}`, placeOf(kernel)];
  });
  return table([["#", "stage", "kernel", "launches", "line"], ...rows], [0, 3]);
}

function profileTable(
  timings: readonly ReturnType<typeof withRates>[],
  firstNumber: number,
): string {
  const total = timings.reduce((sum, { ms }) => sum + ms, 0);
  const rows = [...timings.entries()]
    .sort(([, a], [, b]) => b.ms - a.ms)
    .map(([k, { ms, gflops, gbps, title, ...place }]) => {
      const figures = [
        ms.toFixed(3),
        ((100 * ms) / total).toFixed(1),
        gflops.toFixed(1),
        gbps.toFixed(1),
      ];
      return [`${firstNumber + k}`, ...figures, title, placeOf(place)];
    });
  const header = ["#", "ms", "%", "GFLOP/s", "GB/s", "kernel", "line"];
  return table([header, ...rows, ["", total.toFixed(3), "", "", "", "all", ""]], [0, 1, 2, 3, 4]);
}

function summaryTable(explanation: Explanation): string {
  const { kernels, unfusedKernels, plannedBytes, buffers } = explanation;
  const largest = buffers.slice(0, LISTED_BUFFERS).map(({ type, bytes }, k) => {
    return [k === 0 ? "largest values" : "", `${bytesText(bytes)}  ${type}`];
  });
  return table([
    ["kernels", `${kernels} in each step, fused from ${unfusedKernels}`],
    ["planned memory", bytesText(plannedBytes)],
    ...largest,
  ]);
}

export async function explainCommand(nameOrFile: string, flags: ExplainFlags): Promise<void> {
  const { name, method } = await loadMethod(nameOrFile);
  const dataset = await datasetFor(flags, method);
  const { instance, open } = prepare(method, dataset, await settingsFor(method, flags, dataset));
  for (const note of instance.notes) tell(note);
  const compileStep = stepOfPhase(name, instance, flags.phase);
  const session = await open();
  try {
    const program = await compileStep(session);
    const explanation = program.explain();
    const timings = flags.profile ? (await profile(program)).map(withRates) : undefined;
    const { backend, device } = session;
    const { ir, schedule, kernels } = explanation;
    const sources = schedule.map(({ title, source }, k) => `// ${k}: ${title}\n${source}`);
    const text = (): string[] => [
      ...(flags.ir ? [ir] : []),
      ...(flags.source ? sources : []),
      timings ? profileTable(timings, schedule.length - kernels) : scheduleTable(explanation),
      `${name} on ${backend} (${device})\n${summaryTable(explanation)}`,
      ...(flags.ir || flags.source
        ? []
        : ["Add --ir for the IR, or --source for the kernels' code."]),
    ];
    const { warnings } = instance;
    const result = { method: name, backend, device, ...explanation, profile: timings, warnings };
    printResult(flags.json, result, () => text().join("\n\n"));
    printWarnings(warnings);
  } finally {
    await session.close();
  }
}
