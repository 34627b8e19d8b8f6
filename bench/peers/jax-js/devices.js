/** Each function starts jax-js on a device, and gives the way to wait for a result there. */
import { resolveObjectURL } from "node:buffer";
import { setFlagsFromString } from "node:v8";
import { Worker } from "node:worker_threads";
import { threadsToUse } from "../../../dist/backends/wasm/runtime/threads.js";
import { searchAdapters } from "../../../dist/backends/webgpu/dawn/adapters.js";
import { waitCalmly } from "../../../dist/backends/webgpu/dawn/wait.js";

const setNavigator = (value) => Object.defineProperty(globalThis, "navigator", { value });
const plainly = (work) => work;

async function webgpu() {
  const { defaultDevice, getWebGPUDevice, init } = await import("@jax-js/jax");
  for await (const { adapter } of searchAdapters(process.env.ARCGRAD_ADAPTER?.toLowerCase())) {
    if (!adapter) continue;
    Object.assign(globalThis, (await import("webgpu")).globals);
    setNavigator({ gpu: { requestAdapter: async () => adapter }, userAgent: "Node" });
    await init("webgpu");
    defaultDevice("webgpu");
    // jax-js only logs work that the device drops, which would pass for speed.
    getWebGPUDevice().addEventListener("uncapturederror", () => process.exit(1));
    // The peer gets the same relief from Dawn's polling as we do.
    return adapter.info.isFallbackAdapter ? waitCalmly : plainly;
  }
  throw new Error("There is no WebGPU adapter; run `arcgrad doctor`.");
}

const WORKER_PRELUDE = `
  const { parentPort } = require("node:worker_threads");
  const [self, postMessage] = [{}, (data) => parentPort.postMessage(data)];
  parentPort.on("message", (data) => self.onmessage({ data }));
`;

/** As much of a browser's Worker as jax-js needs. Without one it uses a single thread in Node. */
class WebWorker {
  constructor(url) {
    const source = resolveObjectURL(url).text();
    this.started = source.then((text) =>
      new Worker(WORKER_PRELUDE + text, { eval: true }).on("message", (data) =>
        this.onmessage({ data }),
      ),
    );
  }

  postMessage(data) {
    this.started.then((worker) => worker.postMessage(data));
  }
}

/** With as many threads as we use, and with the fused multiply-add that Node 20 keeps behind a flag. */
async function wasm() {
  if (parseInt(process.versions.node) < 21) setFlagsFromString("--experimental-wasm-relaxed-simd");
  const threads = threadsToUse();
  setNavigator({ hardwareConcurrency: threads, userAgent: "Node" });
  if (threads > 1) globalThis.Worker = WebWorker;
  const { defaultDevice } = await import("@jax-js/jax");
  defaultDevice("wasm");
  return plainly;
}

export const devices = { webgpu, wasm };
