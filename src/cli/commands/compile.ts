import { type CompileReport, type CompileSettings, compileSource } from "../../aot/compile.js";
import { resolveSource, type Source } from "../../aot/subjects/source.js";
import { bytesText } from "../../backends/sized-plan.js";
import { loadPretrained } from "../../data/reading/load-pretrained.js";
import { ArcgradError } from "../../ir/errors.js";
import type { MethodFlags } from "../flags.js";
import { datasetFor, settingsFor } from "../inputs.js";
import { printResult, table, tell } from "../output.js";
import { dataForRun } from "../saved-run.js";

export type CompileFlags = MethodFlags &
  Pick<
    CompileSettings,
    "out" | "target" | "only" | "name" | "schedule" | "spirv" | "adapterLimits"
  > & {
    readonly method?: string;
  };

function refuseFlags(what: string, flags: CompileFlags, names: (keyof CompileFlags)[]): void {
  const stray = names.find((flag) => flags[flag] !== undefined);
  if (stray) throw new ArcgradError(`--${stray} does not apply to ${what}. Leave it out.`);
}

async function sourceSettings(
  source: Source,
  flags: CompileFlags,
): Promise<Partial<CompileSettings>> {
  if (source.kind === "run") {
    refuseFlags("a saved run", flags, ["set", "steps", "task", "split", "seed"]);
    const pretrained = flags.pretrained ? await loadPretrained(flags.pretrained) : undefined;
    return { data: await dataForRun(source.run, source.method, flags), pretrained };
  }
  refuseFlags("anything but a saved run", flags, ["method"]);
  if (source.kind === "programs") {
    refuseFlags("programs", flags, ["data", "set", "steps", "task", "split", "pretrained"]);
    return { seed: flags.seed };
  }
  const data = await datasetFor(flags, source.method);
  return { ...(await settingsFor(source.method, flags, data)), data };
}

function summary(
  out: string,
  { name, target, programs, kernels, weightBytes }: CompileReport,
): string {
  const use =
    target === "native" || target === "vulkan"
      ? `run make in ${out}, include ${name}.h and link lib${name}.a`
      : `import { load } from index.js; index.d.ts describes it`;
  return table([
    ["bundle", `${name} for ${target}, in ${out}`],
    ["programs", programs.join(", ")],
    ["kernels", `${kernels}`],
    ["weights", bytesText(weightBytes)],
    ["to use it", use],
  ]);
}

export async function compileCommand(nameOrPath: string, flags: CompileFlags): Promise<void> {
  const source = await resolveSource(nameOrPath, flags.method);
  const { out, target, name, schedule, spirv, adapterLimits } = flags;
  const only = flags.only?.flatMap((names) => names.split(","));
  const settings = await sourceSettings(source, flags);
  const report = await compileSource(source, {
    ...settings,
    out,
    target,
    only,
    name,
    schedule,
    spirv,
    adapterLimits,
  });
  for (const note of report.notes) tell(`note: ${note}`);
  printResult(flags.json, { ...report, out, host: Object.keys(report.host) }, () =>
    summary(out, report),
  );
}
