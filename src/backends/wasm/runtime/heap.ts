/** Buffers in a WebAssembly memory, which grows as they need and never shrinks. */
import { BackendError } from "../../../ir/errors.js";

export interface Memory {
  readonly buffer: SharedArrayBuffer;
  grow(pages: number): number;
}

export const PAGE_BYTES = 2 ** 16;
const ALIGNMENT = 64;
/**
 * Kernels read whole groups of vectors, past the end of a tensor if need be. The gap also keeps the
 * rows of equal buffers out of each other's cache sets.
 */
const SPARE_BYTES = 320;

const mebibytes = (bytes: number): string => `${Math.ceil(bytes / 2 ** 20)} MiB`;

export class Heap {
  /** The free stretches, in the order of their addresses. */
  private readonly gaps: { start: number; end: number }[];
  private readonly lengths = new Map<number, number>();

  constructor(
    private readonly memory: Memory,
    readonly limit: number,
  ) {
    // Address 0 is never given out.
    this.gaps = [{ start: ALIGNMENT, end: limit }];
  }

  private refusal(bytes: number, cause: string): BackendError {
    const used = [...this.lengths.values()].reduce((sum, length) => sum + length, 0);
    return new BackendError(
      `There is no room for another ${mebibytes(bytes)} beside the ${mebibytes(used)} in use: ` +
        `${cause}. Use smaller widths or less data at a time, or the native or WebGPU back end.`,
    );
  }

  allocate(bytes: number): number {
    const length = Math.ceil(bytes / ALIGNMENT) * ALIGNMENT + SPARE_BYTES;
    const gap = this.gaps.find(({ start, end }) => end - start >= length);
    if (!gap) throw this.refusal(bytes, `WebAssembly can address ${mebibytes(this.limit)}`);
    const { start } = gap;
    const missing = start + length - this.memory.buffer.byteLength;
    try {
      if (missing > 0) this.memory.grow(Math.ceil(missing / PAGE_BYTES));
    } catch {
      throw this.refusal(bytes, "the system gives WebAssembly no more memory");
    }
    gap.start += length;
    if (gap.start === gap.end) this.gaps.splice(this.gaps.indexOf(gap), 1);
    this.lengths.set(start, length);
    return start;
  }

  free(address: number): void {
    const { gaps, lengths } = this;
    if (!lengths.has(address)) throw new Error(`No buffer starts at ${address}.`);
    const freed = { start: address, end: address + lengths.get(address)! };
    lengths.delete(address);
    let place = gaps.findLastIndex(({ start }) => start < address) + 1;
    if (gaps[place]?.start === freed.end) freed.end = gaps.splice(place, 1)[0].end;
    if (gaps[place - 1]?.end === freed.start) freed.start = gaps.splice(--place, 1)[0].start;
    gaps.splice(place, 0, freed);
  }
}
