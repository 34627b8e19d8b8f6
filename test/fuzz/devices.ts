/** The devices of a campaign, each with the flags that open it again. */
import { relative } from "node:path";
import { fileURLToPath } from "node:url";
import { openDevice } from "../../src/backends/open.js";

async function openUnoptimised() {
  const { createNativeDevice } = await import("../../src/backends/native/device.js");
  // CC is split at spaces, which the path to the project may have.
  const wrapper = relative(".", fileURLToPath(new URL("unoptimised-cc.sh", import.meta.url)));
  return createNativeDevice({ ...process.env, CC: `sh ${wrapper} ${process.env.CC || "cc"}` });
}

async function openUsual({ backend, schedule }) {
  if (!schedule) return { device: await openDevice(backend), flags: `--backend ${backend}` };
  const { openWebGpuDevice } = await import("../../src/backends/webgpu/open.js");
  const flags = `--backend ${backend} --schedule ${schedule}`;
  return { device: await openWebGpuDevice({ schedule }), flags };
}

/** Gives the device for each batch. `optimised` of 100 batches, the first among them, get the usual. */
export async function openDevices({ backend, schedule, optimised = 100 }) {
  const usual = await openUsual({ backend, schedule });
  if (optimised === 100) return () => usual;
  const quick = { device: await openUnoptimised(), flags: `${usual.flags} --optimised 0` };
  const usualAmong = (batches) => Math.ceil((batches * optimised) / 100);
  return (batch) => (usualAmong(batch + 1) > usualAmong(batch) ? usual : quick);
}
