/** The parts of a softmax. Values, derivatives and passes all build these, and so share them. */
import * as ir from "./build.js";
import { apply, equal, select, sub, unreduce } from "./math.js";
import { is, type Node } from "./node.js";

const LARGEST_F32 = 3.4028234663852886e38;

/** The nearest finite number. As a shift, it keeps ∞ - ∞ out of rows that are masked throughout. */
export const finite = (x: Node): Node => apply("min", apply("max", x, -LARGEST_F32), LARGEST_F32);

/** a - b, but 0 between equal infinities. */
export function gap(a: Node, b: Node): Node {
  const isFiniteConstant = (x: Node): boolean => is(x, "constant") && Number.isFinite(x.op.value);
  return isFiniteConstant(a) || isFiniteConstant(b) ? sub(a, b) : sub(finite(a), finite(b));
}

export interface Exponentials {
  readonly largest: Node;
  /** x - largest, which keeps the small differences between large values. */
  readonly shifted: Node;
  readonly terms: Node;
  /** The sum of the terms: at least 1, or 0 if there are none or all of x is -∞. */
  readonly total: Node;
}

/** e^x along `positions`, relative to the largest. `hold` may cut the shift off from derivatives. */
export function exponentials(
  x: Node,
  positions: readonly number[],
  hold = (shift: Node): Node => shift,
): Exponentials {
  const largest = ir.reduce("max", x, positions);
  const shifted = sub(x, unreduce(hold(finite(largest)), x.axes, positions));
  const terms = apply("exp", shifted);
  return { largest, shifted, terms, total: ir.reduce("sum", terms, positions) };
}

/** The softmax is `terms / divisor`, to any order of derivative. It is 0 where all of x is -∞. */
export function softmaxParts(
  x: Node,
  positions: readonly number[],
): { shifted: Node; terms: Node; divisor: Node } {
  const { shifted, terms, total } = exponentials(x, positions, ir.stopGradient);
  return { shifted, terms, divisor: select(equal(total, 0), 1, total) };
}
