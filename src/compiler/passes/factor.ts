/** x·a + x·b = x·(a + b). Gradients are full of such sums, and each rewrite saves a product. */
import { range } from "../../ir/axis.js";
import * as ir from "../../ir/build.js";
import { add, transpose } from "../../ir/math.js";
import { is, type Node } from "../../ir/node.js";
import {
  dependencyOrder,
  memoizedWalk,
  rewrite,
  topologicalOrder,
  usersOf,
} from "../../ir/traverse.js";
import { isTranspose } from "./products.js";

const isSum = (node: Node): boolean => is(node, "map") && node.op.fn === "add";

/** A product seen from one operand, with summed labels numbered by their place in that operand. */
interface Reading {
  readonly shared: Node;
  readonly sharedLabels: readonly number[];
  readonly other: Node;
  readonly otherLabels: readonly number[];
}

function readingsOf({ op, inputs, axes }: Node<"contract">): Reading[] {
  const labels = [op.left, op.right];
  return [0, 1].map((side) => {
    const renumber = (label: number): number =>
      label < axes.length ? label : axes.length + labels[side].indexOf(label);
    const [sharedLabels, otherLabels] = [side, 1 - side].map((k) => labels[k].map(renumber));
    return { shared: inputs[side], sharedLabels, other: inputs[1 - side], otherLabels };
  });
}

function join(a: Node<"contract">, b: Node<"contract">): Node<"contract"> | undefined {
  for (const first of readingsOf(a)) {
    for (const second of readingsOf(b)) {
      const order = first.otherLabels.map((label) => second.otherLabels.indexOf(label));
      const matches =
        first.shared === second.shared &&
        first.sharedLabels.join() === second.sharedLabels.join() &&
        order.length === second.otherLabels.length &&
        !order.includes(-1);
      if (!matches) continue;
      const sum = add(first.other, transpose(second.other, order));
      const output = range(a.axes.length);
      const joined = ir.contract(sum, first.otherLabels, first.shared, first.sharedLabels, output);
      return joined as Node<"contract">;
    }
  }
  return undefined;
}

/** Terms are compared in pairs, so a very long sum looks only this far back. */
const LOOK_BACK = 16;

function factorSum(terms: readonly Node[], isPrivate: (node: Node) => boolean): Node | undefined {
  const products: Node<"contract">[] = [];
  const rest: Node[] = [];
  for (const term of terms) {
    if (!is(term, "contract") || !isPrivate(term)) {
      rest.push(term);
      continue;
    }
    const recent = range(Math.min(LOOK_BACK, products.length)).map((k) => products.length - 1 - k);
    const partner = recent.find((k) => join(products[k], term));
    if (partner === undefined) products.push(term);
    else products[partner] = join(products[partner], term)!;
  }
  const remaining = [...rest, ...products];
  return remaining.length < terms.length ? remaining.reduce((a, b) => add(a, b)) : undefined;
}

function readOnce(roots: readonly Node[]): { users: Map<Node, Node[]>; once: Set<Node> } {
  const users = usersOf(topologicalOrder(roots));
  const once = new Set([...users].filter(([, own]) => own.length === 1).map(([node]) => node));
  for (const root of roots) once.delete(root);
  return { users, once };
}

/** Products that are read only through sums and a transpose are written in the transposed order. */
function absorbTransposes(roots: readonly Node[]): Node[] {
  const { once } = readOnce(roots);
  const rewritten = new Map<Node, Node>();
  return rewrite(roots, (node, original) => {
    rewritten.set(original, node);
    if (!isTranspose(node)) return node;
    const { positions } = node.op;
    const output = range(positions.length).map((position) => positions.indexOf(position));
    const termsOf = (x: Node): readonly Node[] => (isSum(x) && once.has(x) ? x.inputs : []);
    const transposed = memoizedWalk<Node, Node>(termsOf, (term, resultOf) => {
      const [x, terms] = [rewritten.get(term)!, termsOf(term).map(resultOf)];
      if (terms.some((each) => !is(each, "view"))) return add(terms[0], terms[1]);
      if (!is(x, "contract") || !once.has(term)) return transpose(x, output);
      return ir.contract(x.inputs[0], x.op.left, x.inputs[1], x.op.right, output);
    });
    rewritten.set(original, transposed(original.inputs[0]));
    return rewritten.get(original)!;
  });
}

export function factorProducts(unabsorbed: readonly Node[]): Node[] {
  const roots = absorbTransposes(unabsorbed);
  const { users, once } = readOnce(roots);
  const rewrittenOnce = new Set<Node>();
  const sharedAfterAll = new Set<Node>();
  const isPrivate = (node: Node): boolean => rewrittenOnce.has(node) && !sharedAfterAll.has(node);

  function termsOf(sum: Node): Node[] {
    const isInner = (node: Node): boolean => node === sum || (isSum(node) && isPrivate(node));
    const inner = dependencyOrder([sum], (node) => node.inputs.filter(isInner));
    return inner.flatMap((node) => node.inputs.filter((input) => !isInner(input)));
  }

  return rewrite(roots, (node, original) => {
    const isOuterSum = isSum(node) && !(once.has(original) && isSum(users.get(original)![0]));
    const result = (isOuterSum && factorSum(termsOf(node), isPrivate)) || node;
    // Two nodes that were each read once can be rewritten into the same one.
    (once.has(original) && !rewrittenOnce.has(result) ? rewrittenOnce : sharedAfterAll).add(result);
    return result;
  });
}
