/** The entry of a native bundle's runtime in Node. It calls the library that `make` builds. */
import { existsSync } from "node:fs";
import { availableParallelism, totalmem } from "node:os";
import { fileURLToPath } from "node:url";
import type { Hardware } from "../../backends/device-memory.js";
import { bytesText } from "../../backends/sized-plan.js";
import { BackendError } from "../../ir/errors.js";
import type { Files } from "./files.js";
import { type Manifest, MANIFEST_FILE } from "./manifest.js";
import { loadModel, type Options } from "./model.js";
import type { Backend } from "./state.js";

async function openLibrary({ name, buildId }: Manifest, files: Files) {
  const path = fileURLToPath(new URL(`lib${name}.so`, files[MANIFEST_FILE]));
  const advice = "Run make in the bundle's folder.";
  if (!existsSync(path)) throw new BackendError(`There is no library ${path}. ${advice}`);
  const { default: koffi } = await import("koffi").catch((error: Error) => {
    throw new BackendError(`To call C from Node, install the package koffi. ${error.message}`);
  });
  const library = koffi.load(path);
  const bind = (routine: string, result: string, ...parameters: string[]) =>
    library.func(`${name}_node_${routine}`, result, parameters);
  if (bind("build_id", "const char *")() === buildId) return bind;
  throw new BackendError(`${path} was built from an earlier bundle. ${advice}`);
}

async function openBackend(manifest: Manifest, files: Files, threads: number): Promise<Backend> {
  const bind = await openLibrary(manifest, files);
  const allocate = bind("allocate", "uintptr_t", "size_t");
  const free = bind("free", "void", "uintptr_t");
  const write = bind("write", "void", "uintptr_t", "const void *", "size_t");
  const read = bind("read", "void", "void *", "uintptr_t", "size_t");
  const record = bind("record", "uintptr_t", "const double *", "size_t", "int");
  const run = bind("run", "void", "uintptr_t", "int", "double *");
  const kernel = bind("kernel", "uintptr_t", "int");
  function obtained(address: number, bytes: number): number {
    if (address) return address;
    throw new BackendError(`There is no room for another ${bytesText(bytes)}. Use less data.`);
  }
  obtained(bind("start", "int", "int")(threads), threads * 2 ** 21);

  const hardware: Hardware<number, number> = {
    target: manifest.limits,
    memoryBytes: totalmem(),
    allocate: (bytes) => obtained(allocate(bytes), bytes),
    free,
    write: (buffer, data) => data.length > 0 && write(buffer, data, data.byteLength),
    async read(downloads) {
      for (const { buffer, into } of downloads)
        if (into.length) read(into, buffer, into.byteLength);
    },
    record(launches) {
      const words = new Float64Array(
        launches.flatMap(({ code, buffers: b, sizes: s }) => [
          code,
          b.length,
          s.length,
          ...b,
          ...s,
        ]),
      );
      const calls = obtained(record(words, words.length, launches.length), words.byteLength);
      return { submit: () => run(calls, launches.length, null), free: () => free(calls) };
    },
  };
  return { hardware, load: async (used) => used.map((k) => kernel(k)), close() {} };
}

export function open(files: Files, options: Options & { threads?: number } = {}) {
  const { threads = availableParallelism() } = options;
  return loadModel(files, options, async (manifest: Manifest) => {
    if (Number.isInteger(threads) && threads >= 1) return openBackend(manifest, files, threads);
    throw new BackendError(`The option threads must be a whole number from 1, not ${threads}.`);
  });
}
