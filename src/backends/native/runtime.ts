/** Loads the hand-written part of the native back end: threads, products and memory. */
import { BackendError } from "../../ir/errors.js";
import { LibraryCache, readC } from "./library-cache.js";
import type { Toolchain } from "./toolchain.js";

export type Address = number;

export interface Runtime {
  start(threads: number): number;
  find(path: string, name: string): Address;
  loadError(): string | null;
  allocate(bytes: number): Address;
  free(buffer: Address): void;
  write(to: Address, from: ArrayBufferView, bytes: number): void;
  read(to: ArrayBufferView, from: Address, bytes: number): void;
  record(words: Float64Array, wordCount: number, callCount: number): Address;
  run(recording: Address, callCount: number, milliseconds: Float64Array | null): void;
}

async function bind(path: string): Promise<Runtime> {
  const { default: koffi } = await import("koffi");
  const library = koffi.load(path);
  return {
    start: library.func("int arcgrad_start(int)"),
    find: library.func("uintptr_t arcgrad_find(const char *, const char *)"),
    loadError: library.func("const char *arcgrad_load_error()"),
    allocate: library.func("uintptr_t arcgrad_allocate(size_t)"),
    free: library.func("void arcgrad_free(uintptr_t)"),
    write: library.func("void arcgrad_write(uintptr_t, const void *, size_t)"),
    read: library.func("void arcgrad_read(void *, uintptr_t, size_t)"),
    record: library.func("uintptr_t arcgrad_record(const double *, size_t, int)"),
    run: library.func("void arcgrad_run(uintptr_t, int, double *)"),
  };
}

export async function loadRuntime(toolchain: Toolchain): Promise<Runtime> {
  const cache = new LibraryCache(toolchain, readC("vector.h", "call.h"), [
    "-O2",
    "-pthread",
    "-ldl",
  ]);
  const source = readC("pool.c", "product.c", "exports.c");
  const key = cache.keyOf(source);
  const path = cache.find(key) ?? (await cache.build(source, [key]));
  try {
    return await bind(path);
  } catch (error) {
    throw loadFailure(path, (error as Error).message);
  }
}

export const loadFailure = (path: string, cause: string | null): BackendError =>
  new BackendError(
    `Cannot load ${path}: ${cause}. Set ARCGRAD_CACHE to a folder from which programs may run.`,
  );
