import { batch, placeholder } from "../autodiff/batch.js";
import { type Axis, axisText } from "../ir/axis.js";
import * as ir from "../ir/build.js";
import { type Node, typeText } from "../ir/node.js";
import { fail } from "../ir/origin.js";
import { Tensor } from "./tensor.js";
import { flattenTree, mapTree, type Tree } from "./tree.js";
import type { DType, Names } from "./types.js";

/** A tree of the same form whose tensors have the axis `N` in front. */
export type Batched<T, N extends string> = Tree extends T
  ? Tree
  : T extends Tensor<infer A extends Names, infer D extends DType>
    ? Tensor<[N, ...A], D>
    : { -readonly [K in keyof T]: Batched<T[K], N> };

/**
 * Turns a function of one item into a function of many, which lie along the first axis of every
 * argument and result. What `f` captures is shared by all items. It nests, and composes with `grad`.
 */
export function vmap<Args extends Tree[], Out extends Tree, N extends string>(
  f: (...args: Args) => Out,
  along: Axis<N>,
): (...args: { [K in keyof Args]: Batched<Args[K], N> }) => Batched<Out, N>;
export function vmap(f: (...args: Tree[]) => Tree, along: Axis): unknown {
  if (!along?.size) fail("vmap", "give the axis of the items, as in vmap(f, sample)");
  return (...args: Tree[]) => {
    const batches = new Map<Node, Node>();
    const items = mapTree("vmap", args, ({ node }) => {
      if (node.axes[0] !== along) {
        const problem = `each argument must start with ${axisText(along)}, unlike ${typeText(node)}`;
        fail("vmap", `${problem}; transpose it, or let the function capture it if it is shared`);
      }
      const item = placeholder(ir.withAxes(node, node.axes.slice(1)));
      batches.set(item, node);
      return new Tensor(item);
    });
    const { tensors, rebuild } = flattenTree("vmap", f(...items));
    const outputs = tensors.map(({ node }) => node);
    return rebuild(batch(outputs, batches, along).map((node) => new Tensor(node)));
  };
}
