import { axesText, type Axis, range } from "../ir/axis.js";
import * as ir from "../ir/build.js";
import { apply, div, mul, type Operand as NodeOperand, transpose } from "../ir/math.js";
import { type Node, typeText } from "../ir/node.js";
import { asOperation, fail } from "../ir/origin.js";
import type { ScalarFunction } from "../ir/scalar-functions.js";
import { broadcastAll, broadcastTo, positionOf } from "./broadcast.js";
import { checkedAxes, described, requireF32, requirePlaces } from "./checks.js";
import * as composed from "./compositions.js";
import { cumsum } from "./cumulative.js";
import { flatten, reshape, unflatten } from "./reshaping.js";
import { topK } from "./top-k.js";
import type { Arithmetic, AxesOf, AxisChange, Comparison, DType, Index } from "./types.js";
import type {
  MatrixProduct,
  NameAt,
  Names,
  Numeric,
  Plain,
  Pointwise,
  Reduction,
} from "./types.js";
import type { Cumulative, Flattening, Gathering, Unflattening } from "./types.js";
import type { Ranking, Search, SegmentReduction, Within } from "./types.js";

/** A tensor of any axes and dtype. */
export type AnyTensor = Tensor<Names, DType>;

/** An immutable expression with named axes. Building one computes nothing. */
export class Tensor<out A extends Names = Names, out D extends DType = "f32"> {
  readonly axes: AxesOf<A>;
  readonly dtype: D;
  /** @internal */
  readonly node: Node;

  /** @internal */
  constructor(node: Node) {
    this.node = node;
    this.axes = node.axes as AxesOf<A>;
    this.dtype = node.dtype as D;
  }

  // The members declared here share signatures, and `methods` below implements them.
  declare readonly add: Arithmetic<Numeric>;
  declare readonly sub: Arithmetic<Numeric>;
  declare readonly mul: Arithmetic<Numeric>;
  declare readonly div: Arithmetic<"f32">;
  declare readonly pow: Arithmetic<"f32">;
  /** The larger of each pair. At a tie, each side gets half of the gradient. */
  declare readonly maximum: Arithmetic<Numeric>;
  declare readonly minimum: Arithmetic<Numeric>;
  /** log(e^a + e^b), without overflow. */
  declare readonly logAddExp: Arithmetic<"f32">;
  /** Integer division, rounded toward zero. */
  declare readonly quotient: Arithmetic<"i32">;
  declare readonly remainder: Arithmetic<"i32">;
  declare readonly and: Arithmetic<"bool">;
  declare readonly or: Arithmetic<"bool">;

  declare readonly less: Comparison<Numeric>;
  declare readonly lessEqual: Comparison<Numeric>;
  declare readonly greater: Comparison<Numeric>;
  declare readonly greaterEqual: Comparison<Numeric>;
  declare readonly equal: Comparison<DType>;
  declare readonly notEqual: Comparison<DType>;

  declare readonly neg: Pointwise<Numeric>;
  declare readonly abs: Pointwise<Numeric>;
  declare readonly square: Pointwise<Numeric>;
  declare readonly not: Pointwise<"bool">;
  declare readonly sqrt: Pointwise;
  /** 1 / √x. */
  declare readonly rsqrt: Pointwise;
  declare readonly exp: Pointwise;
  declare readonly expm1: Pointwise;
  declare readonly log: Pointwise;
  declare readonly log1p: Pointwise;
  declare readonly tanh: Pointwise;
  /** Like the logarithm for large sizes, but defined at 0 and below, so it tames heavy tails. */
  declare readonly asinh: Pointwise;
  declare readonly sigmoid: Pointwise;
  declare readonly erf: Pointwise;
  declare readonly sin: Pointwise;
  declare readonly cos: Pointwise;
  declare readonly floor: Pointwise;

  /** Like every reduction, it gives 0 over no elements. */
  declare readonly sum: Reduction<Numeric>;
  declare readonly mean: Reduction<"f32">;
  declare readonly max: Reduction<Numeric>;
  declare readonly min: Reduction<Numeric>;
  /** log Σ e^x, without overflow. */
  declare readonly logSumExp: Reduction<"f32">;
  declare readonly argmax: Search;
  declare readonly argmin: Search;
  /** The `k` largest along an axis, largest first. NaN is above all, and ties go by position. */
  declare readonly topK: Ranking;

  /** Running totals along an axis. */
  declare readonly cumsum: Cumulative;

  /** Picks rows: `h.gather(graph.source)` holds, for each edge, the row of its source node. */
  declare readonly gather: Gathering<D>;
  /** `messages.sumBy(graph.target)` adds up what each node receives. */
  declare readonly sumBy: SegmentReduction<Numeric>;
  declare readonly meanBy: SegmentReduction<"f32">;
  declare readonly maxBy: SegmentReduction<Numeric>;
  declare readonly minBy: SegmentReduction<Numeric>;

  /** Sums over this tensor's last axis and the other's first, or second to last if batched. */
  declare readonly matmul: MatrixProduct;
  /** Calls an axis by another name of the same length. */
  declare readonly rename: AxisChange<[]>;
  /** Makes one axis of adjacent ones, of any lengths: `x.flatten([node, top], "pair")`. */
  declare readonly flatten: Flattening;
  /** Splits an axis into those whose lengths multiply to its own. */
  declare readonly unflatten: Unflattening;
  /** Keeps the part of an axis from `start` on. An axis as `start` stands for its length. */
  declare readonly slice: AxisChange<[start?: number | Axis]>;
  /** Places the values at `start` in a longer axis, with zeros around them. */
  declare readonly pad: AxisChange<[start?: number | Axis]>;

  /** The transpose of a matrix. */
  get T(): Tensor<[NameAt<A, 1>, NameAt<A, 0>], D> {
    if (this.node.axes.length !== 2) fail("T", `${this} is not a matrix; use transpose(axes)`);
    return new Tensor(transpose(this.node, [1, 0]));
  }

  /** Reorders the axes. Where a name repeats, `order` lists the old position of each new axis. */
  transpose<Own extends Names, B extends Within<Own>>(
    this: Tensor<Own, DType> & { readonly axes: { readonly length: NoInfer<B["length"]> } },
    axes: readonly [...AxesOf<B>],
    order?: readonly number[],
  ): Tensor<B, D> {
    const { node } = this;
    checkedAxes("transpose", axes);
    const from = order ?? axes.map((axis) => positionOf("transpose", node.axes, axis));
    const positions = range(node.axes.length).map((position) => from.indexOf(position));
    if (axes.length !== positions.length || positions.includes(-1)) {
      fail("transpose", `${axesText(axes)} must list each axis of ${this} once`);
    }
    requirePlaces("transpose", node, axes, positions);
    return new Tensor(ir.view(node, axes, positions));
  }

  /** Repeats the values along new axes. `positions` says where each of the present axes goes. */
  broadcast<B extends Names>(
    this: Tensor<NoInfer<B>[number][], DType>,
    axes: readonly [...AxesOf<B>],
    positions?: readonly number[],
  ): Tensor<B, D> {
    const { node } = this;
    checkedAxes("broadcast", axes);
    if (!positions) return new Tensor(broadcastTo("broadcast", node, axes));
    requirePlaces("broadcast", node, axes, positions);
    return new Tensor(asOperation("broadcast", () => ir.view(node, axes, positions)));
  }

  /** The same elements, row by row, under other axes. */
  reshape<B extends Names>(axes: readonly [...AxesOf<B>]): Tensor<B, D> {
    return new Tensor(reshape(this.node, axes));
  }

  /** Multiplies, matching axes by name, and sums over the shared ones missing from `axes`. */
  contract<Own extends Names, Other extends Names, B extends Within<[...Own, ...Other]>>(
    this: Tensor<Own> & Tensor<(NoInfer<Other>[number] | NoInfer<B>[number])[]>,
    other: Tensor<Other> & Tensor<(NoInfer<Own>[number] | NoInfer<B>[number])[]>,
    axes: readonly [...AxesOf<B>],
  ): Tensor<B> {
    const [a, b] = [this.node, nodeOf("contract", other)];
    checkedAxes("contract", axes);
    return new Tensor(asOperation("contract", () => composed.contract(a, b, axes)));
  }

  /** The stable ascending order along the last axis. */
  argsort<R extends Names, N extends string>(
    this: Tensor<[...R, N], Numeric>,
  ): Index<[...R, N], N> {
    return new Tensor(ir.argsort(this.node));
  }

  /** Turns integers into an index, moving each that lies outside the axis to its nearest end. */
  clampToIndex<N extends string>(this: Tensor<Names, "i32">, into: Axis<N>): Index<A, N> {
    checkedAxes("clampToIndex", [into]);
    return new Tensor(composed.clampToIndex(this.node, into));
  }

  /** `maximum(low).minimum(high)`. */
  clamp(this: Tensor<Names, Numeric>, low: number, high: number): Tensor<A, Plain<D>> {
    if (!(low <= high))
      fail(
        "clamp",
        `needs two numbers, low ≤ high, but got ${described(low)} and ${described(high)}`,
      );
    return new Tensor(asOperation("clamp", () => apply("min", apply("max", this.node, low), high)));
  }

  toF32(): Tensor<A> {
    return new Tensor(this.dtype === "f32" ? this.node : ir.map("toF32", this.node));
  }

  /** Rounds toward zero. */
  toI32(): Tensor<A, "i32"> {
    return new Tensor(this.dtype === "i32" ? this.node : ir.map("toI32", this.node));
  }

  /** The same value, treated as a constant by every derivative. */
  stopGradient(): Tensor<A, D> {
    return new Tensor(ir.stopGradient(this.node));
  }

  toString(): string {
    return typeText(this.node);
  }

  [Symbol.for("nodejs.util.inspect.custom")](): string {
    return `Tensor ${this} (an expression; await evaluate(...) gives its value)`;
  }

  /** Catches `a + b` and `a * 2`, which would otherwise give a string or NaN. */
  [Symbol.toPrimitive](hint: string): string {
    if (hint === "string") return this.toString();
    return fail("operator", `JavaScript operators do not work on ${this}; use add(), mul(), ...`);
  }
}

export function nodeOf(operation: string, value: AnyTensor): Node {
  if (value instanceof Tensor) return value.node;
  return fail(operation, `expected a tensor, but got ${described(value)}; tensor() wraps data`);
}

/** Applies a function element by element, after broadcasting. */
export function elementwise(fn: ScalarFunction, ...operands: (AnyTensor | number)[]): Node {
  const nodes = operands.map((x): NodeOperand => (typeof x === "number" ? x : nodeOf(fn, x)));
  if (nodes.some(Number.isNaN)) fail(fn, "an operand is NaN; check the option that it comes from");
  const [a, b] = nodes.slice(-2);
  if (typeof a === "object" && typeof b === "object" && a.dtype !== b.dtype) {
    const advice = "convert one with toF32() or toI32()";
    fail(fn, `${typeText(a)} and ${typeText(b)} differ in dtype; ${advice}`);
  }
  return apply(fn, ...broadcastAll(fn, nodes));
}

type Method = (x: AnyTensor, ...args: never[]) => Node;
type Other = AnyTensor | number;
type Place = number | Axis;

const unary = (fn: ScalarFunction) => (x: AnyTensor) => elementwise(fn, x);
const binary = (fn: ScalarFunction) => (x: AnyTensor, other: Other) => elementwise(fn, x, other);

/** The mirror image of a comparison. Broadcasting comes first, so that x decides the axis order. */
const mirrored = (fn: ScalarFunction) => (x: AnyTensor, other: Other) =>
  ir.map(fn, ...elementwise(fn, x, other).inputs.toReversed());

function reduction(name: string, reduce: (x: Node, positions: number[]) => Node): Method {
  return ({ node }, ...places: Place[]) => {
    const positions = places.map((place) => positionOf(name, node.axes, place));
    return reduce(node, places.length > 0 ? positions : range(node.axes.length));
  };
}

function alongOne<Extra extends unknown[]>(
  name: string,
  build: (x: Node, position: number, ...extra: Extra) => Node,
): (x: AnyTensor, place: Place, ...extra: Extra) => Node {
  return ({ node }, place, ...extra) => build(node, positionOf(name, node.axes, place), ...extra);
}

const methods: Record<string, Method> = {
  add: binary("add"),
  sub: binary("sub"),
  mul: binary("mul"),
  div: binary("div"),
  pow: (x, exponent: Other) =>
    (typeof exponent === "number" && composed.wholePower(requireF32("pow", x.node), exponent)) ||
    elementwise("pow", x, exponent),
  maximum: binary("max"),
  minimum: binary("min"),
  logAddExp: binary("logAddExp"),
  quotient: binary("quotient"),
  remainder: binary("remainder"),
  and: binary("and"),
  or: binary("or"),
  less: binary("less"),
  lessEqual: binary("lessEqual"),
  greater: mirrored("less"),
  greaterEqual: mirrored("lessEqual"),
  equal: binary("equal"),
  notEqual: (x, other: Other) => ir.map("not", elementwise("equal", x, other)),
  neg: unary("neg"),
  abs: unary("abs"),
  square: ({ node }) => mul(node, node),
  not: unary("not"),
  sqrt: unary("sqrt"),
  rsqrt: ({ node }) => div(1, ir.map("sqrt", node)),
  exp: unary("exp"),
  expm1: unary("expm1"),
  log: unary("log"),
  log1p: unary("log1p"),
  tanh: unary("tanh"),
  asinh: unary("asinh"),
  sigmoid: unary("sigmoid"),
  erf: unary("erf"),
  sin: unary("sin"),
  cos: unary("cos"),
  floor: unary("floor"),
  sum: reduction("sum", (x, positions) => ir.reduce("sum", x, positions)),
  mean: reduction("mean", composed.mean),
  max: reduction("max", (x, positions) => ir.reduce("max", x, positions)),
  min: reduction("min", (x, positions) => ir.reduce("min", x, positions)),
  logSumExp: reduction("logSumExp", (x, positions) => ir.reduce("logSumExp", x, positions)),
  argmax: alongOne("argmax", (x, position) => composed.argExtreme("max", x, position)),
  argmin: alongOne("argmin", (x, position) => composed.argExtreme("min", x, position)),
  cumsum: alongOne("cumsum", cumsum),
  gather: ({ node }, index: AnyTensor) => ir.gather(node, nodeOf("gather", index)),
  sumBy: ({ node }, index: AnyTensor) => ir.segment("sum", node, nodeOf("sumBy", index)),
  meanBy: ({ node }, index: AnyTensor) => composed.meanBy(node, nodeOf("meanBy", index)),
  maxBy: ({ node }, index: AnyTensor) => ir.segment("max", node, nodeOf("maxBy", index)),
  minBy: ({ node }, index: AnyTensor) => ir.segment("min", node, nodeOf("minBy", index)),
  matmul: ({ node }, other: AnyTensor) => composed.matmul(node, nodeOf("matmul", other)),
  rename: alongOne("rename", composed.rename),
  flatten: ({ node }, parts: Axis[], to: Axis | string) => flatten(node, parts, to),
  unflatten: alongOne("unflatten", unflatten),
  slice: alongOne("slice", composed.slice),
  pad: alongOne("pad", composed.pad),
};

for (const [name, method] of Object.entries(methods)) {
  Object.defineProperty(Tensor.prototype, name, {
    value(this: AnyTensor, ...args: never[]): AnyTensor {
      return new Tensor(asOperation(name, () => method(this, ...args)));
    },
  });
}

Object.defineProperty(Tensor.prototype, "topK", {
  value(this: AnyTensor, place: Place, k: number | Axis) {
    const { node } = this;
    const parts = asOperation("topK", () => topK(node, positionOf("topK", node.axes, place), k));
    return Object.fromEntries(
      Object.entries(parts).map(([name, part]) => [name, new Tensor(part)]),
    );
  },
});
