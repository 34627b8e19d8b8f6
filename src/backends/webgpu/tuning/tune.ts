/**
 * Finds the quickest variant of each heavy kernel. A round runs whole steps, in which each such kernel
 * has its next variant, so every kernel is timed on its real data and with the caches as in training.
 */
import type { Kernel } from "../../../compiler/loop-ir.js";
import type { KernelTiming } from "../../explanation.js";
import type { Shaders } from "./shaders.js";
import { variantsFor } from "./variants.js";

/** The slowest kernels that together take this share of a step are tuned. */
const HEAVY_SHARE = 0.9;
/** A variant must take at most this share of the usual time. A smaller gain may be noise. */
const WORTH_KEEPING = 0.95;
/** Variants may round differently, and a few steps of training magnify that. */
const AGREEMENT = 1e-3;

/** From a new session, which builds its kernels anew and starts from the same weights. */
export interface Measurement {
  readonly timings: readonly KernelTiming[];
  /** What the program gives after the timed steps. */
  readonly result: number;
}

export interface TunedKernel {
  readonly kernel: Kernel;
  readonly title: string;
  readonly usualMs: number;
  /** Every variant that was timed, in milliseconds for each step. */
  readonly tried: Record<string, number>;
  /** Absent if the usual schedule stays. */
  readonly variant?: string;
}

interface Round {
  readonly result: number;
  /** By the keys of the kernels, over all of their launches. */
  readonly times: Map<string, { kernel: Kernel; title: string; ms: number }>;
}

async function runRound(
  shaders: Shaders,
  variants: ReadonlyMap<string, string | undefined>,
  measure: () => Promise<Measurement>,
): Promise<Round> {
  const [before, printed] = [shaders.tuning, new Map<string, Kernel>()];
  const variantOf = (kernel: Kernel): string | undefined => {
    printed.set(kernel.key, kernel);
    return variants.get(kernel.key);
  };
  shaders.tuning = { id: "trial", variantOf };
  try {
    const { timings, result } = await measure();
    const bySource = new Map([...printed.values()].map((x) => [shaders.print(x).source, x]));
    const times: Round["times"] = new Map();
    for (const { source, title, ms } of timings) {
      const kernel = bySource.get(source)!;
      const soFar = times.get(kernel.key) ?? { kernel, title, ms: 0 };
      times.set(kernel.key, { ...soFar, ms: soFar.ms + ms });
    }
    return { result, times };
  } finally {
    shaders.tuning = before;
  }
}

function heaviest<T extends { ms: number }>(kernels: readonly T[]): T[] {
  let left = HEAVY_SHARE * kernels.reduce((sum, { ms }) => sum + ms, 0);
  return kernels.toSorted((a, b) => b.ms - a.ms).filter(({ ms }) => (left -= ms) + ms > 0);
}

/** The variants that change this kernel's code, each in a way of its own. */
function candidatesFor(kernel: Kernel, shaders: Shaders): string[] {
  const sources = new Set([shaders.print(kernel, "").source]);
  return Object.keys(variantsFor(kernel, shaders.schedule)).filter(
    (name) => sources.size < sources.add(shaders.print(kernel, name).source).size,
  );
}

export async function tuneKernels(
  shaders: Shaders,
  measure: () => Promise<Measurement>,
  onRound?: (round: number, rounds: number) => void,
): Promise<{ kernels: TunedKernel[]; stepMs: number; warnings: string[] }> {
  const usual = await runRound(shaders, new Map(), measure);
  const heavy = heaviest([...usual.times.values()]).map((each) => {
    const tried: TunedKernel["tried"] = {};
    return { ...each, tried, candidates: candidatesFor(each.kernel, shaders) };
  });
  const rounds = Math.max(0, ...heavy.map(({ candidates }) => candidates.length));
  const warnings: string[] = [];
  for (let round = 0; round < rounds; round++) {
    onRound?.(round + 1, rounds);
    const trying = heavy.filter(({ candidates }) => round < candidates.length);
    const variants = new Map(trying.map((each) => [each.kernel.key, each.candidates[round]]));
    const { result, times } = await runRound(shaders, variants, measure);
    if (!(Math.abs(result - usual.result) <= AGREEMENT * Math.max(1, Math.abs(usual.result)))) {
      warnings.push(
        `With the variants ${[...new Set(variants.values())].join(", ")}, the result was ${result} ` +
          `in place of ${usual.result}, so none of them is kept. The driver may be at fault: ` +
          "run arcgrad doctor --benchmark.",
      );
      continue;
    }
    for (const { kernel, candidates, tried } of trying) {
      const time = times.get(kernel.key);
      if (time) tried[candidates[round]] = time.ms;
    }
  }
  const kernels = heavy.map(({ kernel, title, ms, tried }): TunedKernel => {
    const [best] = Object.keys(tried).sort((a, b) => tried[a] - tried[b]);
    const variant = tried[best] <= WORTH_KEEPING * ms ? best : undefined;
    return { kernel, title, usualMs: ms, tried, variant };
  });
  const stepMs = [...usual.times.values()].reduce((sum, { ms }) => sum + ms, 0);
  return { kernels, stepMs, warnings };
}
