/** Kernels count in i32. These checks keep a larger count from wrapping unseen. */
import { elementCount } from "../../ir/axis.js";
import * as ir from "../../ir/build.js";
import { add, apply } from "../../ir/math.js";
import { is, type Node, typeText } from "../../ir/node.js";
import { fail } from "../../ir/origin.js";
import {
  countProblem,
  fixedValue,
  LARGEST_COUNT,
  multiplySizes,
  type Size,
} from "../../ir/size.js";
import { ONE } from "../../ir/size.js";
import { rewrite } from "../../ir/traverse.js";

const isIntegerSum = (node: Node): boolean =>
  node.dtype === "i32" && is(node, "reduce") && node.op.reducer === "sum";

/** How many integers reach one element of a sum, or of a sum of sums. */
function termsOf(node: Node): Size {
  if (!isIntegerSum(node)) return ONE;
  const { op, inputs } = node as Node<"reduce">;
  const own = elementCount(op.positions.map((position) => inputs[0].axes[position]));
  return multiplySizes(own, termsOf(inputs[0]));
}

function requireCountable(size: Size, node: Node): void {
  const value = fixedValue(size) ?? 0;
  if (value > LARGEST_COUNT) fail(typeText(node), countProblem(size, value), node.origin);
}

/** Refuses the counts that are known now. A sized plan checks the size arguments of each kernel. */
export const checkCounts = (roots: readonly Node[]): Node[] =>
  rewrite(roots, (node, original) => {
    const terms = termsOf(original);
    const sizes = [terms, ...node.axes.map(({ size }) => size)];
    for (const size of is(node, "size") ? [node.op.size] : sizes) requireCountable(size, node);
    const isProduct = terms.terms.some(
      ({ factor, variables }) => variables.length + Number(factor > 1) > 1,
    );
    if (!isProduct) return node;
    // Adding 0 in this way makes the number of terms a size argument.
    return add(node, ir.view(apply("min", ir.size(terms), 0), node.axes, []));
  });
