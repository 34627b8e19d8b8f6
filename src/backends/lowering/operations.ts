/** The operations of the statement IR, and what the lowering knows of the machine that runs them. */
import type { ScalarFunction } from "../../ir/scalar-functions.js";

/** Every printer has a row for each of these. Any other scalar function is expanded into them. */
export type Primitive =
  | ("neg" | "abs" | "add" | "sub" | "mul" | "div" | "sqrt" | "floor" | "multiplyAdd")
  | ("less" | "lessEqual" | "equal" | "notEqual" | "not" | "select")
  | ("and" | "or" | "xor" | "shiftLeft" | "shiftRight" | "shiftRightUnsigned")
  /** The larger and the smaller operand, or the first if either is NaN. */
  | ("atLeast" | "atMost")
  /** Of integers. The quotient must exist, and counts are unsigned. */
  | ("divide" | "divideCounts")
  /** Between f32 and i32: the same bits, the nearest float, and the whole part if it is in range. */
  | ("bitcast" | "convert" | "truncate")
  /** (pointer, index), and the value to store. Only `read` sees memory that statements change. */
  | ("load" | "read" | "store")
  | ("constant" | "size" | "splat" | "pack" | "lane" | "call");

/** What processors with vectors add. An exact sine takes a scalar of any size, and may be slow. */
export type VectorPrimitive =
  "buffer" | "advance" | "laneNumbers" | "shuffle" | "exactSin" | "exactCos";

/** `claim` adds to a counter and gives its earlier value. `agree` reads one word for all threads. */
export type WorkgroupPrimitive = "barrier" | "claim" | "agree";

/**
 * The size of a thread's subgroup and its place there. `fromPartner` reads a value of the lane whose
 * number differs in the given bits, and `fromFirst` one of lane 0.
 */
export type SubgroupPrimitive = "subgroupSize" | "subgroupLane" | "fromPartner" | "fromFirst";

/** A target may have these. The lanes outside a mask or past a count touch no memory. */
export type Optional =
  | ("gather" | "loadWhere" | "scatter" | "storeFirst" | "prefetch")
  | ("isNaN" | "ceilDiv" | "addressOf");

/** A `sum` of integers has a constant factor for each operand, and then a constant term. */
export type Op =
  | ScalarFunction
  | Primitive
  | VectorPrimitive
  | WorkgroupPrimitive
  | SubgroupPrimitive
  | Optional
  | "sum"
  | "name";

export interface Machine {
  /** Elements in the vectors that arithmetic runs on; 1 where threads take their place. */
  readonly lanes: number;
  /** What the printer has a row for, although it could be expanded. */
  readonly builtIn: readonly Op[];
  /** Expansions that become routines, which keeps kernels short and quick to compile. */
  readonly called: readonly ScalarFunction[];
}
