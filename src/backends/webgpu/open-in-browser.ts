/** What a bundler for the web takes in place of open.ts; see "browser" in package.json. */
import { BackendError } from "../../ir/errors.js";
import type { Device } from "../device.js";
import { isSoftware, nameOf } from "./adapter-info.js";
import { requestDevice } from "./request.js";

declare const navigator: { readonly gpu?: GPU };

/** A page cannot learn how much memory the GPU has. Running out of it is reported as an error. */
const ASSUMED_BYTES = 2 ** 34;

let shared: Promise<Device> | undefined;

const findAdapter = async (): Promise<GPUAdapter | null | undefined> =>
  navigator.gpu?.requestAdapter({ powerPreference: "high-performance" });

async function openDevice(): Promise<Device> {
  const adapter = await findAdapter();
  if (!adapter) {
    throw new BackendError(
      "This browser offers no WebGPU adapter. Serve the page by HTTPS or from localhost, " +
        'or use the back end "wasm".',
    );
  }
  const { WebGpuDevice } = await import("./device.js");
  const gpu = await requestDevice(adapter).catch((error: Error) => {
    throw new BackendError(`${nameOf(adapter)} cannot be opened: ${error.message.trim()}`);
  });
  void gpu.lost.then(() => (shared = undefined));
  const schedule = isSoftware(adapter) ? "cpu" : "gpu";
  return new WebGpuDevice(gpu, {
    adapterName: nameOf(adapter),
    schedule,
    memoryBytes: ASSUMED_BYTES,
  });
}

/** All sessions of a page share one device, until it is lost. */
export function openWebGpuDevice(): Promise<Device> {
  shared ??= openDevice();
  shared.catch(() => (shared = undefined));
  return shared;
}

export const openHardwareGpu = openWebGpuDevice;

export async function hasHardwareGpu(): Promise<boolean> {
  const adapter = await findAdapter();
  return adapter ? !isSoftware(adapter) : false;
}
