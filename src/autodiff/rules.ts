/** The derivative of each primitive, for one input at a time, in both directions. */
import { range } from "../ir/axis.js";
import * as ir from "../ir/build.js";
import { softmaxParts } from "../ir/exponentials.js";
import { apply, div, equal, filledLike, gatherEntries, mul } from "../ir/math.js";
import { otherPositions, transpose, unreduce } from "../ir/math.js";
import { type Node, withInputs } from "../ir/node.js";
import type { PrimitiveKind, RuleTable } from "../ir/operations.js";
import { fail, withOwnLines } from "../ir/origin.js";
import { negateSize } from "../ir/size.js";
import { partials } from "./partials.js";

/** A derivative, where `undefined` is a zero that costs nothing. */
export type Derivative = Node | undefined;

type Rules = RuleTable<PrimitiveKind, [derivative: Node, input: number], Derivative>;

const none = (): Derivative => undefined;
const firstOnly = (_: Node, g: Node, input: number): Derivative => (input === 0 ? g : undefined);
const elementwise = (node: Node<"map">, g: Node, input: number): Derivative =>
  partials[node.op.fn][input]?.(g, node.inputs, node);
const linear = (node: Node, tangent: Node, input: number): Derivative =>
  withInputs(node, node.inputs.with(input, tangent));

function noHostDerivative({ op }: Node<"host">): never {
  const advice = "wrap it in customGradient(), or call stopGradient() on its arguments";
  return fail(op.fn.name, `a host function has no derivative; ${advice}`);
}

/** Each element's share in a maximum or minimum. Ties split evenly. */
function extremeShare(x: Node, y: Node, spread: (y: Node) => Node, total: (x: Node) => Node): Node {
  const wins = apply("toF32", equal(x, spread(y)));
  return div(wins, spread(apply("max", total(wins), 1)));
}

/** Multiplies `g`, which has the input's axes, by each element's weight in a reduction. */
function weighReduced(node: Node<"reduce">, g: Node): Node {
  const [x] = node.inputs;
  const { reducer, positions } = node.op;
  const spread = (y: Node): Node => unreduce(y, x.axes, positions);
  const total = (wins: Node): Node => ir.reduce("sum", wins, positions);
  if (reducer === "sum") return g;
  if (reducer !== "logSumExp") return mul(g, extremeShare(x, node, spread, total));
  // Not e^(x - value): beside a large maximum, the value has lost the logarithm of the sum.
  const { terms, divisor } = softmaxParts(x, positions);
  return mul(div(g, spread(divisor)), terms);
}

function weighSegmented(node: Node<"segment">, g: Node): Node {
  const [x, index] = node.inputs;
  const spread = (y: Node): Node => ir.gather(y, index);
  const total = (wins: Node): Node => ir.segment("sum", wins, index);
  return node.op.reducer === "sum" ? g : mul(g, extremeShare(x, node, spread, total));
}

function customCotangent(node: Node<"custom">, g: Node, input: number): Derivative {
  if (input === 0) return g;
  return withOwnLines(() => node.op.rule(g, node.inputs.slice(1), node))[input - 1];
}

/** From the cotangent of a node to that of one input. */
export const reverseRules: Rules = {
  leaf: none,
  constant: none,
  size: none,
  iota: none,
  argsort: none,
  search: none,
  asIndex: none,
  stopGradient: none,
  alias: firstOnly,
  track: firstOnly,
  host: noHostDerivative,
  custom: customCotangent,
  map: elementwise,
  view: ({ op: { positions }, inputs: [x], axes }, g) => {
    const summed = ir.reduce("sum", g, otherPositions(axes, positions));
    const kept = positions.toSorted((a, b) => a - b);
    const order = positions.map((position) => kept.indexOf(position));
    return ir.view(transpose(summed, order), x.axes, range(x.axes.length));
  },
  reshape: ({ inputs: [x] }, g) => ir.reshape(g, x.axes),
  window: ({ op: { position, offset }, inputs: [x] }, g) =>
    ir.window(g, position, x.axes[position], negateSize(offset)),
  reduce: (node, g) => weighReduced(node, unreduce(g, node.inputs[0].axes, node.op.positions)),
  contract: ({ op: { left, right }, inputs: [a, b], axes }, g, input) =>
    input === 0
      ? ir.contract(g, range(axes.length), b, right, left)
      : ir.contract(a, left, g, range(axes.length), right),
  gather: ({ inputs: [, index] }, g) => ir.segment("sum", g, index),
  segment: (node, g) => weighSegmented(node, ir.gather(g, node.inputs[1])),
  sparse: ({ inputs: [, row, column] }, g) => gatherEntries(g, row, column),
};

/** Transposes a linear function, given as an expression of `variable`, and applies it. */
export type Transposer = (expression: Node, variable: Node, cotangent: Node) => Derivative;

/** From the tangent of one input to its part in the node's tangent. */
export const forwardRules: RuleTable<
  PrimitiveKind,
  [tangent: Node, input: number, transposeLinear: Transposer],
  Derivative
> = {
  leaf: none,
  constant: none,
  size: none,
  iota: none,
  argsort: none,
  search: none,
  asIndex: none,
  stopGradient: none,
  alias: firstOnly,
  track: firstOnly,
  host: noHostDerivative,
  // A reverse rule is linear in its cotangent, and its transpose is the forward rule.
  custom: (node, tangent, input, transposeLinear) => {
    const cotangent = ir.alias(filledLike(node, 0));
    const pulled = customCotangent(node, cotangent, input);
    return pulled && transposeLinear(pulled, cotangent, tangent);
  },
  map: elementwise,
  view: linear,
  reshape: linear,
  window: linear,
  contract: linear,
  gather: linear,
  sparse: linear,
  reduce: (node, tangent) => ir.reduce("sum", weighReduced(node, tangent), node.op.positions),
  segment: (node, tangent) => ir.segment("sum", weighSegmented(node, tangent), node.inputs[1]),
};
