/**
 * Times jax-js on the adapter that Arcgrad's WebGPU back end uses.
 *
 *     node bench/peers/jax-js.js <matmul|dgi|gcn> [--data DIR] [--layout buckets|scatter|dense]
 *
 * For each line "N" of input it runs N finished steps and prints {"ms": [...], "loss", "peakMb"}.
 */
import { createInterface } from "node:readline";
import { parseArgs } from "node:util";
import { defaultDevice, getWebGPUDevice, init } from "@jax-js/jax";
import { globals } from "webgpu";
import { searchAdapters } from "../../dist/backends/webgpu/dawn/adapters.js";
import { waitCalmly } from "../../dist/backends/webgpu/dawn/wait.js";
import { loadDataset } from "../../dist/data/load.js";
import { layouts } from "./jax-js/sparse.js";
import { dgi, gcn, matmul } from "./jax-js/workloads.js";

/** Returns whether the adapter is software. */
async function startWebGpu() {
  for await (const { adapter } of searchAdapters(process.env.ARCGRAD_ADAPTER?.toLowerCase())) {
    if (!adapter) continue;
    Object.assign(globalThis, globals);
    const navigator = { gpu: { requestAdapter: async () => adapter }, userAgent: "Node" };
    Object.defineProperty(globalThis, "navigator", { value: navigator });
    await init("webgpu");
    defaultDevice("webgpu");
    // jax-js only logs work that the device drops, which would pass for speed.
    getWebGPUDevice().addEventListener("uncapturederror", () => process.exit(1));
    return adapter.info.isFallbackAdapter;
  }
  throw new Error("There is no WebGPU adapter; run `arcgrad doctor`.");
}

const { positionals, values } = parseArgs({
  allowPositionals: true,
  options: { data: { type: "string" }, layout: { type: "string", default: "buckets" } },
});
const workload = { matmul, dgi, gcn }[positionals[0]];
const layout = layouts[values.layout];
if (!workload || !layout || (workload !== matmul && !values.data)) {
  const known = Object.keys(layouts).join("|");
  console.error(`Usage: jax-js.js matmul, or jax-js.js <dgi|gcn> --data DIR [--layout ${known}]`);
  process.exit(2);
}

// The peer gets the same relief from Dawn's polling as we do.
const finish = (await startWebGpu()) ? waitCalmly : (work) => work;
const step = workload === matmul ? matmul() : workload(await loadDataset(values.data), layout);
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
