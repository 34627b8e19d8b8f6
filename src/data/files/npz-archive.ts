import type { ArrayArchive } from "./array-archive.js";
import { readBytes } from "./disk.js";
import { invalid } from "./file-error.js";
import { openNpy, parseNpy, parseNpyTexts } from "./npy-file.js";
import type { NumpyArray } from "./numpy-array.js";
import type { StoredArray } from "./stored-array.js";
import { readZip } from "./zip.js";

/** A zip of npy files. An array is unpacked when it is asked for, so the others may be anything. */
export class NpzArchive implements ArrayArchive {
  private readonly members: Map<string, () => Buffer>;

  constructor(readonly path: string) {
    this.members = readZip(path, readBytes(path));
  }

  get names(): string[] {
    return [...this.members.keys()].map((name) => name.replace(/\.npy$/, ""));
  }

  has(name: string): boolean {
    return this.members.has(`${name}.npy`);
  }

  array(name: string): NumpyArray {
    return parseNpy(`${this.path}, array ${name}`, this.unpack(name));
  }

  open(name: string): StoredArray {
    return openNpy(`${this.path}, array ${name}`, this.unpack(name));
  }

  texts(name: string): string[] | undefined {
    return parseNpyTexts(`${this.path}, array ${name}`, this.unpack(name));
  }

  private unpack(name: string): Buffer {
    const unpack = this.members.get(`${name}.npy`);
    if (!unpack) throw invalid(this.path, `the array ${name} is missing`);
    return unpack();
  }
}
