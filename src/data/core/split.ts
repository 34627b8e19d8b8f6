/** Indices of nodes, or of graphs when the labels belong to graphs. The parts do not overlap. */
export interface Split {
  readonly train: Int32Array;
  readonly validation: Int32Array;
  readonly test: Int32Array;
}
