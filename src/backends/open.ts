import type { Target } from "../compiler/target.js";
import { ArcgradError, BackendError } from "../ir/errors.js";
import { DebugEngine } from "./debug-engine.js";
import type { Device } from "./device.js";
import { type BackendName, backendNames, type Engine } from "./engine.js";
import { PlanEngine } from "./plan-engine.js";
import { ReferenceEngine } from "./reference/engine.js";

export interface EngineOptions {
  /** "auto", the default, takes a hardware GPU, else "native" if that can start, else "wasm". */
  readonly backend?: BackendName | "auto";
  /** @internal Overrides of the limits that the scheduler plans for. */
  readonly limits?: Partial<Target>;
  /** Stops at the first run that gives a NaN or an infinity, and names where it arose. */
  readonly debug?: boolean;
}

export const ENGINE_OPTIONS = ["backend", "limits", "debug"] as const;

// Loaded on demand, since two of them pull in a native library.
const webgpu = () => import("./webgpu/open.js");
const openers = {
  webgpu: async () => (await webgpu()).openWebGpuDevice(),
  native: async () => (await import("./native/device.js")).openNativeDevice(),
  wasm: async () => (await import("./wasm/device.js")).openWasmDevice(),
};

export async function openDevice(backend: keyof typeof openers | "auto"): Promise<Device> {
  if (backend !== "auto") return openers[backend]();
  if (await (await webgpu()).hasHardwareGpu()) return openers.webgpu();
  return openers.native().catch((error: unknown) => {
    if (error instanceof BackendError) return openers.wasm();
    throw error;
  });
}

export async function openEngine(options: EngineOptions): Promise<Engine> {
  const { backend = "auto", limits, debug } = options;
  if (debug) return new DebugEngine(await openEngine({ ...options, debug: false }));
  if (backend !== "auto" && !backendNames.includes(backend)) {
    const known = ["auto", ...backendNames].join(", ");
    const given = String(backend).slice(0, 40);
    throw new ArcgradError(`There is no back end "${given}". Choose one of: ${known}.`);
  }
  if (backend === "reference") return new ReferenceEngine();
  return new PlanEngine(await openDevice(backend), limits);
}
