import type { Target } from "../compiler/target.js";
import { ArcgradError, BackendError } from "../ir/errors.js";
import { DebugEngine } from "./debug-engine.js";
import type { Device } from "./device.js";
import { type BackendName, backendNames, type Engine } from "./engine.js";
import { PlanEngine } from "./plan-engine.js";
import { ReferenceEngine } from "./reference/engine.js";

export interface EngineOptions {
  /**
   * "auto", the default, takes a hardware GPU while the programs fit it, else "native" if that can
   * start, else "wasm", and warns where it falls back. One that is named never falls back.
   */
  readonly backend?: BackendName | "auto";
  /** @internal Overrides of the limits that the scheduler plans for. */
  readonly limits?: Partial<Target>;
  /** Stops at the first run that gives a NaN or an infinity, and names where it arose. */
  readonly debug?: boolean;
}

export const ENGINE_OPTIONS = ["backend", "limits", "debug"] as const;

/** Hears why `auto` runs on something slower than the machine could offer. */
type OnFallBack = (note: string) => void;

// Loaded on demand, since two of them pull in a native library.
const webgpu = () => import("./webgpu/open.js");
const openers = {
  webgpu: async () => (await webgpu()).openWebGpuDevice(),
  native: async () => (await import("./native/device.js")).openNativeDevice(),
  wasm: async () => (await import("./wasm/device.js")).openWasmDevice(),
};

export async function openCpu(onFallBack: OnFallBack = () => {}): Promise<Device> {
  try {
    return await openers.native();
  } catch (error) {
    if (!(error instanceof BackendError)) throw error;
    // A browser has no way to get native.
    if (globalThis.process?.versions?.node) {
      const choice = "The back end auto took wasm, though native is several times faster.";
      onFallBack(`${choice} ${error.message}`);
    }
    return openers.wasm();
  }
}

async function openGpuOrCpu(onFallBack: OnFallBack): Promise<Device> {
  const { hasHardwareGpu, openHardwareGpu } = await webgpu();
  if (!(await hasHardwareGpu())) return openCpu(onFallBack);
  try {
    return await openHardwareGpu();
  } catch (error) {
    if (!(error instanceof BackendError)) throw error;
    const cpu = await openCpu(onFallBack);
    onFallBack(`The back end auto took ${cpu.backend} in place of the GPU. ${error.message}`);
    return cpu;
  }
}

export const openDevice = (
  backend: keyof typeof openers | "auto",
  onFallBack: OnFallBack = () => {},
): Promise<Device> => (backend === "auto" ? openGpuOrCpu(onFallBack) : openers[backend]());

export async function openEngine(
  options: EngineOptions,
  onFallBack: OnFallBack = () => {},
): Promise<Engine> {
  const { backend = "auto", limits, debug } = options;
  if (debug) return new DebugEngine(await openEngine({ ...options, debug: false }, onFallBack));
  if (backend !== "auto" && !backendNames.includes(backend)) {
    const known = ["auto", ...backendNames].join(", ");
    const given = String(backend).slice(0, 40);
    throw new ArcgradError(`There is no back end "${given}". Choose one of: ${known}.`);
  }
  if (backend === "reference") return new ReferenceEngine();
  const device = await openDevice(backend, onFallBack);
  if (device.backend !== "webgpu") return new PlanEngine(device, limits);
  const { SplittingEngine } = await import("./splitting/engine.js");
  const gpu = new SplittingEngine(device, limits);
  if (backend !== "auto") return gpu;
  const { AutoEngine } = await import("./auto-engine.js");
  return new AutoEngine(gpu, async () => new PlanEngine(await openCpu(onFallBack)), onFallBack);
}
