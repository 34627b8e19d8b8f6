import type { Target } from "../compiler/target.js";
import { ArcgradError, BackendError } from "../ir/errors.js";
import { DebugEngine } from "./debug-engine.js";
import type { Device } from "./device.js";
import { type BackendName, backendNames, type Engine } from "./engine.js";
import { PlanEngine } from "./plan-engine.js";
import { ReferenceEngine } from "./reference/engine.js";

export interface EngineOptions {
  /** "auto", the default, takes a hardware GPU if there is one and else "native". */
  readonly backend?: BackendName | "auto";
  /** Overrides of the limits that the scheduler plans for. */
  readonly limits?: Partial<Target>;
  /** Stops at the first run that gives a NaN or an infinity, and names where it arose. */
  readonly debug?: boolean;
}

// Loaded on demand: each pulls in a native library.
const webgpu = () => import("./webgpu/open.js");
const native = () => import("./native/device.js");

export async function openDevice(backend: "webgpu" | "native" | "auto"): Promise<Device> {
  const useGpu =
    backend === "auto" ? await (await webgpu()).hasHardwareGpu() : backend === "webgpu";
  if (useGpu) return (await webgpu()).openWebGpuDevice();
  try {
    return await (await native()).openNativeDevice();
  } catch (error) {
    if (backend !== "auto" || !(error instanceof BackendError)) throw error;
    throw new BackendError(`There is no hardware GPU, so Arcgrad needs the CPU. ${error.message}`);
  }
}

export async function openEngine(options: EngineOptions): Promise<Engine> {
  const { backend = "auto", limits, debug } = options;
  if (debug) return new DebugEngine(await openEngine({ ...options, debug: false }));
  if (backend !== "auto" && !backendNames.includes(backend)) {
    const known = ["auto", ...backendNames].join(", ");
    throw new ArcgradError(`There is no back end "${backend}". Choose one of: ${known}.`);
  }
  if (backend === "reference") return new ReferenceEngine();
  return new PlanEngine(await openDevice(backend), limits);
}
