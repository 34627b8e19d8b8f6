/**
 * Short type errors. When a call fits none of two or three overloads, tsc explains each at length.
 * From four on it shows only the last. So an operation ends in overloads that no call fits, and the
 * very last has, as the type of its argument, a sentence that says what is needed.
 */
import type { Axis } from "../ir/axis.js";
import type { DType } from "../ir/scalar-functions.js";

type Axes = readonly Axis[];

type Listed<A extends Axes> = A extends readonly [Axis<infer N>, ...infer Rest extends Axes]
  ? Rest extends readonly []
    ? N
    : `${N}, ${Listed<Rest>}`
  : A extends readonly []
    ? ""
    : "...";

type First<A extends Axes> = A extends readonly [Axis<infer N>, ...Axes] ? N : "its rows";
type Last<A extends Axes> = A extends readonly [...Axes, Axis<infer N>] ? N : "its last";

/** Any tensor, or a sentence if its dtype is the mistake. */
type Receiver<A extends Axes, D extends DType, Allowed extends DType> = D extends Allowed
  ? { readonly axes: A; readonly dtype: D }
  : `a tensor of ${Allowed}`;

/** Brings the number of overloads to four or more. */
interface Unused {
  (this: never, ...unused: never[]): never;
  (this: never, unused?: never): never;
}

interface Needs<Allowed extends DType, Hint extends keyof Hints<[], DType>> {
  <A extends Axes, D extends DType>(
    this: Receiver<A, D, Allowed>,
    ...needed: NoInfer<Hints<A, D>[Hint]>[]
  ): never;
}

interface Hints<A extends Axes, D extends DType> {
  operand: `a number, or ${D extends "i32" ? "i32" : D} whose axes are among [${Listed<A>}] or include them`;
  factor: `f32 with the axes [${Last<A>}] or [${Last<A>}, other], or a batch of such matrices`;
  rows: `an index into ${First<A>}`;
  segments: `an index whose axes are the first of [${Listed<A>}]`;
  axis: `an axis or a position of [${Listed<A>}]`;
}

/** The closing overloads of an operation on the dtypes `Allowed`. */
export type Hinted<Allowed extends DType, Hint extends keyof Hints<[], DType>> = Unused &
  Needs<Allowed, Hint>;
