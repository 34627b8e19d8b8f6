/** The WebGPU back end in Node. Dawn itself is loaded only when an adapter is needed. */
import { totalmem } from "node:os";
import { ArcgradError } from "../../ir/errors.js";
import { namesIn } from "../cache-folder.js";
import type { Device } from "../device.js";
import { memo } from "../memo.js";
import { schedules, type Schedule } from "./wgsl/shader.js";

export interface WebGpuOptions {
  /** "swiftshader", "lavapipe" or part of a name. Default: ARCGRAD_ADAPTER, or the best. */
  readonly adapter?: string;
  /** Default: ARCGRAD_SCHEDULE, or the one that suits the adapter. */
  readonly schedule?: Schedule;
}

const adapters = () => import("./dawn/adapters.js");
const devices = memo<Device>();

function scheduleNamed(name: string | undefined): Schedule | undefined {
  const schedule = schedules.find((known) => known === name);
  if (schedule || !name) return schedule;
  throw new ArcgradError(
    `There is no WebGPU schedule "${name}". Set ARCGRAD_SCHEDULE to ${schedules.join(" or ")}.`,
  );
}

async function openDevice(wanted: string | undefined, schedule?: Schedule): Promise<Device> {
  const { gpu, name, isSoftware } = await (await adapters()).connect(wanted);
  const { WebGpuDevice } = await import("./device.js");
  const { shaderSetting } = await import("./tuning/stored.js");
  const { waitCalmly } = await import("./dawn/wait.js");
  return new WebGpuDevice(gpu, {
    ...shaderSetting({ adapterName: name, schedule: schedule ?? (isSoftware ? "cpu" : "gpu") }),
    // WebGPU does not tell how much memory a GPU has. Running out of it is reported as an error.
    memoryBytes: totalmem(),
    waitFor: isSoftware ? waitCalmly : undefined,
  });
}

/** Calls with the same options share one device, which lives as long as the process. */
export async function openWebGpuDevice(options: WebGpuOptions = {}): Promise<Device> {
  const adapter = (options.adapter ?? process.env.ARCGRAD_ADAPTER)?.toLowerCase() || undefined;
  const schedule = scheduleNamed(options.schedule ?? process.env.ARCGRAD_SCHEDULE);
  return devices(JSON.stringify([adapter, schedule]), () => openDevice(adapter, schedule));
}

/** Linux drivers reach a GPU through one of these files; `dxg` is that of WSL. */
const hasGpuDeviceNode = (): boolean =>
  namesIn("/dev").some((name) => /^(dri|dxg|nvidia|nvhost|mali|kgsl)/.test(name));

/** Whether `openWebGpuDevice()` would run on a real GPU. */
export async function hasHardwareGpu(): Promise<boolean> {
  if (process.platform === "linux" && !hasGpuDeviceNode()) return false;
  return (await adapters()).offersHardware(process.env.ARCGRAD_ADAPTER?.toLowerCase() || undefined);
}
