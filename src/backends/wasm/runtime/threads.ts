/** Threads in Node and in browsers. Node's modules are looked up at run time, out of bundlers' sight. */
import { BackendError } from "../../../ir/errors.js";
import { askedThreads } from "../../thread-count.js";

export interface Thread {
  postMessage(message: unknown): void;
  terminate(): unknown;
}

interface WebWorker extends Thread {
  onmessage: () => void;
  onerror: () => void;
}

/** The globals of Node and of browsers, of which each has only its own. */
const globals = globalThis as unknown as {
  process?: Partial<NodeJS.Process>;
  Worker?: new (url: string) => WebWorker;
  crossOriginIsolated?: boolean;
  navigator?: { hardwareConcurrency?: number };
  document?: unknown;
};
const nodeThreads = globals.process?.getBuiltinModule?.("node:worker_threads");

/** Each thread has a JavaScript heap of its own, so many cost more than they give. */
const MOST_BY_DEFAULT = 16;
const START_TIMEOUT_MS = 5000;

/** A page's main thread may not sleep. */
export const mayBlock = globals.document === undefined;

/** The threads to use: those asked for, or ARCGRAD_THREADS, or one for each processor. */
export function threadsToUse(asked?: number): number {
  const wanted = askedThreads(asked);
  if (!nodeThreads && !(globals.crossOriginIsolated && globals.Worker)) return 1;
  const processors =
    globals.process?.getBuiltinModule?.("node:os").availableParallelism() ??
    globals.navigator?.hardwareConcurrency;
  return wanted ?? Math.min(processors ?? 1, MOST_BY_DEFAULT);
}

function startInNode(handler: string): Thread {
  const port = 'process.getBuiltinModule("node:worker_threads").parentPort';
  const options = { eval: true, execArgv: [] };
  const worker = new nodeThreads!.Worker(`${port}.on("message", ${handler})`, options);
  worker.on("error", (error) =>
    process.emitWarning(`A WebAssembly thread ended: ${error.message}`),
  );
  worker.unref();
  return worker;
}

/** A page starts its workers only while it is idle, so it waits for them here. */
async function startInBrowser(handler: string): Promise<Thread> {
  const source = `const handle = ${handler}; onmessage = ({ data }) => handle(data); postMessage(0)`;
  const url = URL.createObjectURL(new Blob([source], { type: "text/javascript" }));
  const worker = new globals.Worker!(url);
  const hasStarted = await new Promise((resolve) => {
    worker.onmessage = () => resolve(true);
    worker.onerror = () => resolve(false);
    setTimeout(resolve, START_TIMEOUT_MS, false);
  });
  URL.revokeObjectURL(url);
  if (hasStarted) return worker;
  worker.terminate();
  throw new BackendError("The page may not start a worker.");
}

/**
 * `handler` is JavaScript for the function that takes a thread's messages. Where a policy forbids
 * threads there are fewer than `count`, and the results are the same.
 */
export async function startThreads(count: number, handler: string): Promise<Thread[]> {
  const start = async () => (nodeThreads ? startInNode(handler) : startInBrowser(handler));
  const outcomes = await Promise.allSettled(Array.from({ length: count }, start));
  return outcomes.flatMap((outcome) => (outcome.status === "fulfilled" ? [outcome.value] : []));
}
