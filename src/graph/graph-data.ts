/** A matrix stored row by row. */
export interface DenseMatrix {
  readonly rows: number;
  readonly columns: number;
  readonly values: Float32Array;
}

/** A matrix as a list of entries: `values[k]` stands at `row[k]`, `column[k]`, each place once. */
export interface SparseMatrix extends DenseMatrix {
  readonly row: Int32Array;
  readonly column: Int32Array;
}

/** Features in host memory, dense or sparse. */
export type Matrix = DenseMatrix | SparseMatrix;

export const isSparse = (matrix: Matrix): matrix is SparseMatrix => "row" in matrix;

/** A graph in plain arrays. Edges are directed, so an undirected edge is listed both ways. */
export interface GraphData {
  /** One row for each node. */
  readonly features: Matrix;
  readonly source: Int32Array;
  readonly target: Int32Array;
  /** One for each edge, none negative. Without it every edge weighs 1. */
  readonly weight?: Float32Array;
  /**
   * One row for each edge. In data from the library it is not enumerable: `{ ...graph }` leaves it
   * out, since the copy may get other edges. Name it in the copy to keep it.
   */
  readonly edgeFeatures?: DenseMatrix;
}

/** Several graphs as one, with no edges between them. */
export interface BatchData extends GraphData {
  readonly graphs: number;
  /** The graph that each node belongs to. */
  readonly graphOfNode: Int32Array;
}
