/** The compile-time side of tensors: how each family of operations maps axes and dtypes. */
import type { Axis } from "../ir/axis.js";
import type { CumulativeOptions } from "./cumulative.js";
import type { Hinted } from "./hints.js";
import type { Tensor } from "./tensor.js";

/** A tensor's axes by name, in order. */
export type Names = string[];

export type AxesOf<A extends Names> = { readonly [K in keyof A]: Axis<A[K]> };

/** The dtype of an index: an i32 whose values are positions along the axis `N`. */
export type Into<N extends string> = "i32" & { readonly into: N };
/** A tensor with the axes `A` whose values are positions along the axis `N`. */
export type Index<A extends Names, N extends string> = Tensor<A, Into<N>>;
/** One number, as a tensor with no axes. */
export type Scalar = Tensor<[]>;

/** The type of a tensor's elements. */
export type DType = "f32" | "i32" | "bool";
export type Numeric = "f32" | "i32";

/** Arithmetic on an index gives a plain integer. */
export type Plain<D extends DType> = D extends "i32" ? "i32" : D;

/** Any list of axes that all appear in `A`. */
export type Within<A extends Names> = A[number][];

/** What can be broadcast to the axes `A`. */
export type Operand<A extends Names, D extends DType = "f32"> = number | Tensor<Within<A>, D>;

/** One of the axes `A`, or its position; -1 is the last. */
export type Along<A extends Names> = number | Axis<A[number]>;

/** Without NoInfer, `T` would let a Variable pass for a tensor with its axes in any order. */
export type NameAt<A extends Names, K extends 0 | 1> = NoInfer<
  A["length"] extends 0 | 1 ? never : A[K]
>;

/** An axis whose name is only known to be a string is none of those whose names are known. */
type IsAmong<Name, N> = string extends N
  ? string extends Name
    ? true
    : false
  : Name extends N
    ? true
    : false;

export type Without<A extends Names, N> = A extends [
  infer First extends string,
  ...infer Rest extends Names,
]
  ? IsAmong<First, N> extends true
    ? Without<Rest, N>
    : [First, ...Without<Rest, N>]
  : A;

export type Replace<A extends Names, From, To extends string> = {
  [K in keyof A]: IsAmong<A[K], From> extends true ? To : A[K];
};

/**
 * One operand has all the axes of the result, and the other is repeated along those it lacks. If
 * both have them all, the result has the order of the first.
 *
 * `NoInfer<A>[number][]` is `Within<A>` written out, so that an error lists the allowed names.
 */
export interface Arithmetic<Allowed extends DType> extends Hinted<Allowed, "operand"> {
  <A extends Names, D extends Allowed>(
    this: Tensor<A, D>,
    other: number | Tensor<NoInfer<A>[number][], Plain<NoInfer<D>>>,
  ): Tensor<A, Plain<D>>;
  <A extends Names, D extends Allowed>(
    this: Tensor<NoInfer<A>[number][], Plain<NoInfer<D>>>,
    other: Tensor<A, D>,
  ): Tensor<A, Plain<D>>;
}

export interface Comparison<Allowed extends DType> extends Hinted<Allowed, "operand"> {
  <A extends Names, D extends Allowed>(
    this: Tensor<A, D>,
    other: number | Tensor<NoInfer<A>[number][], Plain<NoInfer<D>>>,
  ): Tensor<A, "bool">;
  <A extends Names, D extends Allowed>(
    this: Tensor<NoInfer<A>[number][], Plain<NoInfer<D>>>,
    other: Tensor<A, D>,
  ): Tensor<A, "bool">;
}

export type Pointwise<Allowed extends DType = "f32"> = <A extends Names, D extends Allowed>(
  this: Tensor<A, D>,
) => Tensor<A, Plain<D>>;

/** Removes every axis, the one at a position, or those that are given. */
export interface Reduction<Allowed extends DType> extends Hinted<Allowed, "axis"> {
  <D extends Allowed>(this: Tensor<Names, D>): Tensor<[], Plain<D>>;
  <R extends Names, D extends Allowed>(
    this: Tensor<[...R, string], D>,
    position: -1,
  ): Tensor<R, Plain<D>>;
  <R extends Names, D extends Allowed>(
    this: Tensor<[string, ...R], D>,
    position: 0,
  ): Tensor<R, Plain<D>>;
  <P extends string, R extends Names, D extends Allowed>(
    this: Tensor<[P, string, ...R], D>,
    position: 1,
  ): Tensor<[P, ...R], Plain<D>>;
  <P extends string, Q extends string, R extends Names, D extends Allowed>(
    this: Tensor<[P, Q, string, ...R], D>,
    position: 2,
  ): Tensor<[P, Q, ...R], Plain<D>>;
  // `Without` cannot be worked out over generic axes, so the two ends have forms of their own.
  <N extends string, R extends Names, Same extends N, D extends Allowed>(
    this: Tensor<[N, ...R], D> & Tensor<[NoInfer<Same>, ...Names], DType>,
    first: Axis<Same>,
  ): Tensor<R, Plain<D>>;
  <N extends string, R extends Names, Same extends N, D extends Allowed>(
    this: Tensor<[...R, N], D> & Tensor<[...Names, NoInfer<Same>], DType>,
    last: Axis<Same>,
  ): Tensor<R, Plain<D>>;
  <A extends Names, N extends A[number], D extends Allowed>(
    this: Tensor<A, D>,
    ...axes: Axis<N>[]
  ): Tensor<Without<A, N>, Plain<D>>;
}

/** The first position of an extreme along one axis, as an index into that axis. */
export interface Search {
  <R extends Names, N extends string>(this: Tensor<[...R, N], Numeric>, position: -1): Index<R, N>;
  <N extends string, R extends Names>(this: Tensor<[N, ...R], Numeric>, position: 0): Index<R, N>;
  <P extends string, N extends string, R extends Names>(
    this: Tensor<[P, N, ...R], Numeric>,
    position: 1,
  ): Index<[P, ...R], N>;
  <A extends Names, N extends A[number]>(
    this: Tensor<A, Numeric>,
    axis: Axis<N>,
  ): Index<Without<A, N>, N>;
}

/** What `topK` gives. `A` has the axis of ranks in the place of `N`, which was searched. */
export type TopK<A extends Names, N extends string, D extends DType = "f32"> = {
  readonly values: Tensor<A, D>;
  readonly indices: Index<A, N>;
  /** False at the ranks beyond the length of a data axis. The value and the index are 0 there. */
  readonly found: Tensor<A, "bool">;
};

/** `k` is the axis of ranks, or its length, which gives an axis named "top". */
export interface Ranking {
  <R extends Names, N extends string, D extends Numeric, K extends string = "top">(
    this: Tensor<[...R, N], D>,
    position: -1,
    k: number | Axis<K>,
  ): TopK<[...R, NoInfer<K>], N, Plain<D>>;
  <N extends string, R extends Names, D extends Numeric, K extends string = "top">(
    this: Tensor<[N, ...R], D>,
    position: 0,
    k: number | Axis<K>,
  ): TopK<[NoInfer<K>, ...R], N, Plain<D>>;
  <
    P extends string,
    N extends string,
    R extends Names,
    D extends Numeric,
    K extends string = "top",
  >(
    this: Tensor<[P, N, ...R], D>,
    position: 1,
    k: number | Axis<K>,
  ): TopK<[P, NoInfer<K>, ...R], N, Plain<D>>;
  <A extends Names, N extends A[number], D extends Numeric, K extends string = "top">(
    this: Tensor<A, D>,
    axis: Axis<N>,
    k: number | Axis<K>,
  ): TopK<Replace<A, N, NoInfer<K>>, N, Plain<D>>;
}

/** Reduces the rows that an index sends to the same place. A place that gets none holds 0. */
export interface SegmentReduction<Allowed extends DType> extends Hinted<Allowed, "segments"> {
  <E extends string, R extends Names, N extends string, D extends Allowed>(
    this: Tensor<[E, ...R], D>,
    index: Index<[NoInfer<E>], N>,
  ): Tensor<[N, ...R], Plain<D>>;
  <E extends string, F extends string, R extends Names, N extends string, D extends Allowed>(
    this: Tensor<[E, F, ...R], D>,
    index: Index<[NoInfer<E>, NoInfer<F>], N>,
  ): Tensor<[N, ...R], Plain<D>>;
  <A extends Names, I extends Names, N extends string, D extends Allowed>(
    this: Tensor<A, D>,
    index: Index<I, N> & (A extends [...I, ...Names] ? unknown : never),
  ): Tensor<[N, ...After<A, I>], Plain<D>>;
}

type After<A extends Names, I extends Names> = A extends [...I, ...infer R extends Names]
  ? R
  : Names;

export interface Gathering<out D extends DType> extends Hinted<DType, "rows"> {
  <N extends string, R extends Names, I extends Names>(
    this: Tensor<[N, ...R], DType>,
    index: Index<I, NoInfer<N>>,
  ): Tensor<[...I, ...R], D>;
}

export type Cumulative = <A extends Names, D extends Numeric>(
  this: Tensor<A, D>,
  along: Along<NoInfer<A>>,
  options?: CumulativeOptions,
) => Tensor<A, Plain<D>>;

/** `A`, with the axes `To` in the place of the adjacent axes `From`. */
export type Spliced<A extends Names, From extends Names, To extends Names> = A extends [
  ...From,
  ...infer Rest extends Names,
]
  ? [...To, ...Rest]
  : A extends [infer First extends string, ...infer Rest extends Names]
    ? [First, ...Spliced<Rest, From, To>]
    : Names;

export interface Flattening {
  <P extends string, Q extends string, R extends Names, To extends string, D extends DType>(
    this: Tensor<[P, Q, ...R], D>,
    parts: readonly [Axis<NoInfer<P>>, Axis<NoInfer<Q>>],
    to: Axis<To> | To,
  ): Tensor<[To, ...R], D>;
  <A extends Names, Parts extends Within<A>, To extends string, D extends DType>(
    this: Tensor<A, D>,
    parts: readonly [...AxesOf<Parts>],
    to: Axis<To> | To,
  ): Tensor<Spliced<A, Parts, [To]>, D>;
}

export interface Unflattening {
  <N extends string, R extends Names, Parts extends Names, D extends DType>(
    this: Tensor<[N, ...R], D>,
    first: 0 | Axis<NoInfer<N>>,
    parts: readonly [...AxesOf<Parts>],
  ): Tensor<[...Parts, ...R], D>;
  <N extends string, R extends Names, Parts extends Names, D extends DType>(
    this: Tensor<[...R, N], D>,
    last: -1 | Axis<NoInfer<N>>,
    parts: readonly [...AxesOf<Parts>],
  ): Tensor<[...R, ...Parts], D>;
  <A extends Names, N extends A[number], Parts extends Names, D extends DType>(
    this: Tensor<A, D>,
    from: Axis<N>,
    parts: readonly [...AxesOf<Parts>],
  ): Tensor<Spliced<A, [N], Parts>, D>;
}

/** Puts the axis `to` in the place of the first axis, the last, or a named one. */
export interface AxisChange<Extra extends unknown[]> {
  <R extends Names, To extends string, D extends DType>(
    this: Tensor<[string, ...R], D>,
    position: 0,
    to: Axis<To>,
    ...extra: Extra
  ): Tensor<[To, ...R], D>;
  <R extends Names, To extends string, D extends DType>(
    this: Tensor<[...R, string], D>,
    position: -1,
    to: Axis<To>,
    ...extra: Extra
  ): Tensor<[...R, To], D>;
  <A extends Names, From extends A[number], To extends string, D extends DType>(
    this: Tensor<A, D>,
    from: Axis<From>,
    to: Axis<To>,
    ...extra: Extra
  ): Tensor<Replace<A, From, To>, D>;
}

export interface MatrixProduct extends Hinted<"f32", "factor"> {
  /** With a vector. */
  <R extends Names, K extends string>(
    this: Tensor<[...R, K]>,
    other: Tensor<[NoInfer<K>]>,
  ): Tensor<R>;
  /** Batched: both operands have the same leading axes. */
  <B extends [string, ...Names], M extends string, K extends string, N extends string>(
    this: Tensor<[...B, M, K]>,
    other: Tensor<[...Names, N]> & NoInfer<Tensor<[...B, K, string]>>,
  ): Tensor<[...B, M, N]>;
  /** With a matrix. */
  <R extends Names, K extends string, N extends string>(
    this: Tensor<[...R, K]>,
    other: Tensor<[NoInfer<K>, N]>,
  ): Tensor<[...R, N]>;
}
