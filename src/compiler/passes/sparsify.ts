/**
 * Keeps sparse matrices sparse through scaling, masking and dropout, and turns their products and
 * sums into gathers and segment sums. As in every sparse library, an absent entry times infinity or
 * NaN is 0. A reader that needs the dense matrix still gets it.
 */
import { range } from "../../ir/axis.js";
import * as ir from "../../ir/build.js";
import { add, gatherEntries, isConstant, mul, neg, transpose } from "../../ir/math.js";
import { is, type Node, withInputs } from "../../ir/node.js";
import type { ScalarFunction } from "../../ir/scalar-functions.js";
import { negateSize } from "../../ir/size.js";
import { memoizedWalk, rewrite } from "../../ir/traverse.js";
import { assumedElements } from "../estimate.js";

/** The row and the column of each entry. */
type Pattern = readonly [Node, Node];

const keepsZero: readonly ScalarFunction[] = [
  "neg",
  "abs",
  "sqrt",
  "tanh",
  "expm1",
  "log1p",
  "sin",
];

const isMatrixView = (node: Node): node is Node & Node<"view"> =>
  is(node, "view") && node.axes.length === 2 && node.inputs[0].axes.length === 2;

const passesPattern = (node: Node): readonly Node[] =>
  node.axes.length === 2 && (is(node, "map") || isMatrixView(node)) ? node.inputs : [];

const samePattern = (a?: Pattern, b?: Pattern): boolean => !!a && a[0] === b?.[0] && a[1] === b[1];

function mapPattern(node: Node<"map">, patterns: (Pattern | undefined)[]): Pattern | undefined {
  const { fn } = node.op;
  if (fn === "mul") return patterns[0] ?? patterns[1];
  if (fn === "div" || keepsZero.includes(fn)) return patterns[0];
  if (!["add", "sub", "max", "min", "select"].includes(fn)) return undefined;
  const nonZero = range(2, fn === "select" ? 1 : 0).filter((k) => !isConstant(node.inputs[k], 0));
  const pattern = patterns[nonZero[0]];
  return nonZero.every((k) => samePattern(patterns[k], pattern)) ? pattern : undefined;
}

/** Makes the function that finds a pattern outside which a matrix is zero. */
const patternFinder = (): ((node: Node) => Pattern | undefined) =>
  memoizedWalk<Node, Pattern | undefined>(passesPattern, (node, patternOf) => {
    if (is(node, "sparse")) return [node.inputs[1], node.inputs[2]];
    if (passesPattern(node).length === 0) return undefined;
    if (is(node, "map")) return mapPattern(node, node.inputs.map(patternOf));
    const inner = patternOf(node.inputs[0]);
    const { positions } = (node as Node<"view">).op;
    const along = (k: number): Node => retarget(inner![positions.indexOf(k)], node, k);
    return inner && [along(0), along(1)];
  });

/** The same positions, as an index into axis k of x. */
function retarget(index: Node, x: Node, k: number): Node {
  const plain = is(index, "asIndex") && index.inputs[0].into ? index.inputs[0] : index;
  return ir.asIndex(plain, x.axes[k]);
}

/** A matrix of this many elements is worth much work to keep out of memory. */
const HUGE_ELEMENTS = 4096 ** 2;
const MOST_TERMS = 16;

const isHugeMatrix = ({ axes }: Node): boolean =>
  axes.length === 2 && assumedElements(axes) >= HUGE_ELEMENTS;

/** The inputs in which a node is linear, each on its own. */
function linearInputs(node: Node): number[] {
  if (!is(node, "map")) return [0];
  const { fn } = node.op;
  if (fn === "select") return [1, 2].filter((k) => isConstant(node.inputs[3 - k], 0));
  return fn === "mul" ? [0, 1] : fn === "div" || fn === "neg" ? [0] : [];
}

/** Makes the function that writes a matrix as a sum of sparse terms and at most one dense one. */
function termFinder(patternOf: (node: Node) => Pattern | undefined): (node: Node) => Node[] {
  return memoizedWalk<Node, Node[]>(passesPattern, (node, termsOf) => {
    if (patternOf(node) || passesPattern(node).length === 0) return [node];
    if (is(node, "map") && (node.op.fn === "add" || node.op.fn === "sub")) {
      const [left, right] = node.inputs.map(termsOf);
      const terms = [...left, ...(node.op.fn === "sub" ? right.map(neg) : right)];
      const [sparse, dense] = [terms.filter(patternOf), terms.filter((term) => !patternOf(term))];
      if (sparse.length === 0 || sparse.length > MOST_TERMS) return [node];
      return dense.length > 0 ? [...sparse, dense.reduce((a, b) => add(a, b))] : sparse;
    }
    const at = linearInputs(node).find((k) => termsOf(node.inputs[k]).length > 1);
    if (at === undefined) return [node];
    return termsOf(node.inputs[at]).map((term) => withInputs(node, node.inputs.with(at, term)));
  });
}

/** Entries of a product of two matrices, each as the inner product of a row and a column. */
function productEntries(node: Node<"contract">, pattern: Pattern): Node | undefined {
  const labels = [node.op.left, node.op.right];
  if (!labels.every((own) => own.length === 2 && own.includes(2))) return undefined;
  const [a, b] = labels.map((own, side) => {
    const inner = own.indexOf(2);
    const rows = transpose(node.inputs[side], [1 - inner, inner]);
    return ir.gather(rows, retarget(pattern[own[1 - inner]], rows, 0));
  });
  return ir.reduce("sum", mul(a, b), [1]);
}

/** Computed in another way, as an entry of a product may be, equal values need not stay equal. */
const testsEquality = (node: Node): boolean =>
  is(node, "map") &&
  node.op.fn === "equal" &&
  isHugeMatrix(node) &&
  node.inputs.every((input) => input.dtype === "f32" && !is(input, "constant"));

/** The entries of a matrix at a pattern. */
interface Sample {
  readonly node: Node;
  readonly pattern: Pattern;
}

/** Makes the function that computes a sample, from those of the matrix's operands where possible. */
function entryFinder(): (matrix: Node, pattern: Pattern) => Node {
  const samples = new Map<string, Sample>();
  function sampleOf(node: Node, pattern: Pattern): Sample {
    const key = `${node.id} ${pattern[0].id} ${pattern[1].id}`;
    if (!samples.has(key)) samples.set(key, { node, pattern });
    return samples.get(key)!;
  }

  function operands({ node, pattern }: Sample): Sample[] {
    if (testsEquality(node)) return [];
    if (is(node, "map") || is(node, "asIndex")) return node.inputs.map((x) => sampleOf(x, pattern));
    if (!isMatrixView(node)) return [];
    const [x] = node.inputs;
    const [first, second] = node.op.positions.map((at, k) => retarget(pattern[at], x, k));
    return [sampleOf(x, [first, second])];
  }

  const entries = memoizedWalk<Sample, Node>(operands, (sample, entriesOf) => {
    const { node, pattern } = sample;
    const { axes } = pattern[0];
    const inputs = operands(sample).map(entriesOf);
    if (is(node, "map") && !testsEquality(node)) return ir.map(node.op.fn, ...inputs);
    const sampled = is(node, "contract") && isHugeMatrix(node) && productEntries(node, pattern);
    if (sampled) return sampled;
    if (is(node, "constant")) return ir.constant(node.op.value, node.dtype, axes);
    if (is(node, "iota")) return pattern[node.op.position];
    if (is(node, "asIndex")) return ir.asIndex(inputs[0], node.into!);
    if (is(node, "sparse") && samePattern([node.inputs[1], node.inputs[2]], pattern)) {
      return node.inputs[0];
    }
    if (!is(node, "view")) return gatherEntries(node, ...pattern);
    const [[x], [at]] = [node.inputs, node.op.positions];
    if (x.axes.length === 2) return inputs[0];
    return x.axes.length === 1 ? ir.gather(x, retarget(pattern[at], x, 0)) : ir.view(x, axes, []);
  });
  return (matrix, pattern) => entries(sampleOf(matrix, pattern));
}

/** A product of a matrix with any tensor, over one axis of the matrix and nothing else. */
interface MatrixProduct {
  readonly matrix: Node;
  /** The matrix's summed position. */
  readonly inner: number;
  /** The other operand, with its summed axis first. */
  readonly dense: Node;
  /** Takes a result with the matrix's kept axis first to the product's axis order. */
  readonly arrange: (result: Node) => Node;
}

function matrixProducts(node: Node): MatrixProduct[] {
  if (!is(node, "contract")) return [];
  const labels = [node.op.left, node.op.right];
  return [0, 1].flatMap((side) => {
    const [own, others] = [labels[side], labels[1 - side]];
    const inner = own.findIndex((label) => label >= node.axes.length);
    if (own.length !== 2 || inner < 0 || others.includes(own[1 - inner])) return [];
    const rest = others.filter((label) => label !== own[inner]);
    const order = [own[inner], ...rest].map((label) => others.indexOf(label));
    const dense = transpose(node.inputs[1 - side], order);
    const arrange = (result: Node): Node => ir.view(result, node.axes, [own[1 - inner], ...rest]);
    return [{ matrix: node.inputs[side], inner, dense, arrange }];
  });
}

function multiply(matrix: Node, inner: number, dense: Node): Node {
  const rest = range(dense.axes.length - 1, 2);
  return ir.contract(matrix, [0, 1], dense, [inner, ...rest], [1 - inner, ...rest]);
}

/** A slice of the matrix becomes a padding of the other operand, or a slice of the result. */
function multiplySlice(
  { op, inputs: [x], axes }: Node<"window">,
  inner: number,
  dense: Node,
): Node {
  const { position, offset } = op;
  if (position !== inner) return ir.window(multiply(x, inner, dense), 0, axes[position], offset);
  return multiply(x, inner, ir.window(dense, 0, x.axes[inner], negateSize(offset)));
}

/**
 * X[rows]·W = (X·W)[rows], and its transpose: a gather of sparse rows moves to the dense side. So
 * does a slice.
 */
export function moveGathersPastProducts(roots: readonly Node[]): Node[] {
  const patternOf = patternFinder();
  return rewrite(roots, (node) => {
    for (const { matrix, inner, dense, arrange } of matrixProducts(node)) {
      const [x, rows] = matrix.inputs;
      if (is(matrix, "window") && patternOf(x)) return arrange(multiplySlice(matrix, inner, dense));
      if (!is(matrix, "gather") || rows.axes.length !== 1 || !patternOf(x)) continue;
      if (inner === 1) return arrange(ir.gather(multiply(x, 1, dense), rows));
      return arrange(multiply(x, 0, ir.segment("sum", dense, rows)));
    }
    return node;
  });
}

export function sparsify(roots: readonly Node[]): Node[] {
  const entriesOf = entryFinder();
  const patternOf = patternFinder();
  const termsOf = termFinder(patternOf);

  function fold(node: Node): Node {
    for (const { matrix, inner, dense, arrange } of matrixProducts(node)) {
      const pattern = patternOf(matrix);
      if (!pattern) continue;
      const rows = ir.gather(dense, pattern[inner]);
      const scaled = mul(rows, ir.view(entriesOf(matrix, pattern), rows.axes, [0]));
      return arrange(ir.segment("sum", scaled, pattern[1 - inner]));
    }
    if (!is(node, "reduce") || node.op.reducer !== "sum") return node;
    const pattern = patternOf(node.inputs[0]);
    if (!pattern) return node;
    const entries = entriesOf(node.inputs[0], pattern);
    if (node.axes.length === 0) return ir.reduce("sum", entries, [0]);
    return ir.segment("sum", entries, pattern[1 - node.op.positions[0]]);
  }

  return rewrite(roots, (node) => {
    const isLinear = is(node, "contract") || (is(node, "reduce") && node.op.reducer === "sum");
    const at = node.inputs.findIndex((x) => isLinear && isHugeMatrix(x) && termsOf(x).length > 1);
    if (at < 0) return fold(node);
    return termsOf(node.inputs[at])
      .map((term) => fold(withInputs(node, node.inputs.with(at, term))))
      .reduce((a, b) => add(a, b));
  });
}
