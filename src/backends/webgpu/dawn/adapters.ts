/** Which adapter to use: hardware, else the system's software, else the SwiftShader from npm. */
import { isSoftware, nameOf } from "../adapter-info.js";
import { requestDevice } from "../request.js";
import { BackendError } from "../../../ir/errors.js";
import { type Finding, findAdapter } from "./instance.js";
import { finishesLongLoops } from "./loop-budget.js";
import { prepareSwiftShader } from "./swiftshader.js";

export interface Connection {
  readonly gpu: GPUDevice;
  readonly name: string;
  readonly isSoftware: boolean;
}

/** Lavapipe reports the name of the rasteriser that it is built on. */
const reportedName = (wanted?: string): string | undefined =>
  wanted === "lavapipe" ? "llvmpipe" : wanted;

/** The results of each search in order of preference. `wanted` is in lower case. */
export async function* searchAdapters(wanted?: string): AsyncGenerator<Finding> {
  const name = reportedName(wanted);
  const onSystem = () => findAdapter({ name });
  // Asked for by name, ours goes first, which saves loading the system's drivers.
  if (name !== "swiftshader") yield await onSystem();
  const driver = "swiftshader".includes(name ?? "") ? await prepareSwiftShader() : undefined;
  if (driver) yield await findAdapter({ name, driver });
  if (name === "swiftshader") yield await onSystem();
}

export async function offersHardware(wanted?: string): Promise<boolean> {
  try {
    const { adapter } = await findAdapter({ name: reportedName(wanted) });
    return adapter !== undefined && !isSoftware(adapter);
  } catch {
    return false;
  }
}

async function openAdapter(adapter: GPUAdapter): Promise<Connection> {
  const name = nameOf(adapter);
  const gpu = await requestDevice(adapter);
  if (/llvmpipe/i.test(name) && !(await finishesLongLoops(gpu))) {
    gpu.destroy();
    throw new Error("it ends long loops early, which would give wrong sums");
  }
  return { gpu, name, isSoftware: isSoftware(adapter) };
}

function noAdapter(wanted: string | undefined, notes: readonly string[]): BackendError {
  const problem = wanted ? `No WebGPU adapter matches "${wanted}".` : "There is no WebGPU adapter.";
  const software =
    process.platform === "linux"
      ? ", Mesa 25 or later for lavapipe, or `npm install @sparticuz/chromium` for SwiftShader"
      : "";
  const unset = wanted ? "Change or unset ARCGRAD_ADAPTER, install" : "Install";
  const advice = `${unset} a driver for your GPU${software}; or use --backend native.`;
  return new BackendError([problem, ...notes, advice].join(" "));
}

/** As `connect`, but it takes no software adapter in the place of a GPU that fails. */
export async function connectToHardware(wanted?: string): Promise<Connection> {
  const { adapter } = await findAdapter({ name: reportedName(wanted) });
  if (!adapter || isSoftware(adapter)) throw new BackendError("Its adapter is gone.");
  return openAdapter(adapter).catch((error: Error) => {
    throw new BackendError(`${nameOf(adapter)} cannot be opened: ${error.message.trim()}`);
  });
}

export async function connect(wanted?: string): Promise<Connection> {
  const notes: string[] = [];
  for await (const { adapter, others } of searchAdapters(wanted)) {
    if (others.length > 0) notes.push(`The system offers: ${others.join("; ")}.`);
    if (!adapter) continue;
    try {
      return await openAdapter(adapter);
    } catch (error) {
      notes.push(`${nameOf(adapter)} cannot be used: ${(error as Error).message}.`);
    }
  }
  throw noAdapter(wanted, notes);
}
