/** Compiled libraries on disk, by content. A file appears there only whole, so processes can share. */
import { createHash, randomUUID } from "node:crypto";
import { copyFileSync, linkSync, mkdirSync, readFileSync, renameSync, rmSync } from "node:fs";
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

  pathOf(key: string): string {
    return join(this.folder, `${key}.so`);
  }

  /** Builds one library and files it under each key. Names for one file cost no extra space. */
  async build(source: string, keys: readonly string[]): Promise<void> {
    const draft = (): string => join(this.folder, `${randomUUID()}.tmp`);
    const built = draft();
    this.onDisk(() => mkdirSync(this.folder, { recursive: true, mode: 0o700 }));
    try {
      await compileLibrary(this.toolchain, `${this.header}\n${source}`, this.flags, built);
      for (const key of keys) {
        this.onDisk(() => {
          const link = draft();
          linkOrCopy(built, link);
          renameSync(link, this.pathOf(key));
        });
      }
    } finally {
      rmSync(built, { force: true });
    }
  }

  private onDisk(action: () => void): void {
    try {
      action();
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
