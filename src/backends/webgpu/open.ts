/** The WebGPU back end in Node. Dawn itself is loaded only when an adapter is needed. */
import { totalmem } from "node:os";
import { ArcgradError } from "../../ir/errors.js";
import { namesIn } from "../cache-folder.js";
import type { Device } from "../device.js";
import { once } from "../memo.js";
import type { Connection } from "./dawn/adapters.js";
import type { WebGpuDevice } from "./device.js";
import { schedules, type Schedule } from "./wgsl/shader.js";

export interface WebGpuOptions {
  /** "swiftshader", "lavapipe" or part of a name. Default: ARCGRAD_ADAPTER, or the best. */
  readonly adapter?: string;
  /** Default: ARCGRAD_SCHEDULE, or the one that suits the adapter. */
  readonly schedule?: Schedule;
}

const adapters = () => import("./dawn/adapters.js");
const devices = new Map<string, () => Promise<WebGpuDevice>>();

function scheduleNamed(name: string | undefined): Schedule | undefined {
  const schedule = schedules.find((known) => known === name);
  if (schedule || !name) return schedule;
  throw new ArcgradError(
    `There is no WebGPU schedule "${name}". Set ARCGRAD_SCHEDULE to ${schedules.join(" or ")}.`,
  );
}

async function deviceOn(connection: Connection, schedule?: Schedule): Promise<WebGpuDevice> {
  const { gpu, name, isSoftware } = connection;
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

/** Calls with the same options share one device, until it is lost. */
async function shared(way: "connect" | "connectToHardware", options: WebGpuOptions) {
  const adapter = (options.adapter ?? process.env.ARCGRAD_ADAPTER)?.toLowerCase() || undefined;
  const schedule = scheduleNamed(options.schedule ?? process.env.ARCGRAD_SCHEDULE);
  const open = async () => deviceOn(await (await adapters())[way](adapter), schedule);
  const key = JSON.stringify([way, adapter, schedule]);
  const opened = devices.get(key) ?? once(open);
  devices.set(key, opened);
  const device = await opened();
  if (!device.isLost) return device;
  if (devices.get(key) === opened) devices.set(key, once(open));
  return devices.get(key)!();
}

export const openWebGpuDevice = (options: WebGpuOptions = {}): Promise<WebGpuDevice> =>
  shared("connect", options);

/** The device of the GPU that `hasHardwareGpu` found. */
export const openHardwareGpu = (): Promise<Device> => shared("connectToHardware", {});

/** Linux drivers reach a GPU through one of these files; `dxg` is that of WSL. */
const hasGpuDeviceNode = (): boolean =>
  namesIn("/dev").some((name) => /^(dri|dxg|nvidia|nvhost|mali|kgsl)/.test(name));

/** Whether `openWebGpuDevice()` would run on a real GPU. */
export async function hasHardwareGpu(): Promise<boolean> {
  if (process.platform === "linux" && !hasGpuDeviceNode()) return false;
  return (await adapters()).offersHardware(process.env.ARCGRAD_ADAPTER?.toLowerCase() || undefined);
}
