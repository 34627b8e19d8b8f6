import { axis, range } from "./axis.js";
import * as ir from "./build.js";
import { equal, select } from "./math.js";
import type { Node } from "./node.js";

const PART = axis("part", 3);

/**
 * For each element of `wanted`, the last place after `first` and up to `last` at which `sorted` is at
 * most that, or else `first`. Both bounds are indices into `sorted`, which ascends between them.
 */
export function lastAtMost(sorted: Node, first: Node, last: Node, wanted: Node): Node {
  const axes = [PART, ...wanted.axes];
  const parts = [first, last, wanted].map((x) => ir.view(x, axes, range(x.axes.length, 1)));
  const part = ir.iota(axes, 0);
  const queries = parts.reduce((earlier, next, k) => select(equal(part, k), next, earlier));
  return ir.search(sorted, queries);
}
