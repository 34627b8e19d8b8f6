import { availableParallelism, cpus, totalmem } from "node:os";
import type Koffi from "koffi";
import type { Kernel } from "../../compiler/loop-ir.js";
import type { Target } from "../../compiler/target.js";
import { BackendError } from "../../ir/errors.js";
import { attempt } from "../cache-folder.js";
import type { Device, Download, Launch, Recording } from "../device.js";
import { once } from "../memo.js";
import { bytesText } from "../sized-plan.js";
import { askedThreads, MOST_THREADS } from "../thread-count.js";
import { identityOf } from "./kernel-identity.js";
import { LibraryCache, readC } from "./library-cache.js";
import { printKernel } from "./print-kernel.js";
import { type Address, loadLibrary, loadRuntime, type Runner, type Runtime } from "./runtime.js";
import { findToolchain, type Toolchain } from "./toolchain.js";

/** Nothing here depends on the number of threads, so neither do the results. */
export const nativeTarget: Target = {
  maxBindings: 24,
  // Offsets are 32-bit integers.
  maxBufferBytes: 4 * (2 ** 31 - 1024),
  streamFrom: 4096,
  blockElements: 2 ** 21,
  minBlockRows: 288,
  foldParts: 64,
  productParts: 8,
  blockParts: 4,
};

/** Starting a compiler costs about as much as compiling this many kernels. */
const KERNELS_PER_COMPILER = 4;

/** So many stay loaded for programs to come. A process can map only some 10,000 libraries. */
const KEPT_KERNELS = 1024;

interface Code {
  readonly address: Address;
  /** It is unloaded when this handle is collected. */
  readonly library: unknown;
}

class NativeDevice implements Device<Address, Code> {
  readonly backend = "native";
  readonly target = nativeTarget;
  readonly memoryBytes = Math.min(totalmem(), process.constrainedMemory() || Infinity);
  readonly description: string;
  private readonly cache: LibraryCache;
  /** Present once anything is built. */
  private runner!: Runner;
  /** The last used come last. */
  private readonly loaded = new Map<string, Code>();

  constructor(
    private readonly toolchain: Toolchain,
    private readonly runtime: Runtime,
    private readonly koffi: typeof Koffi,
    threads: number,
  ) {
    const processor = cpus()[0]?.model.trim() || "CPU";
    const { instructionSet, name } = toolchain;
    this.description = `${processor}, ${threads} thread${threads > 1 ? "s" : ""}, ${instructionSet}, ${name}`;
    this.cache = new LibraryCache(toolchain, readC("vector.h", "math.h", "call.h"), ["-O1", "-lm"]);
  }

  print(kernel: Kernel, name = "kernel"): string {
    return printKernel(kernel, name, this.toolchain.lanes);
  }

  private load(key: string, path: string): Code {
    const library = loadLibrary(this.koffi, path);
    return { address: Number(this.koffi.address(library.symbol(`k${key}`, "char"))), library };
  }

  /** A library that another process evicts just now is built again. */
  private find(key: string): Code | undefined {
    const path = this.loaded.has(key) ? undefined : this.cache.find(key);
    return path ? attempt(() => this.load(key, path)) : this.loaded.get(key);
  }

  private keep(codes: ReadonlyMap<string, Code | undefined>): void {
    for (const key of codes.keys()) this.loaded.delete(key);
    for (const [key, code] of codes) this.loaded.set(key, code!);
    for (const key of this.loaded.keys()) {
      if (this.loaded.size > KEPT_KERNELS) this.loaded.delete(key);
    }
  }

  async build(kernels: readonly Kernel[]): Promise<Code[]> {
    const keys = kernels.map((kernel) => this.cache.keyOf(identityOf(kernel)));
    if (!keys.every((key) => this.loaded.has(key))) this.cache.checkAgain();
    const codes = new Map([...new Set(keys)].map((key) => [key, this.find(key)]));
    const missing = [...new Map(keys.map((key, k) => [key, kernels[k]]))]
      .filter(([key]) => !codes.get(key))
      .map(([key, kernel]) => ({ key, source: this.print(kernel, `k${key}`) }))
      .sort((a, b) => b.source.length - a.source.length);
    const compilers = Math.min(
      availableParallelism(),
      Math.ceil(missing.length / KERNELS_PER_COMPILER),
    );
    const builds = Array.from({ length: compilers }, async (_, compiler) => {
      const share = missing.filter((_, k) => k % compilers === compiler);
      const source = share.map((kernel) => kernel.source).join("\n\n");
      const own = share.map((kernel) => kernel.key);
      const path = await this.cache.build(source, own);
      for (const key of own) codes.set(key, this.load(key, path));
    });
    [this.runner] = await Promise.all([this.runtime.runner(), ...builds]);
    this.keep(codes);
    return keys.map((key) => codes.get(key)!);
  }

  private orOutOfMemory(address: Address, bytes: number): Address {
    if (address) return address;
    const advice = "Close other programs, or use smaller widths or less data at a time.";
    throw new BackendError(`The system has no room for another ${bytesText(bytes)}. ${advice}`);
  }

  allocate(bytes: number): Address {
    return this.orOutOfMemory(this.runtime.memory.allocate(bytes), bytes);
  }

  free(buffer: Address): void {
    this.runtime.memory.free(buffer);
  }

  write(buffer: Address, data: Float32Array | Int32Array): void {
    if (data.length > 0) this.runtime.memory.write(buffer, data, data.byteLength);
  }

  async read(downloads: readonly Download<Address>[]): Promise<void> {
    for (const { buffer, into } of downloads) {
      if (into.length > 0) this.runtime.memory.read(into, buffer, into.byteLength);
    }
  }

  record(launches: readonly Launch<Address, Code>[]): Recording {
    const list: number[] = [];
    for (const { code, buffers, sizes } of launches) {
      list.push(code.address, buffers.length, sizes.length, ...buffers, ...sizes);
    }
    const [words, count] = [Float64Array.from(list), launches.length];
    const calls = this.orOutOfMemory(
      this.runner.record(words, words.length, count),
      words.byteLength,
    );
    return {
      submit: () => this.runner.run(calls, count, null),
      time: async () => {
        const milliseconds = new Float64Array(count);
        this.runner.run(calls, count, milliseconds);
        return [...milliseconds];
      },
      free: () => this.free(calls),
    };
  }
}

/** A device for the compiler that the environment names. */
export async function createNativeDevice(environment = process.env): Promise<Device> {
  // The compiler is asked about itself while the foreign function library loads.
  const [toolchain, koffi] = await Promise.all([findToolchain(environment), import("koffi")]);
  const threads = askedThreads() ?? Math.min(availableParallelism(), MOST_THREADS);
  const runtime = await loadRuntime(toolchain, koffi.default, threads);
  return new NativeDevice(toolchain, runtime, koffi.default, threads);
}

export const openNativeDevice = once(() => createNativeDevice());
