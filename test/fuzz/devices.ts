/** The devices of a campaign, each with the flags that open it again. */
import { relative } from "node:path";
import { fileURLToPath } from "node:url";
import { openDevice } from "../../src/backends/open.js";
import { Shaders } from "../../src/backends/webgpu/tuning/shaders.js";

async function openUnoptimised() {
  const { createNativeDevice } = await import("../../src/backends/native/device.js");
  // CC is split at spaces, which the path to the project may have.
  const wrapper = relative(".", fileURLToPath(new URL("unoptimised-cc.sh", import.meta.url)));
  return createNativeDevice({ ...process.env, CC: `sh ${wrapper} ${process.env.CC || "cc"}` });
}

/** The same device, with the pipelines that it has built, but printing with or without subgroups. */
function withSubgroups(device, state) {
  const { adapterName, schedule } = device.shaders;
  const shaders = new Shaders(device.gpu, { adapterName, schedule, subgroups: state === "on" });
  return Object.assign(device.forSession(), { shaders, description: shaders.description });
}

async function openUsual({ backend, schedule, subgroups }) {
  if (!schedule) return [{ device: await openDevice(backend), flags: `--backend ${backend}` }];
  const { openWebGpuDevice } = await import("../../src/backends/webgpu/open.js");
  const flags = `--backend ${backend} --schedule ${schedule}`;
  const device = await openWebGpuDevice({ schedule });
  if (!subgroups) return [{ device, flags }];
  return (subgroups === "both" ? ["on", "off"] : [subgroups]).map((state) => ({
    device: withSubgroups(device, state),
    flags: `${flags} --subgroups ${state}`,
  }));
}

/** Gives the devices for each batch. `optimised` of 100 batches, the first among them, get the usual. */
export async function openDevices({ backend, schedule, subgroups, optimised = 100 }) {
  const usual = await openUsual({ backend, schedule, subgroups });
  if (optimised === 100) return () => usual;
  const quick = [{ device: await openUnoptimised(), flags: `${usual[0].flags} --optimised 0` }];
  const usualAmong = (batches) => Math.ceil((batches * optimised) / 100);
  return (batch) => (usualAmong(batch + 1) > usualAmong(batch) ? usual : quick);
}
