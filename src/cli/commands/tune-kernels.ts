import type { WebGpuDevice } from "../../backends/webgpu/device.js";
import { openWebGpuDevice } from "../../backends/webgpu/open.js";
import { fileOf, kernelDigest, latestChoices } from "../../backends/webgpu/tuning/stored.js";
import { storeChoices, tuningOf } from "../../backends/webgpu/tuning/stored.js";
import { type TunedKernel, tuneKernels } from "../../backends/webgpu/tuning/tune.js";
import { ArcgradError } from "../../ir/errors.js";
import { HostTensor } from "../../ir/host-tensor.js";
import { loadMethod } from "../../lookup/load-method.js";
import { inSession, prepare } from "../../train/prepare.js";
import { writing } from "../../runs/write-file.js";
import type { MethodFlags } from "../flags.js";
import { datasetFor, settingsFor } from "../inputs.js";
import { printResult, printWarnings, rounded, table, tell } from "../output.js";
import { profile, stepOfPhase } from "../step-program.js";

export interface TuneFlags extends MethodFlags {
  readonly phase: number;
}

const msOf = ({ usualMs, tried, variant }: TunedKernel): number =>
  variant ? tried[variant] : usualMs;

function kernelTable(kernels: readonly TunedKernel[]): string {
  const rows = kernels.map((each) => {
    return [each.usualMs.toFixed(3), msOf(each).toFixed(3), each.variant ?? "usual", each.title];
  });
  return table([["usual ms", "tuned ms", "schedule", "kernel"], ...rows], [0, 1]);
}

/** The loss, or the mean size of an embedding's elements. */
function summaryOf(output: unknown): number {
  const values: Iterable<number> = output instanceof HostTensor ? output.data : [];
  let [total, count] = [0, 0];
  for (const value of values) [total, count] = [total + Math.abs(value), count + 1];
  return total / Math.max(count, 1);
}

export async function tuneKernelsCommand(nameOrFile: string, flags: TuneFlags): Promise<void> {
  if (flags.backend && flags.backend !== "auto" && flags.backend !== "webgpu") {
    throw new ArcgradError(
      `Only webgpu has kernels to tune, not ${flags.backend}. Drop --backend.`,
    );
  }
  const { name, method } = await loadMethod(nameOrFile);
  const dataset = await datasetFor(flags, method);
  const settings = await settingsFor(method, flags, dataset);
  const prepared = prepare(method, dataset, { ...settings, backend: "webgpu" });
  const compileStep = stepOfPhase(name, prepared.instance, flags.phase);
  const { shaders, gpu } = (await openWebGpuDevice()) as WebGpuDevice;
  const measure = () =>
    inSession(prepared, async (session) => {
      const program = await compileStep(session);
      const timings = await profile(program);
      const result = summaryOf(await program.run());
      return { timings, result };
    });

  tell(`Timing the usual kernels of ${name} on ${shaders.adapterName}.`);
  const tuned = await tuneKernels(shaders, measure, (round, rounds) =>
    tell(`Timing other schedules, round ${round} of ${rounds}.`),
  );
  const { kernels, stepMs } = tuned;
  const choices = { ...latestChoices(shaders) };
  for (const { kernel, variant } of kernels) {
    if (variant) choices[kernelDigest(kernel)] = variant;
    else delete choices[kernelDigest(kernel)];
  }
  const { id } = tuningOf(choices);
  const file = fileOf(id);
  writing(file, () => storeChoices(shaders, choices));

  const tunedMs = kernels.reduce((ms, each) => ms - each.usualMs + msOf(each), stepMs);
  const warnings = [...prepared.instance.warnings, ...tuned.warnings];
  if (!gpu.features.has("timestamp-query")) {
    warnings.push(
      "The adapter has no timestamps, so each time includes a round trip from the host.",
    );
  }
  if (process.env.ARCGRAD_TUNING)
    warnings.push("Runs use this tuning once ARCGRAD_TUNING is unset.");
  const result = {
    method: name,
    adapter: shaders.adapterName,
    schedule: shaders.schedule,
    tuning: id,
    file,
    usualMs: rounded(stepMs, 4),
    tunedMs: rounded(tunedMs, 4),
    kernels: kernels.map(({ title, usualMs, tried, variant }) => ({
      title,
      usualMs,
      tried,
      variant,
    })),
    warnings,
  };
  const summary = table([
    ["kernels of a step", `${stepMs.toFixed(3)} ms as usual, ${tunedMs.toFixed(3)} ms tuned`],
    ["tuning", `${id}, in ${file}`],
  ]);
  printResult(flags.json, result, () => `${kernelTable(kernels)}\n\n${summary}`);
  printWarnings(warnings);
}
