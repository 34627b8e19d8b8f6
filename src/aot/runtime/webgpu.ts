/** The entry of a WebGPU bundle's runtime. */
import { finishesLongLoops } from "../../backends/webgpu/dawn/loop-budget.js";
import { WebGpuHardware } from "../../backends/webgpu/hardware.js";
import { requestDevice as requestBestDevice } from "../../backends/webgpu/request.js";
import { BackendError } from "../../ir/errors.js";
import { type Files, readText } from "./files.js";
import type { Manifest, ShaderEntry } from "./manifest.js";
import { loadModel, type Options } from "./model.js";
import { takesAdapterLimits } from "./needs.js";
import type { Backend } from "./state.js";

/** Dawn has crashed when an instance was collected. */
let instance: GPU | undefined;

/** The package's name comes from the manifest, so that a web bundler does not look for it. */
async function findInstance(dawn: string): Promise<GPU> {
  const own = (globalThis as { navigator?: { gpu?: GPU } }).navigator?.gpu;
  if (own) return own;
  try {
    return (await import(/* @vite-ignore */ dawn)).create([]);
  } catch (error) {
    throw new BackendError(
      `There is no WebGPU here (${(error as Error).message}). In Node, install the package ` +
        "webgpu. A page needs HTTPS and a browser with WebGPU; or compile with --target wasm.",
    );
  }
}

async function requestDevice(dawn: string): Promise<GPUDevice> {
  instance ??= await findInstance(dawn);
  const adapter = await instance.requestAdapter({ powerPreference: "high-performance" });
  const advice = "Install a driver for your GPU, or compile with --target wasm.";
  if (!adapter) throw new BackendError(`There is no WebGPU adapter. ${advice}`);
  const device = await (takesAdapterLimits ? requestBestDevice(adapter) : adapter.requestDevice());
  const { description, device: name } = adapter.info;
  if (!/llvmpipe/i.test(description + name) || (await finishesLongLoops(device))) return device;
  device.destroy();
  throw new BackendError(`This llvmpipe ends long loops early, which gives wrong sums. ${advice}`);
}

async function openBackend(
  { target, limits, deviceLimits = {}, kernels }: Manifest<ShaderEntry>,
  files: Files,
  given?: GPUDevice,
): Promise<Backend> {
  const gpu = given ?? (await requestDevice(target));
  const close = (): void => void (given ?? gpu.destroy());
  for (const [name, needed] of Object.entries(deviceLimits)) {
    const offered = gpu.limits?.[name as keyof GPUSupportedLimits];
    if (Number(offered) >= needed) continue;
    close();
    throw new BackendError(
      `The kernels need ${name} = ${needed}, but the device offers ${offered}. ` +
        "Request that limit for it, or compile with --target wasm.",
    );
  }
  const { maxStorageBufferBindingSize, maxBufferSize } = gpu.limits;
  const maxBufferBytes = Math.min(
    limits.maxBufferBytes,
    maxStorageBufferBindingSize,
    maxBufferSize,
  );
  // WebGPU does not tell how much memory a GPU has. Running out of it is reported as an error.
  const hardware = new WebGpuHardware(
    gpu,
    { ...limits, maxBufferBytes },
    { memoryBytes: Infinity },
  );
  const shaderOf = async (k: number) => ({
    ...kernels[k],
    source: await readText(files[kernels[k].file]),
  });
  return {
    hardware,
    load: async (used) => hardware.load(await Promise.all(used.map(shaderOf))),
    close,
  };
}

export const open = (files: Files, options: Options & { device?: GPUDevice } = {}) =>
  loadModel<ShaderEntry>(files, options, (manifest) =>
    openBackend(manifest, files, options.device),
  );
