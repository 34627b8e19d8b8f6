/** Compiled libraries on disk, by content. A file appears there only whole, so processes can share. */
import { createHash, randomUUID } from "node:crypto";
import { copyFileSync, linkSync, mkdirSync, readFileSync, renameSync } from "node:fs";
import { rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { BackendError } from "../../ir/errors.js";
import { cacheFolder } from "../cache-folder.js";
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
  private readonly folder = join(cacheFolder(), "native");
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

  keyOf(source: string): string {
    return digest(this.identity, source);
  }

  /** The library that was built for a key, unless it is missing or damaged. */
  find(key: string): string | undefined {
    try {
      const name = readFileSync(join(this.folder, key), "utf8");
      const path = join(this.folder, `${name}.so`);
      // The loader checks little: a truncated library would end the process with a bus error.
      if (!this.intact.has(name) && digest(readFileSync(path, "latin1")) !== name) return undefined;
      this.intact.add(name);
      return path;
    } catch {
      return undefined;
    }
  }

  /** Builds one library and gives its path. Each key is a link to a small file that names it. */
  async build(source: string, keys: readonly string[]): Promise<string> {
    const draft = (): string => join(this.folder, `${randomUUID()}.tmp`);
    const [built, label] = [draft(), draft()];
    this.onDisk(() => mkdirSync(this.folder, { recursive: true, mode: 0o700 }));
    try {
      await compileLibrary(this.toolchain, `${this.header}\n${source}`, this.flags, built);
      return this.onDisk(() => {
        const name = digest(readFileSync(built, "latin1"));
        const path = join(this.folder, `${name}.so`);
        renameSync(built, path);
        writeFileSync(label, name);
        for (const key of keys) {
          const link = draft();
          linkOrCopy(label, link);
          renameSync(link, join(this.folder, key));
        }
        return path;
      });
    } finally {
      for (const path of [built, label]) rmSync(path, { force: true });
    }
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
