import type { ImageSet, Split } from "../../core/dataset.js";
import type { ArrayArchive } from "../../files/array-archive.js";
import { invalid } from "../../files/file-error.js";
import { readLabels } from "../matrices/array-names.js";
import type { Labelling } from "./labels.js";

export interface StoredImages {
  readonly name: string;
  readonly format: string;
  /** The count, height and width, and perhaps the channels. */
  readonly shape: readonly number[];
  readonly pixels: Uint8Array;
  readonly labelling?: Labelling;
  readonly splits?: readonly Split[];
  readonly notes: readonly string[];
}

const MOST_CHANNELS = 4;

export function imageSet(place: string, stored: StoredImages): ImageSet {
  const { name, format, shape, pixels, labelling, splits = [], notes } = stored;
  const [count, height, width, channels = 1] = shape;
  if (pixels.length === 0) throw invalid(place, "it holds no images");
  let brightest = 0;
  for (let at = 0; at < pixels.length; at++) brightest = Math.max(brightest, pixels[at]);
  const sizes = { count, height, width, channels };
  const images = { ...sizes, pixels, brightest, classes: 0, ...labelling };
  return { kind: "images", name, format, ...images, splits, notes };
}

export function readImageArrays(archive: ArrayArchive, name: string): ImageSet {
  const images = archive.array("images");
  const { shape } = images;
  if (shape.length !== 3) images.withShape("images", "height", "width", "channels");
  if (shape[3] > MOST_CHANNELS) {
    throw invalid(
      images.place,
      `its shape is [${shape.join(", ")}], but the channels must be last`,
    );
  }
  const pixels = images.bytes();
  const notes: string[] = [];
  const { labelling } = readLabels(archive, "labels", { count: shape[0], level: "node" }, notes);
  return imageSet(archive.path, { name, format: "image-arrays", shape, pixels, labelling, notes });
}
