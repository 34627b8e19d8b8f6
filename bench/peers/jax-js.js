/**
 * Times jax-js on the adapter that Arcgrad's WebGPU back end uses, or on WebAssembly.
 *
 *     node bench/peers/jax-js.js <matmul|dgi|gcn|grace|bgrl> [--data DIR] [--device webgpu|wasm]
 *                                [--layout buckets|scatter|dense]
 *
 * For each line "N" of input it runs N finished steps and prints {"ms": [...], "loss", "peakMb"}.
 */
import { createInterface } from "node:readline";
import { parseArgs } from "node:util";
import { loadDataset } from "../../dist/data/reading/load.js";
import { devices } from "./jax-js/devices.js";

function refuse() {
  console.error(
    "Usage: jax-js.js matmul, or jax-js.js <dgi|gcn|grace|bgrl> --data DIR " +
      "[--device webgpu|wasm] [--layout buckets|scatter|dense]",
  );
  process.exit(2);
}

const { positionals, values } = parseArgs({
  allowPositionals: true,
  options: {
    data: { type: "string" },
    device: { type: "string", default: "webgpu" },
    layout: { type: "string", default: "buckets" },
  },
});
const finish = await (devices[values.device] ?? refuse)();

// jax-js looks at its surroundings when it is imported, so the device comes first.
const { layouts } = await import("./jax-js/sparse.js");
const workloads = {
  ...(await import("./jax-js/workloads.js")),
  ...(await import("./jax-js/two-views.js")),
};
const [workload, layout] = [workloads[positionals[0]], layouts[values.layout]];
if (!workload || !layout || (workload !== workloads.matmul && !values.data)) refuse();

const step = workload(values.data && (await loadDataset(values.data)), layout);
for await (const line of createInterface({ input: process.stdin })) {
  const ms = [];
  let loss;
  for (let left = Number(line); left > 0; left--) {
    const start = performance.now();
    [loss] = await finish(step().data());
    ms.push(performance.now() - start);
  }
  console.log(
    JSON.stringify({ ms, loss, peakMb: Math.round(process.resourceUsage().maxRSS / 1024) }),
  );
}
process.exit(0);
