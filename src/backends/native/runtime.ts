/** Loads the hand-written part of the native back end: threads, products and memory. */
import type Koffi from "koffi";
import { BackendError } from "../../ir/errors.js";
import { once } from "../memo.js";
import { LibraryCache, readC } from "./library-cache.js";
import type { Toolchain } from "./toolchain.js";

export type Address = number;
type Library = ReturnType<typeof Koffi.load>;

export interface Memory {
  readonly allocate: (bytes: number) => Address;
  readonly free: (buffer: Address) => void;
  readonly write: (to: Address, from: ArrayBufferView, bytes: number) => void;
  readonly read: (to: ArrayBufferView, from: Address, bytes: number) => void;
}

export interface Runner {
  readonly record: (words: Float64Array, wordCount: number, callCount: number) => Address;
  readonly run: (recording: Address, callCount: number, milliseconds: Float64Array | null) => void;
}

export interface Runtime {
  readonly memory: Memory;
  readonly runner: () => Promise<Runner>;
}

const memoryIn = (library: Library): Memory => ({
  allocate: library.func("uintptr_t arcgrad_allocate(size_t)"),
  free: library.func("void arcgrad_free(uintptr_t)"),
  write: library.func("void arcgrad_write(uintptr_t, const void *, size_t)"),
  read: library.func("void arcgrad_read(void *, uintptr_t, size_t)"),
});

function startRunner(library: Library, threads: number): Runner {
  const started: number = library.func("int arcgrad_start(int)")(threads);
  if (started === 0) throw new BackendError("There is no memory left to start the kernels.");
  if (started < threads) process.emitWarning(`Only ${started} of ${threads} threads could start.`);
  return {
    record: library.func("uintptr_t arcgrad_record(const double *, size_t, int)"),
    run: library.func("void arcgrad_run(uintptr_t, int, double *)"),
  };
}

/**
 * Building the runner takes as long as planning and lowering a first program, which need only
 * memory. So with an empty cache that part is built alone too, and the rest is awaited later.
 */
export async function loadRuntime(
  toolchain: Toolchain,
  koffi: typeof Koffi,
  threads: number,
): Promise<Runtime> {
  const flags = ["-O2", "-pthread", "-ldl"];
  const cache = new LibraryCache(toolchain, readC("vector.h", "call.h"), flags);
  const load = async (source: string): Promise<Library> => {
    const key = cache.keyOf(source);
    return loadLibrary(koffi, cache.find(key) ?? (await cache.build(source, [key])));
  };
  const source = readC("pool.c", "product.c", "memory.c", "exports.c");
  const isBuilt = cache.find(cache.keyOf(source)) !== undefined;
  const whole = once(() => load(source));
  const building = whole();
  const runner = once(async () => startRunner(await whole(), threads));
  return { memory: memoryIn(await (isBuilt ? building : load(readC("memory.c")))), runner };
}

export function loadLibrary(koffi: typeof Koffi, path: string): Library {
  try {
    return koffi.load(path);
  } catch (error) {
    throw new BackendError(
      `Cannot load ${path}: ${(error as Error).message}. ` +
        "Set ARCGRAD_CACHE to a folder from which programs may run.",
    );
  }
}
