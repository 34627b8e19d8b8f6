/** Compiled libraries on disk, by content. A file appears there only whole, so processes can share. */
import { createHash, randomUUID } from "node:crypto";
import { chmodSync, copyFileSync, linkSync, mkdirSync, readFileSync } from "node:fs";
import { renameSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { BackendError } from "../../ir/errors.js";
import { attempt, cacheFolder, readCached } from "../cache-folder.js";
import { cacheLimitBytes, trimCache } from "./cache-eviction.js";
import { COMPILE_FLAGS, compileLibrary, type Toolchain } from "./toolchain.js";

/** The C files ship in the package's src folder, which is two levels up from src and dist alike. */
export const readC = (...names: string[]): string =>
  names
    .map((name) => readFileSync(new URL(`../../../src/backends/native/c/${name}`, import.meta.url)))
    .join("\n");

const digest = (...parts: string[]): string =>
  createHash("sha256").update(parts.join("\0")).digest("hex").slice(0, 32);

/** Libraries that are all built with the same header and flags. */
export class LibraryCache {
  private root = cacheFolder();
  private readonly limit = cacheLimitBytes();
  private bytesSinceTrim = Infinity;
  private readonly header: string;
  private readonly identity: string;
  private readonly intact = new Set<string>();

  constructor(
    private readonly toolchain: Toolchain,
    header: string,
    private readonly flags: readonly string[],
  ) {
    this.header = `#define LANES ${toolchain.lanes}\n${header}`;
    this.identity = digest(toolchain.identity, ...COMPILE_FLAGS, ...flags, this.header);
  }

  private get folder(): string {
    return join(this.root, "native");
  }

  /** In a long process, the folder may have been deleted, and made again by someone else. */
  checkAgain(): void {
    this.root = cacheFolder(this.root);
    this.intact.clear();
  }

  keyOf(source: string): string {
    return digest(this.identity, source);
  }

  /** The library that was built for a key, unless it is missing or damaged. */
  find(key: string): string | undefined {
    const name = readCached(join(this.folder, key))?.toString();
    if (!name || !/^\w+$/.test(name)) return undefined;
    const path = join(this.folder, `${name}.so`);
    if (this.intact.has(name)) return path;
    // The loader checks little: a truncated library would end the process with a bus error.
    if (digest(readCached(path)?.toString("latin1") ?? "") !== name) return undefined;
    this.intact.add(name);
    return path;
  }

  /** Builds one library and gives its path. Each key is a link to a small file that names it. */
  async build(source: string, keys: readonly string[]): Promise<string> {
    // The compiler's output gets its mode from the umask, so it starts in a private folder.
    const drafts = join(this.folder, `${randomUUID()}.tmp`);
    const [built, label, link] = ["built", "label", "link"].map((name) => join(drafts, name));
    this.onDisk(() => mkdirSync(drafts, { recursive: true, mode: 0o700 }));
    try {
      await compileLibrary(this.toolchain, `${this.header}\n${source}`, this.flags, built);
      return this.onDisk(() => {
        const contents = readFileSync(built, "latin1");
        const name = digest(contents);
        const path = join(this.folder, `${name}.so`);
        chmodSync(built, 0o700);
        renameSync(built, path);
        writeFileSync(label, name, { mode: 0o600 });
        for (const key of keys) {
          linkOrCopy(label, link);
          renameSync(link, join(this.folder, key));
        }
        this.trimAfter(contents.length);
        return path;
      });
    } finally {
      attempt(() => rmSync(drafts, { recursive: true }));
    }
  }

  /** Only a build looks through the cache, so a warm start never does. */
  private trimAfter(bytes: number): void {
    this.bytesSinceTrim += bytes;
    if (this.bytesSinceTrim < this.limit / 16) return;
    this.bytesSinceTrim = 0;
    trimCache(this.root, this.limit);
  }

  private onDisk<T>(action: () => T): T {
    try {
      return action();
    } catch (error) {
      throw new BackendError(
        `Cannot write the kernel cache in ${this.folder}: ${(error as Error).message}. ` +
          "Set ARCGRAD_CACHE to a folder that you can write to.",
      );
    }
  }
}

function linkOrCopy(from: string, to: string): void {
  try {
    linkSync(from, to);
  } catch {
    copyFileSync(from, to);
  }
}
