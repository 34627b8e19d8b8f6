/** Runs modules of kernels: their memory, their launches and the threads that share them. */
import { BackendError } from "../../../ir/errors.js";
import type { Download, Launch, Recording } from "../../device.js";
import { Heap, type Memory, PAGE_BYTES } from "./heap.js";
import { Pool } from "./pool.js";
import { threadsToUse } from "./threads.js";

const MOST_PAGES = 2 ** 16;
const FEWEST_PAGES = 2 ** 12;

declare const WebAssembly: {
  Memory: new (limits: { initial: number; maximum: number; shared: true }) => Memory;
  compile(bytes: Uint8Array): Promise<object>;
};

export interface Parts {
  readonly memory: Memory;
  readonly heap: Heap;
  readonly pool: Pool;
}

/** Buffers are addresses in its memory, and codes are its numbers of kernels. */
export class Machine {
  readonly memoryBytes: number;
  readonly threads: number;

  constructor(protected readonly parts: Parts) {
    this.memoryBytes = parts.heap.limit;
    this.threads = parts.pool.threads;
  }

  /** Gives the code of each kernel in the module. */
  async load(bytes: Uint8Array): Promise<number[]> {
    const module = await WebAssembly.compile(bytes).catch(({ message }: Error) => {
      const needs =
        "They need WebAssembly with SIMD: Node 20, Chrome 91, Firefox 89 or Safari 16.4";
      throw new BackendError(`The kernels did not compile (${message}). ${needs}.`);
    });
    return this.parts.pool.load(module);
  }

  /** The contents start undefined. */
  allocate(bytes: number): number {
    return this.parts.heap.allocate(bytes);
  }

  free(address: number): void {
    this.parts.heap.free(address);
  }

  write(address: number, { buffer, byteOffset, byteLength }: Float32Array | Int32Array): void {
    const words = new Int32Array(buffer, byteOffset, byteLength / 4);
    new Int32Array(this.parts.memory.buffer, address, words.length).set(words);
  }

  async read(downloads: readonly Download<number>[]): Promise<void> {
    for (const { buffer, into } of downloads) {
      const words = new Int32Array(this.parts.memory.buffer, buffer, into.length);
      new Int32Array(into.buffer, into.byteOffset, into.length).set(words);
    }
  }

  /** The launches have finished when `submit` returns. */
  record(launches: readonly Launch<number, number>[]): Recording {
    const words: number[] = [];
    const calls = launches.map(({ code, buffers, sizes }) => {
      const offset = 4 * words.length;
      words.push(...buffers, ...sizes);
      return { code, offset };
    });
    const address = this.allocate(4 * words.length);
    this.write(address, new Int32Array(words));
    const run = ({ code, offset }: (typeof calls)[number]) =>
      this.parts.pool.run(code, address + offset);
    return {
      submit: () => calls.forEach(run),
      time: async () =>
        calls.map((call) => {
          const start = performance.now();
          run(call);
          return performance.now() - start;
        }),
      free: () => this.free(address),
    };
  }

  /** Ends the workers, which otherwise sleep until the process or the page ends. */
  close(): void {
    this.parts.pool.close();
  }
}

/**
 * The memory is of the shared kind even for one thread, so that one module serves everywhere. Its
 * addresses are reserved at once, and a phone may not have all 4 GiB of them.
 */
function reserveMemory(pages: number): { memory: Memory; bytes: number } {
  try {
    const memory = new WebAssembly.Memory({ initial: 1, maximum: pages, shared: true });
    return { memory, bytes: pages * PAGE_BYTES };
  } catch (error) {
    if (pages > FEWEST_PAGES) return reserveMemory(pages / 2);
    const advice = "Allow WebAssembly, and lift any limit on virtual memory (ulimit -v)";
    throw new BackendError(`WebAssembly cannot start: ${(error as Error).message}. ${advice}.`);
  }
}

export async function startParts(threads?: number): Promise<Parts> {
  const count = threadsToUse(threads);
  const { memory, bytes } = reserveMemory(MOST_PAGES);
  const heap = new Heap(memory, bytes);
  return { memory, heap, pool: await Pool.start(memory, heap, count) };
}
