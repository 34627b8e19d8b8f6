import { gap } from "../ir/exponentials.js";
import { add, apply, div, equal, less, mul, neg, select, sub } from "../ir/math.js";
import type { Node } from "../ir/node.js";
import type { ScalarFunction } from "../ir/scalar-functions.js";

/**
 * Multiplies `g` by the partial derivative for one input. `y` is the function's value. The Jacobian
 * of an elementwise function is diagonal, so one rule serves forward and reverse mode.
 */
export type Partial = (g: Node, inputs: readonly Node[], y: Node) => Node;

/** `g` where `loser < winner`, and half of it at a tie. */
const shareOfWinner = (g: Node, loser: Node, winner: Node): Node =>
  select(less(loser, winner), g, select(equal(loser, winner), mul(g, 0.5), 0));

const flat: readonly Partial[] = [];

/** One rule for each input; an input without one has derivative 0. */
export const partials: Record<ScalarFunction, readonly (Partial | undefined)[]> = {
  neg: [(g) => neg(g)],
  abs: [(g, [x]) => select(less(0, x), g, select(less(x, 0), neg(g), 0))],
  add: [(g) => g, (g) => g],
  sub: [(g) => g, (g) => neg(g)],
  mul: [(g, [, b]) => mul(g, b), (g, [a]) => mul(g, a)],
  max: [(g, [a, b]) => shareOfWinner(g, b, a), (g, [a, b]) => shareOfWinner(g, a, b)],
  min: [(g, [a, b]) => shareOfWinner(g, a, b), (g, [a, b]) => shareOfWinner(g, b, a)],
  div: [(g, [, b]) => div(g, b), (g, [, b], y) => neg(div(mul(g, y), b))],
  pow: [
    // The selects keep 0 * infinity out of the derivatives of 0^0 and 0^b.
    (g, [a, b]) => {
      const base = select(apply("and", equal(a, 0), equal(b, 0)), 1, a);
      return mul(g, mul(b, apply("pow", base, sub(b, 1))));
    },
    (g, [a], y) => mul(g, mul(y, apply("log", select(equal(a, 0), 1, a)))),
  ],
  logAddExp: [
    (g, [a, b]) => mul(g, apply("sigmoid", gap(a, b))),
    (g, [a, b]) => mul(g, apply("sigmoid", gap(b, a))),
  ],
  exp: [(g, _, y) => mul(g, y)],
  expm1: [(g, _, y) => mul(g, add(y, 1))],
  log: [(g, [x]) => div(g, x)],
  log1p: [(g, [x]) => div(g, add(x, 1))],
  sqrt: [(g, _, y) => div(mul(g, 0.5), y)],
  tanh: [(g, _, y) => mul(g, sub(1, mul(y, y)))],
  // 1 / cosh y, which unlike 1 / √(1 + x²) does not overflow.
  asinh: [(g, _, y) => div(g, mul(add(apply("exp", y), apply("exp", neg(y))), 0.5))],
  sigmoid: [(g, _, y) => mul(g, mul(y, sub(1, y)))],
  erf: [(g, [x]) => mul(g, mul(apply("exp", neg(mul(x, x))), 2 / Math.sqrt(Math.PI)))],
  sin: [(g, [x]) => mul(g, apply("cos", x))],
  cos: [(g, [x]) => neg(mul(g, apply("sin", x)))],
  select: [undefined, (g, [test]) => select(test, g, 0), (g, [test]) => select(test, 0, g)],
  floor: flat,
  quotient: flat,
  remainder: flat,
  less: flat,
  lessEqual: flat,
  equal: flat,
  and: flat,
  or: flat,
  not: flat,
  toF32: flat,
  toI32: flat,
  hash: flat,
  unitInterval: flat,
};
