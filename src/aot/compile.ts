import { type Schedule, schedules } from "../backends/webgpu/wgsl/shader.js";
import type { LoadedData } from "../data/core/dataset.js";
import { described, requireKnown } from "../dsl/checks.js";
import { ArcgradError } from "../ir/errors.js";
import type { HostFunction } from "../ir/operations.js";
import { loadDataFor } from "../runs/load-data-for.js";
import { demoData } from "../train/domains/domain-of.js";
import type { Method } from "../train/method.js";
import { prepare, type TrainSettings } from "../train/train.js";
import { assemble } from "./assemble.js";
import { describe } from "./describe.js";
import { WEIGHTS_FILE } from "./runtime/manifest.js";
import { type Exports, fileSubject } from "./subjects/file-subject.js";
import { FOR_BUNDLES, methodSubject } from "./subjects/method-subject.js";
import { runSubject } from "./subjects/run-subject.js";
import { resolveSource, type Source } from "./subjects/source.js";
import type { Subject } from "./subjects/subject.js";
import { type TargetName, targetNames } from "./target-names.js";
import type { BundleTarget } from "./targets/target.js";
import { identifierFor } from "./text.js";
import { replaceableFiles, writeFolder } from "./write-folder.js";

type MethodSettings = Pick<TrainSettings, "options" | "seed" | "task" | "split" | "pretrained">;

/** What `compile` takes. */
export interface CompileSettings extends MethodSettings {
  /** A folder that is new or empty, or that holds an earlier bundle. */
  readonly out: string;
  /** Default "webgpu". */
  readonly target?: TargetName;
  /** Gives a method its widths. Default: that of a saved run, or else generated data. */
  readonly data?: LoadedData;
  /** For a saved run: its method or that method's file, where the run cannot name it. */
  readonly method?: Method | string;
  /** The programs to keep. Default: all. */
  readonly only?: readonly string[];
  /** Starts the names of the C files and functions. Default: that of the method or the file. */
  readonly name?: string;
  /** For WebGPU and Vulkan: "gpu", the default, or "cpu", which is faster on software adapters. */
  readonly schedule?: Schedule;
  /** For WebGPU: also writes each kernel as SPIR-V. */
  readonly spirv?: boolean;
  /** For WebGPU and Vulkan: lets a tensor pass the portable 128 MiB where the adapter allows it. */
  readonly adapterLimits?: boolean;
}

/** What `compile` wrote. */
export interface CompileReport {
  readonly name: string;
  readonly target: TargetName;
  readonly programs: readonly string[];
  readonly kernels: number;
  readonly files: readonly string[];
  readonly weightBytes: number;
  /** What the bundle leaves out or asks for, and why. */
  readonly notes: readonly string[];
  /** The functions that the model calls on the host, fit for the option `host` of `load`. */
  readonly host: Readonly<Record<string, HostFunction["run"]>>;
}

const SETTINGS = [
  ...["out", "target", "data", "method", "only", "name", "schedule", "spirv", "adapterLimits"],
  ...["options", "seed", "task", "split", "pretrained"],
] as const;

async function targetFor(settings: CompileSettings): Promise<BundleTarget> {
  const { target, schedule, spirv, adapterLimits } = settings;
  if (!targetNames.includes(target!)) {
    throw new ArcgradError(
      `There is no target ${described(target)}. Choose from: ${targetNames.join(", ")}.`,
    );
  }
  if (schedule && !schedules.includes(schedule)) {
    throw new ArcgradError(
      `There is no schedule ${described(schedule)}. Choose ${schedules.join(" or ")}.`,
    );
  }
  if (target === "webgpu") {
    const { webGpuTarget } = await import("./targets/webgpu.js");
    return webGpuTarget(schedule ?? "gpu", spirv ?? false, adapterLimits);
  }
  if (target === "vulkan") {
    return (await import("./targets/vulkan.js")).vulkanTarget(schedule ?? "gpu", adapterLimits);
  }
  const flag =
    (spirv && "spirv") || (schedule && "schedule") || (adapterLimits && "adapter-limits");
  if (flag) throw new ArcgradError(`--${flag} needs the target webgpu or vulkan, not ${target}.`);
  if (target === "native") return (await import("./targets/native.js")).nativeTarget;
  return (await import("./targets/wasm.js")).wasmTarget;
}

function refuseSettings(what: string, settings: MethodSettings & { data?: unknown }): void {
  const [stray] = Object.entries(settings).find(([, value]) => value !== undefined) ?? [];
  if (stray)
    throw new ArcgradError(`The setting ${stray} does not apply to ${what}. Leave it out.`);
}

async function subjectFor(source: Source, settings: CompileSettings): Promise<Subject> {
  const name = identifierFor(settings.name ?? source.name);
  const { data, options, seed, task, split, pretrained } = settings;
  if (source.kind === "programs") {
    refuseSettings("programs", { data, options, task, split, pretrained });
    return fileSubject(name, source.exports, { seed, docs: source.docs });
  }
  const { method, doc, docs } = source;
  if (source.kind === "run") {
    refuseSettings("a saved run", { options, seed, task, split });
    const { path } = source.run.record.data;
    const own = data ?? (path ? await loadDataFor(source.run, path) : demoData(method));
    return { ...(await runSubject(name, source, own, pretrained)), doc };
  }
  const given = { options, seed, task, split, pretrained, ...FOR_BUNDLES };
  const prepared = prepare(method, data ?? demoData(method), given);
  const subject = await methodSubject(name, prepared, await prepared.open());
  return { ...subject, doc, inputDocs: docs?.inputs };
}

export async function compileSource(
  source: Source,
  given: CompileSettings,
): Promise<CompileReport> {
  const settings = { ...given, target: given.target ?? "webgpu" };
  if (!settings.out) throw new ArcgradError("Say where the bundle goes: { out: FOLDER }.");
  const target = await targetFor(settings);
  replaceableFiles(settings.out);
  const subject = await subjectFor(source, settings);
  try {
    const description = await describe(subject, target, settings.only);
    const { programs, training } = description.manifest;
    const notes = [...subject.notes, ...description.notes];
    const contents = await assemble({ ...subject, notes }, description, target, settings.target);
    writeFolder(settings.out, contents);
    return {
      name: subject.name,
      target: settings.target,
      programs: [...programs.map(({ name }) => name), ...(training ? ["train"] : [])],
      kernels: description.kernels.length,
      files: [...contents.keys()].sort(),
      weightBytes: contents.get(WEIGHTS_FILE)!.length,
      notes,
      host: Object.fromEntries([...description.host].map(([{ run }, name]) => [name, run])),
    };
  } finally {
    await subject.session.close();
  }
}

/**
 * Writes a bundle, which runs without Arcgrad. `source` is a method or the name of one, the path of
 * a source file or of a saved run, or an object that holds what a file of programs would export.
 */
export async function compile(
  source: string | Method | Exports,
  settings: CompileSettings,
): Promise<CompileReport> {
  requireKnown("compile", settings, SETTINGS);
  return compileSource(await resolveSource(source, settings.method), settings);
}
