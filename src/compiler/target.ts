/** What the scheduler must know of a device. Nothing else about a back end reaches the compiler. */
export interface Target {
  /** Buffers that one kernel may read and write; at least 4. */
  readonly maxBindings: number;
  readonly maxBufferBytes: number;
  /** A product whose two sides are data axes, or at least this long, is streamed in blocks. */
  readonly streamFrom: number;
  /** Elements in one streamed block. */
  readonly blockElements: number;
  /** Rows that a block keeps, even past `blockElements`, as long as it fits in a buffer. */
  readonly minBlockRows: number;
  /** A long reduction with few results runs as this many partial ones, which are then joined. */
  readonly foldParts: number;
  /** The same for a product with a long inner axis and a small result. */
  readonly productParts: number;
  /** The same for sums and products along the rows of a streamed block. */
  readonly blockParts: number;
  /** For a GPU: the workgroups that keep it busy. Long sums are split to reach that many. */
  readonly fillingWorkgroups?: number;
  /**
   * For a GPU: values of up to so many elements share a buffer. The plan then spares launches and
   * loads in every way: it merges kernels, pads rows, and sums a block within its product.
   */
  readonly sharedElements?: number;
}
