/** Checks the WebGPU adapter against the CPU, and times both. */
import { readFileSync } from "node:fs";
import { release } from "node:os";
import type { BackendName } from "../../backends/engine.js";
import { openCpu } from "../../backends/open.js";
import { bytesText } from "../../backends/sized-plan.js";
import { openWebGpuDevice } from "../../backends/webgpu/open.js";
import { ArcgradError } from "../../ir/errors.js";
import { rounded, table } from "../output.js";
import type { Benchmark } from "./programs.js";

/** Of the largest value. Sums in f32 that run in another order differ by far less. */
const TOLERANCE = 1e-4;

interface Row {
  readonly program: string;
  readonly verdict: "agrees" | "DIFFERS" | "FAILS";
  readonly difference?: number;
  readonly gpuMs?: number;
  readonly cpuMs?: number;
  readonly problem?: string;
}

export interface Comparison {
  /** What a bug report needs to know of the machine. It names no user, host or path. */
  readonly setting: Readonly<Record<string, string>>;
  readonly rows: readonly Row[];
}

/** NaN if any value is. */
function relativeDifference(actual: ArrayLike<number>, expected: ArrayLike<number>): number {
  let [difference, largest] = [0, Number.MIN_VALUE];
  for (let at = 0; at < expected.length; at++) {
    difference = Math.max(difference, Math.abs(actual[at] - expected[at]));
    largest = Math.max(largest, Math.abs(expected[at]));
  }
  return difference / largest;
}

async function rowFor({ name: program, measure }: Benchmark, cpu: BackendName): Promise<Row> {
  try {
    const [onGpu, onCpu] = [await measure("webgpu"), await measure(cpu)];
    const difference = relativeDifference(onGpu.values, onCpu.values);
    const verdict = difference <= TOLERANCE ? "agrees" : "DIFFERS";
    return {
      program,
      verdict,
      difference,
      gpuMs: rounded(onGpu.ms, 3),
      cpuMs: rounded(onCpu.ms, 3),
    };
  } catch (error) {
    if (!(error instanceof ArcgradError)) throw error;
    return { program, verdict: "FAILS", problem: error.message };
  }
}

export async function compareDevices(
  programs: readonly Benchmark[],
  onStart: (name: string) => void = () => {},
): Promise<Comparison> {
  const [{ gpu, description, target }, cpu] = [await openWebGpuDevice(), await openCpu()];
  const manifest = readFileSync(new URL("../../../package.json", import.meta.url), "utf8");
  const setting = {
    arcgrad: `${JSON.parse(manifest).version}, on Node ${process.version}`,
    system: `${process.platform} ${release()}, ${process.arch}`,
    adapter: description,
    limits: `${bytesText(target.maxBufferBytes)} a buffer, ${target.maxBindings} buffers a kernel`,
    features: [...gpu.features].sort().join(", ") || "none",
    cpu: `${cpu.backend} (${cpu.description})`,
  };
  const rows: Row[] = [];
  for (const program of programs) {
    onStart(program.name);
    rows.push(await rowFor(program, cpu.backend));
  }
  return { setting, rows };
}

export function reportOf({ setting, rows }: Comparison): string {
  const lines = rows.map(({ program, verdict, difference, gpuMs, cpuMs }) => [
    program,
    verdict,
    difference?.toExponential(1) ?? "",
    gpuMs?.toFixed(2) ?? "",
    cpuMs?.toFixed(2) ?? "",
    gpuMs && cpuMs ? (cpuMs / gpuMs).toFixed(2) : "",
  ]);
  const header = ["program", "result", "difference", "WebGPU ms", "CPU ms", "speed-up"];
  return [
    table(Object.entries(setting)),
    table([header, ...lines], [2, 3, 4, 5]),
    ...rows.flatMap(({ program, problem }) => (problem ? `${program}: ${problem}` : [])),
  ].join("\n\n");
}
