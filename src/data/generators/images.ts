import type { ImageSet } from "../core/dataset.js";
import { HostRandom } from "../core/host-random.js";

export interface ImageSettings {
  readonly count?: number;
  /** The side of each square, grey image. */
  readonly size?: number;
  readonly classes?: number;
  readonly seed?: number;
}

/** Noisy stripes whose spacing and shift vary a little. The class is their direction. */
export function generateImages(settings: ImageSettings = {}): ImageSet {
  const { count = 400, size = 16, classes = 4, seed = 0 } = settings;
  const random = new HostRandom(seed);
  const labels = Int32Array.from({ length: count }, (_, image) => image % classes);
  const pixels = new Uint8Array(count * size * size);
  for (const [image, label] of labels.entries()) {
    const angle = (Math.PI * label) / classes;
    const [frequency, shift] = [0.8 + 0.1 * random.uniform(), random.uniform()];
    for (let at = 0; at < size * size; at++) {
      const along = Math.cos(angle) * Math.floor(at / size) + Math.sin(angle) * (at % size);
      const wave = Math.sin(frequency * along + shift);
      pixels[image * size * size + at] = 60 * (1 + wave) + 135 * random.uniform();
    }
  }
  const origin = { name: "generated stripes", format: "generated", notes: [], splits: [] };
  const shape = { count, height: size, width: size, channels: 1 };
  return { kind: "images", ...origin, ...shape, pixels, brightest: 255, labels, classes };
}
