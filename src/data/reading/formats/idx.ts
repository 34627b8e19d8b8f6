// The files of MNIST: two zero bytes, a type, a count of axes, big-endian sizes, then the values.
import type { ImageSet } from "../../core/dataset.js";
import { ByteReader } from "../../files/byte-reader.js";
import { damaged, invalid } from "../../files/file-error.js";
import { readUnpacked } from "../../files/gzip.js";
import { elementCount, joinBytes } from "../../results/stored-tensor.js";
import { type Folder, stemOf } from "./folder.js";
import type { Format } from "./format.js";
import { imageSet } from "./images.js";
import { numberClasses } from "./labels.js";

const UNSIGNED_BYTES = "\0\0\x08";
const TRAIN_AND_TEST = "train and test";

interface Part {
  readonly shape: number[];
  readonly pixels: Uint8Array;
  readonly labels?: Uint8Array;
}

export const idx: Format = {
  name: "idx",
  description: "IDX files of images and labels, as MNIST has",
  claim(folder, file) {
    if (!/idx\d-ubyte/.test(file) && folder.syntax(file) !== "idx") return undefined;
    const isHalf = !folder.chosen && trainAndTest(folder).length === 2;
    return isHalf ? TRAIN_AND_TEST : file.replace("labels", "images").replace("idx1", "idx3");
  },
  read: readIdxImages,
};

function trainAndTest({ files }: Folder): string[] {
  const halves = [/train.images/, /(?:t10k|test).images/];
  return halves.flatMap((name) => files.find((file) => name.test(file)) ?? []);
}

function readIdxImages(folder: Folder, key: string): ImageSet {
  const files = key === TRAIN_AND_TEST ? trainAndTest(folder) : [key];
  const parts = files.map((file) => readPart(folder, file));
  const [first, ...sizes] = parts[0].shape;
  if (parts.some(({ shape }) => String(shape.slice(1)) !== String(sizes))) {
    throw invalid(folder.path, "its training and test images differ in size");
  }
  const count = parts.reduce((total, { shape }) => total + shape[0], 0);
  const notes: string[] = [];
  const labels = joinBytes(parts.flatMap((part) => part.labels ?? []));
  if (labels.length < count) notes.push("A file of labels is missing, so there are none.");
  const all = new Int32Array(count).map((_, image) => image);
  const split = {
    train: all.slice(0, first),
    validation: new Int32Array(0),
    test: all.slice(first),
  };
  return imageSet(folder.pathOf(files[0]), {
    name: folder.chosen ? stemOf(key) : folder.name,
    format: "idx",
    shape: [count, ...sizes],
    pixels: joinBytes(parts.map((part) => part.pixels)),
    labelling: labels.length === count ? numberClasses(Int32Array.from(labels), notes) : undefined,
    splits: parts.length === 2 ? [split] : [],
    notes,
  });
}

function readPart(folder: Folder, file: string): Part {
  const { shape, values: pixels } = readIdx(folder.pathOf(file), [3, 4]);
  const labelFile = file.replace("images", "labels").replace("idx3", "idx1");
  if (labelFile === file || !folder.files.includes(labelFile)) return { shape, pixels };
  const labels = readIdx(folder.pathOf(labelFile), [1]).values;
  if (labels.length === shape[0]) return { shape, pixels, labels };
  throw invalid(folder.pathOf(labelFile), `it has ${labels.length} labels for ${shape[0]} images`);
}

function readIdx(path: string, ranks: number[]): { shape: number[]; values: Uint8Array } {
  const reader = new ByteReader(path, readUnpacked(path));
  const type = reader.take(UNSIGNED_BYTES.length).toString("latin1");
  const rank = reader.unsigned(1);
  if (type !== UNSIGNED_BYTES || !ranks.includes(rank)) {
    throw damaged(path, `it is not an IDX array of bytes with ${ranks.join(" or ")} axes`);
  }
  const shape = Array.from({ length: rank }, () => reader.take(4).readUInt32BE());
  if (elementCount(shape) !== reader.remaining || reader.remaining === 0) {
    throw damaged(path, `its shape [${shape}] does not fit its ${reader.remaining} bytes`);
  }
  return { shape, values: reader.take(reader.remaining) };
}
