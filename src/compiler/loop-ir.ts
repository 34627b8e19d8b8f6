/**
 * The loop IR: what a back end prints. A kernel names no buffer and no size, only its own numbered
 * bindings and size arguments, so equal kernels print equal code and are built once.
 */
import type { SegmentReducer } from "../ir/operations.js";
import type { DType, ScalarFunction } from "../ir/scalar-functions.js";

/** A scalar expression. Within a kernel, equal expressions are the same object. */
export type Expr = { readonly dtype: DType; readonly args: readonly Expr[] } & (
  | { readonly kind: "literal"; readonly value: number }
  /** A size argument of the launch; may be negative when it is an offset. */
  | { readonly kind: "size"; readonly slot: number }
  /** The counter of a loop. */
  | { readonly kind: "counter"; readonly id: number }
  | { readonly kind: "call"; readonly fn: ScalarFunction }
  /** args: the offset in elements, and optionally a guard. Where the guard is false it gives 0. */
  | { readonly kind: "load"; readonly binding: number }
  /** The finished value of a fold, or of the product (slot 0), at the current point. */
  | { readonly kind: "result"; readonly slot: number }
);

/** `counter` runs from 0 to below `extent`, which is a literal or a size and may be 0. */
export interface Loop {
  readonly counter: Expr;
  readonly extent: Expr;
}

export interface Store {
  readonly binding: number;
  readonly offset: Expr;
  readonly value: Expr;
}

/** The reduction of `value` over a range. Over an empty range the result is 0. */
export interface Fold {
  readonly reducer: SegmentReducer;
  readonly value: Expr;
}

/**
 * `counter` runs from `start` to below `end`, with end ≥ start. Both may depend on the first of the
 * kernel's loops (a segment or a part) and on no other.
 */
export interface Range {
  readonly counter: Expr;
  readonly start: Expr;
  readonly end: Expr;
}

export interface Binding {
  readonly dtype: DType;
  /** A point may read a written binding only where it stores itself, or where no point does. */
  readonly written: boolean;
}

interface KernelBase {
  /** Equal only for equal kernels. */
  readonly key: string;
  readonly bindings: readonly Binding[];
  readonly sizeCount: number;
}

/**
 * At each point of `loops` (independent, the last one contiguous in the outputs): run the folds,
 * evaluate every store's value, and only then store them all.
 */
export interface LoopKernel extends KernelBase {
  readonly kind: "loop";
  readonly loops: readonly Loop[];
  /** Where it is false, a point stores nothing. It ignores the last loop, and excludes a reduction. */
  readonly guard?: Expr;
  readonly reduction?: {
    /** The folds run over `range` and, inside it, over the `inner` loops. */
    readonly range: Range;
    readonly inner: readonly Loop[];
    readonly folds: readonly Fold[];
    /** For segments: the binding whose elements s and s + 1 bound the range of segment s. */
    readonly starts?: number;
  };
  readonly stores: readonly Store[];
}

/**
 * Partial sums of `value` over a product's rows or its columns, for a GPU. `offset` has the counters
 * of the part and of the other side. Any tiles may make up a part, and a part without tiles is 0.
 */
export interface TileSum extends Store {
  readonly over: "rows" | "columns";
  readonly part: Loop;
}

/**
 * result[batch, rows, columns] = Σ over `depth` of left[batch, rows, depth] · right[batch, depth,
 * columns], and then the stores as in a loop kernel. Each group of loops is one row-major index.
 */
export interface ProductKernel extends KernelBase {
  readonly kind: "product";
  readonly batch: readonly Loop[];
  readonly rows: readonly Loop[];
  readonly columns: readonly Loop[];
  readonly depth: readonly Loop[];
  /**
   * Above 1, the first batch loop has this extent, and its point p sums only the p-th of so many
   * stretches of the flat depth, which may be empty.
   */
  readonly parts: number;
  readonly left: Expr;
  readonly right: Expr;
  readonly stores: readonly Store[];
  /** At most one over each side. There is then no batch, and one loop on each side. */
  readonly sums?: readonly TileSum[];
}

/**
 * Binding 1 (i32) gets the stable ascending order of each row of binding 0; -0 equals 0, and NaN
 * sorts last. Binding 2 is scratch space of 3 · rows · length words. Sizes: rows, length.
 */
export interface SortKernel extends KernelBase {
  readonly kind: "sort";
}

/**
 * For s from 0 to segments, binding 2 gets the first p with index[order[p]] ≥ s, or count. Bindings
 * 0 and 1 are the index and its ascending order. Sizes: count, segments.
 */
export interface StartsKernel extends KernelBase {
  readonly kind: "starts";
}

/** The primitive `search`, from bindings 0 and 1 to binding 2. Sizes: the number of queries. */
export interface SearchKernel extends KernelBase {
  readonly kind: "search";
}

export type Kernel = LoopKernel | ProductKernel | SortKernel | StartsKernel | SearchKernel;
