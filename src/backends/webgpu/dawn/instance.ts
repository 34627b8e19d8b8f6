/** Loads Dawn and asks it for an adapter. */
import { BackendError } from "../../../ir/errors.js";
import { loadMuffler } from "./quiet.js";

export interface Search {
  /** Part of the adapter's name, in lower case. */
  readonly name?: string;
  /** The manifest of the only Vulkan driver to use. By default, those of the system are used. */
  readonly driver?: string;
}

export interface Finding {
  readonly adapter?: GPUAdapter;
  /** If the name matched none: the adapters that there are. */
  readonly others: readonly string[];
}

/** Dawn has crashed when an instance was collected. */
const instances: GPU[] = [];

async function loadDawn(): Promise<typeof import("webgpu")> {
  try {
    return await import("webgpu");
  } catch (error) {
    throw new BackendError(
      `Dawn, the WebGPU library, does not load on this system: ${(error as Error).message}. ` +
        "Use the native back end (--backend native).",
    );
  }
}

/** The Vulkan loader reads the list of drivers from the environment; newer ones by a new name. */
function withDriver<T>(driver: string | undefined, action: () => T): T {
  const names = driver ? ["VK_ICD_FILENAMES", "VK_DRIVER_FILES"] : [];
  const before = names.map((name) => process.env[name]);
  for (const name of names) process.env[name] = driver;
  try {
    return action();
  } finally {
    for (const [k, name] of names.entries()) {
      if (before[k] === undefined) delete process.env[name];
      else process.env[name] = before[k];
    }
  }
}

async function requestAdapter({ name, driver }: Search): Promise<Finding> {
  const { create } = await loadDawn();
  const muffle = await loadMuffler();
  // Against timing attacks by pages, Dawn would round timestamps to about a tenth of a millisecond.
  const disabled = ["timestamp_quantization"];
  // SwiftShader would compile a store for each word of workgroup memory, in 1 ms each. Dawn has a loop.
  if (driver) disabled.push("use_vulkan_zero_initialize_workgroup_memory_extension");
  const flags = [`disable-dawn-features=${disabled.join()}`];
  if (process.platform === "linux") flags.push("backend=vulkan");
  const instance = create(name ? [...flags, `adapter=${name}`] : flags);
  instances.push(instance);
  const request = () => instance.requestAdapter({ powerPreference: "high-performance" });
  try {
    const adapter = await muffle(() => withDriver(driver, request));
    return { adapter: adapter ?? undefined, others: [] };
  } catch (error) {
    const listed = (error as Error).message.matchAll(/name: '(.*)'/g);
    return { others: [...listed].map(([, other]) => other) };
  }
}

/** Dawn matches names by case, and lists the adapters that it has when none matches. */
export async function findAdapter({ name, driver }: Search): Promise<Finding> {
  const finding = await requestAdapter({ name, driver });
  const match = finding.others.find((other) => name && other.toLowerCase().includes(name));
  return match ? requestAdapter({ name: match, driver }) : finding;
}
