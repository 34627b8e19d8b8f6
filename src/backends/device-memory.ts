import { HostTensor } from "../ir/host-tensor.js";
import type { Node } from "../ir/node.js";
import type { Device } from "./device.js";

/** Sizes that creep up, as those of batches do, should not reallocate at every step. */
const GROWTH_HEADROOM = 1.25;

/** A device buffer that grows on demand, losing its contents. */
export class GrowingBuffer {
  handle: unknown;
  private capacity = -1;

  constructor(private readonly device: Device) {}

  /** Returns whether the buffer was replaced. */
  reserve(bytes: number): boolean {
    if (bytes <= this.capacity) return false;
    const roomy = Math.min(
      4 * Math.ceil((bytes * GROWTH_HEADROOM) / 4),
      this.device.target.maxBufferBytes,
    );
    const capacity = this.capacity < 0 ? bytes : Math.max(bytes, roomy);
    this.free();
    this.handle = this.device.allocate(capacity);
    this.capacity = capacity;
    return true;
  }

  free(): void {
    if (this.capacity >= 0) this.device.free(this.handle);
    this.capacity = -1;
  }
}

const storageFor = ({ dtype }: Node) => (dtype === "f32" ? Float32Array : Int32Array);

export function upload(
  device: Device,
  buffer: unknown,
  node: Node,
  values: ArrayLike<number>,
): void {
  const storage = storageFor(node);
  device.write(buffer, values instanceof storage ? values : new storage(values));
}

export async function download(
  device: Device,
  sources: readonly { node: Node; buffer: unknown; shape: readonly number[] }[],
): Promise<HostTensor[]> {
  const downloads = sources.map(({ node, buffer, shape }) => {
    return { buffer, into: new (storageFor(node))(shape.reduce((a, b) => a * b, 1)) };
  });
  await device.read(downloads);
  return downloads.map(({ into }, k) => new HostTensor(into, sources[k].shape));
}

/** The buffer of a leaf, shared by all programs of a session. */
export class LeafBuffer extends GrowingBuffer {
  shape: readonly number[] = [];
  /** Counts changes of the contents, and replacements of the buffer. */
  writes = 0;
  moves = 0;
}
