import { ByteReader } from "./byte-reader.js";
import { readBytes } from "./disk.js";
import { damaged, invalid } from "./file-error.js";
import { NumpyArray } from "./numpy-array.js";
import { readZip } from "./zip.js";

const NPY_MAGIC = "\x93NUMPY";

/** A zip of npy files. An array is unpacked when it is asked for, so the others may be anything. */
export class NpzArchive {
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
    const unpack = this.members.get(`${name}.npy`);
    if (!unpack) throw invalid(this.path, `the array ${name} is missing`);
    return parseNpy(`${this.path}, array ${name}`, unpack());
  }
}

/** The layout is that of numpy.lib.format: a magic string, a Python dict, then the values. */
function parseNpy(place: string, bytes: Buffer): NumpyArray {
  const reader = new ByteReader(place, bytes);
  if (reader.take(NPY_MAGIC.length).toString("latin1") !== NPY_MAGIC) {
    throw damaged(place, "it is not in the npy format");
  }
  const [majorVersion] = reader.take(2);
  const header = reader.take(reader.unsigned(majorVersion === 1 ? 2 : 4)).toString("latin1");
  const dtype = /'descr':\s*'([^']+)'/.exec(header)?.[1];
  const order = /'fortran_order':\s*(True|False)/.exec(header)?.[1];
  const sizes = /'shape':\s*\(([\d\sL,]*)\)/.exec(header)?.[1];
  if (dtype === undefined || order === undefined || sizes === undefined) {
    throw damaged(place, "its header does not describe a plain array");
  }
  const shape = (sizes.match(/\d+/g) ?? []).map(Number);
  const layout = { dtype, shape, fortranOrder: order === "True" };
  return new NumpyArray(place, layout, reader.take(reader.remaining));
}
