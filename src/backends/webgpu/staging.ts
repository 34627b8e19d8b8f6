import type { Download } from "../device.js";
import { MAP_READ, usage } from "./constants.js";

export interface ReadBack {
  readonly encode: (encoder: GPUCommandEncoder) => void;
  /** Call it once the copies are submitted. */
  readonly receive: () => Promise<void>;
  readonly release: () => void;
}

/** Buffers of this size are shared by small downloads and kept. A larger one serves only once. */
const KEPT_BYTES = 2 ** 16;

/** The mappable buffers through which results reach the host. */
export class Staging {
  private readonly idle: GPUBuffer[] = [];

  constructor(private readonly gpu: GPUDevice) {}

  prepare(downloads: readonly Download<GPUBuffer>[]): ReadBack {
    const buffers: GPUBuffer[] = [];
    let used = Infinity;
    const copies = downloads
      .filter(({ into }) => into.length > 0)
      .map(({ buffer, into }) => {
        if (used + into.byteLength > KEPT_BYTES) {
          buffers.push(this.take(into.byteLength));
          used = 0;
        }
        const bytes = new Uint8Array(into.buffer, into.byteOffset, into.byteLength);
        used += bytes.length;
        return { from: buffer, via: buffers.length - 1, offset: used - bytes.length, bytes };
      });

    const encode = (encoder: GPUCommandEncoder): void => {
      for (const { from, via, offset, bytes } of copies) {
        encoder.copyBufferToBuffer(from, 0, buffers[via], offset, bytes.length);
      }
    };
    const receive = async (): Promise<void> => {
      const mappings = buffers.map((buffer) => buffer.mapAsync(MAP_READ));
      await Promise.all([this.gpu.queue.onSubmittedWorkDone(), ...mappings]);
      const contents = buffers.map((buffer) => buffer.getMappedRange());
      for (const { via, offset, bytes } of copies) {
        bytes.set(new Uint8Array(contents[via], offset, bytes.length));
      }
    };
    return { encode, receive, release: () => buffers.forEach((buffer) => this.giveBack(buffer)) };
  }

  private take(bytes: number): GPUBuffer {
    const size = Math.max(bytes, KEPT_BYTES);
    const kept = size === KEPT_BYTES ? this.idle.pop() : undefined;
    return kept ?? this.gpu.createBuffer({ size, usage: usage.mapRead | usage.copyTo });
  }

  private giveBack(buffer: GPUBuffer): void {
    if (buffer.size === KEPT_BYTES && buffer.mapState === "mapped") {
      buffer.unmap();
      this.idle.push(buffer);
    } else {
      buffer.destroy();
    }
  }
}
