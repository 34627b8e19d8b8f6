import { HostTensor } from "../ir/host-tensor.js";
import type { TensorType } from "../ir/node.js";
import type { Device } from "./device.js";
import type { Stored } from "./runnable-plan.js";
import type { RunLimits } from "./sized-plan.js";

/** A device without its printer: all that a bundle carries. */
export type Hardware<Buffer = unknown, Code = unknown> = Pick<
  Device<Buffer, Code>,
  "memoryBytes" | "allocate" | "free" | "write" | "record" | "read"
> & { readonly target: RunLimits };

/** Sizes that creep up, as those of batches do, should not reallocate at every step. */
const GROWTH_HEADROOM = 1.25;

/** A device buffer that grows on demand, losing its contents. */
export class GrowingBuffer {
  handle: unknown;
  /** In bytes, or -1 while there is no buffer. */
  capacity = -1;

  constructor(private readonly device: Hardware) {}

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

const storageFor = ({ dtype }: TensorType) => (dtype === "f32" ? Float32Array : Int32Array);

export function upload(
  device: Hardware,
  buffer: unknown,
  node: TensorType,
  values: ArrayLike<number>,
): void {
  const storage = storageFor(node);
  device.write(buffer, values instanceof storage ? values : new storage(values));
}

/** A value on a device. */
export interface Source {
  readonly node: TensorType;
  readonly buffer: unknown;
  readonly shape: readonly number[];
}

export async function download(
  device: Hardware,
  sources: readonly Source[],
): Promise<HostTensor[]> {
  const downloads = sources.map(({ node, buffer, shape }) => {
    return { buffer, into: new (storageFor(node))(shape.reduce((a, b) => a * b, 1)) };
  });
  await device.read(downloads);
  return downloads.map(({ into }, k) => new HostTensor(into, sources[k].shape));
}

/** The buffer of a leaf, shared by all programs of a session. */
class LeafBuffer extends GrowingBuffer {
  shape: readonly number[] = [];
  /** Counts changes of the contents. */
  writes = 0;
  /** Differs after each replacement of the buffer, also once the leaf was dropped. */
  moves = 0;
}

/** The values of a session's leaves on its device. */
export class LeafBuffers {
  private readonly buffers = new Map<Stored, LeafBuffer>();
  private moves = 0;

  constructor(private readonly device: Hardware) {}

  of(leaf: Stored): LeafBuffer {
    return this.buffers.get(leaf)!;
  }

  write(leaf: Stored, { data, shape }: HostTensor): void {
    const buffer = this.buffers.get(leaf) ?? new LeafBuffer(this.device);
    this.buffers.set(leaf, buffer);
    if (buffer.reserve(4 * data.length)) buffer.moves = ++this.moves;
    buffer.writes++;
    buffer.shape = shape;
    upload(this.device, buffer.handle, leaf, data);
  }

  async read(node: Stored): Promise<HostTensor> {
    const { handle, shape } = this.of(node);
    const [value] = await download(this.device, [{ node, buffer: handle, shape }]);
    return value;
  }

  drop(leaf: Stored): void {
    this.buffers.get(leaf)?.free();
    this.buffers.delete(leaf);
  }

  free(): void {
    for (const leaf of this.buffers.keys()) this.drop(leaf);
  }
}
