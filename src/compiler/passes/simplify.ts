/** Local rewrites. Interning then merges common subexpressions, and unused nodes drop away. */
import { range } from "../../ir/axis.js";
import * as ir from "../../ir/build.js";
import { filledLike, isConstant, mul, otherPositions } from "../../ir/math.js";
import { intern, is, type Node } from "../../ir/node.js";
import type { ScalarFunction } from "../../ir/scalar-functions.js";
import { rewrite } from "../../ir/traverse.js";
import { ProductTable, isSymmetricProduct, sidesOf, withoutTransposes } from "./products.js";

const folders: Partial<Record<ScalarFunction, (a: number, b: number) => number>> = {
  neg: (a) => -a,
  add: (a, b) => a + b,
  sub: (a, b) => a - b,
  mul: (a, b) => a * b,
  div: (a, b) => a / b,
};

function foldConstants(node: Node<"map">): Node | undefined {
  const fold = folders[node.op.fn];
  if (!fold || node.dtype !== "f32" || !node.inputs.every((x) => is(x, "constant"))) return;
  const [a, b] = node.inputs.map((input) => input.op.value);
  return filledLike(node, fold(a, b));
}

/** Only identities that hold for infinity and NaN too, so x * 0 stays. */
function dropIdentity({ op: { fn }, inputs: [a, b, c] }: Node<"map">): Node | undefined {
  if ((fn === "add" || fn === "sub") && isConstant(b, 0)) return a;
  if ((fn === "mul" || fn === "div") && isConstant(b, 1)) return a;
  if ((fn === "add" && isConstant(a, 0)) || (fn === "mul" && isConstant(a, 1))) return b;
  if (fn === "neg" && is(a, "map") && a.op.fn === "neg") return a.inputs[0];
  if (fn === "select" && is(a, "constant")) return a.op.value ? b : c;
  return fn === "select" && b === c ? b : undefined;
}

function simplifyView(node: Node<"view">): Node {
  const [x] = node.inputs;
  const { positions } = node.op;
  if (is(x, "constant")) return filledLike(node, x.op.value);
  if (is(x, "iota")) return ir.iota(node.axes, positions[x.op.position]);
  if (is(x, "view")) {
    const composed = x.op.positions.map((position) => positions[position]);
    return view(x.inputs[0], node.axes, composed);
  }
  if (isSymmetricProduct(x) && positions[0] > positions[1]) {
    return ir.view(x, node.axes, positions.toReversed());
  }
  return node;
}

function view(...args: Parameters<typeof ir.view>): Node {
  const node = ir.view(...args);
  return node !== args[0] && is(node, "view") ? simplifyView(node) : node;
}

/** f(view a, view b) = view f(a, b): the function is computed before its result is repeated. */
function liftViews(node: Node<"map">): Node | undefined {
  const varying = node.inputs.filter((input) => !is(input, "constant"));
  if (varying.length === 0 || !varying.every((input) => is(input, "view"))) return;
  const used = range(node.axes.length).filter((position) =>
    varying.some(({ op }) => op.positions.includes(position)),
  );
  const widest = varying.find(({ op }) => op.positions.length === used.length);
  if (!widest && used.length === node.axes.length) return;
  const frame = widest?.op.positions ?? used;
  const axes = widest?.inputs[0].axes ?? used.map((position) => node.axes[position]);
  const narrowed = node.inputs.map((input) => {
    if (is(input, "constant")) return ir.constant(input.op.value, input.dtype, axes);
    const positions = (input as Node<"view">).op.positions.map((p) => frame.indexOf(p));
    return view(input.inputs[0], axes, positions);
  });
  return view(ir.map(node.op.fn, ...narrowed), node.axes, frame);
}

const simplifyMap = (node: Node<"map">): Node =>
  foldConstants(node) ?? dropIdentity(node) ?? liftViews(node) ?? node;

function simplifyGather(node: Node): Node {
  const [x, index] = node.inputs;
  const rank = index.axes.length;
  if (is(x, "constant")) return filledLike(node, x.op.value);
  if (is(x, "iota") && x.op.position === 0) return view(index, node.axes, range(rank));
  if (is(index, "iota")) {
    return view(x, node.axes, [index.op.position, ...range(x.axes.length - 1, rank)]);
  }
  if (is(x, "view") && !x.op.positions.includes(0)) {
    const shifted = x.op.positions.map((position) => position + rank - 1);
    return view(x.inputs[0], node.axes, shifted);
  }
  return node;
}

/** An index that only counts along one of its axes needs no sorting. */
function simplifySegment(node: Node<"segment">): Node {
  const [x, index] = node.inputs;
  if (!is(index, "iota")) return node;
  return ir.reduce(node.op.reducer, x, otherPositions(index.axes, [index.op.position]));
}

/** A product with a vector, or with nothing to sum, reuses no operand: it fuses better as a sum. */
function asSumOfProducts(node: Node<"contract">): Node | undefined {
  const { leftOnly, rightOnly, summed } = sidesOf(node.op, node.axes.length);
  if (leftOnly.length > 0 && rightOnly.length > 0 && summed.length > 0) return;
  const operands = [node.op.left, node.op.right];
  const [big, small] = operands[0].length >= operands[1].length ? [0, 1] : [1, 0];
  // The larger operand keeps its layout, so that the reduction reads it in order.
  const labels =
    summed.length === 0
      ? range(node.axes.length)
      : [...new Set([...operands[big], ...operands[small]])];
  const axes = labels.map((label) => {
    const side = operands[0].includes(label) ? 0 : 1;
    return node.inputs[side].axes[operands[side].indexOf(label)];
  });
  const placed = (own: readonly number[]): number[] => own.map((label) => labels.indexOf(label));
  const [a, b] = node.inputs.map((input, side) => view(input, axes, placed(operands[side])));
  const sum = ir.reduce("sum", mul(a, b), placed(summed));
  const kept = labels.filter((label) => !summed.includes(label));
  return view(sum, node.axes, kept);
}

function simplifyNode(node: Node, products: ProductTable): Node {
  const [x] = node.inputs;
  if (["stopGradient", "alias", "custom", "track"].includes(node.op.kind)) return x;
  if (is(node, "map")) return simplifyMap(node);
  if (is(node, "view")) return simplifyView(node);
  if (is(node, "gather")) return simplifyGather(node);
  if (is(node, "segment")) return simplifySegment(node);
  if (is(node, "contract")) {
    return asSumOfProducts(node) ?? simplifyShared(products.share(withoutTransposes(node)));
  }
  if (is(node, "reshape") && is(x, "constant")) return filledLike(node, x.op.value);
  if (is(node, "reshape") && is(x, "reshape")) return ir.reshape(x.inputs[0], node.axes);
  if (is(node, "window") && is(x, "constant") && (node.op.inside || x.op.value === 0)) {
    return filledLike(node, x.op.value);
  }
  if (is(node, "window") && node.op.inside && is(x, "view")) return windowOfView(node, x);
  return node;
}

const simplifyShared = (node: Node): Node => (is(node, "view") ? simplifyView(node) : node);

/** Slices before repeating, so that what is repeated stays small. */
function windowOfView(node: Node<"window">, x: Node<"view">): Node {
  const [inner] = x.inputs;
  const position = x.op.positions.indexOf(node.op.position);
  if (position < 0) return view(inner, node.axes, x.op.positions);
  const axes = inner.axes.with(position, node.axes[node.op.position]);
  const sliced = intern({ ...node.op, position }, [inner], ir.withAxes(inner, axes));
  return view(sliced, node.axes, x.op.positions);
}

const commutative: readonly ScalarFunction[] = ["add", "mul", "equal", "and", "or"];

/** b + a becomes an earlier a + b. The first one seen wins, so node numbers decide nothing. */
function shareCommuted(node: Node, seen: Map<string, Node>): Node {
  if (!is(node, "map") || !commutative.includes(node.op.fn)) return node;
  const key = `${node.op.fn} ${node.inputs.map((input) => input.id).sort()}`;
  if (!seen.has(key)) seen.set(key, node);
  return seen.get(key)!;
}

export function simplify(roots: readonly Node[]): Node[] {
  const products = new ProductTable();
  const commuted = new Map<string, Node>();
  return rewrite(roots, (node) => {
    const simpler = shareCommuted(simplifyNode(node, products), commuted);
    return node.into ? ir.asIndex(simpler, node.into) : simpler;
  });
}
