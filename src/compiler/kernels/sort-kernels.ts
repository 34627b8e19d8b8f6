import { axis, elementCount, sizedAxis } from "../../ir/axis.js";
import * as ir from "../../ir/build.js";
import { is, type Node } from "../../ir/node.js";
import { ONE, subtractSizes, ZERO } from "../../ir/size.js";
import type { BuiltKernel } from "./build-kernel.js";
import type { Storage } from "./element-builder.js";

/** The kernel for an `argsort` or a `starts` node. */
export function buildSortKernel(node: Node, { homeOf }: Storage): BuiltKernel {
  const inputs = node.inputs.map(homeOf);
  const { axes, dtype } = inputs[0];
  const isSort = is(node, "argsort");
  const scratchAxes = [axis("copy", 3), sizedAxis("item", elementCount(axes))];
  const written = isSort ? [node, ir.alias(ir.constant(0, "i32", scratchAxes))] : [node];
  const buffers = [...inputs, ...written];
  const sizes = isSort
    ? [elementCount(axes.slice(0, -1)), axes[axes.length - 1].size]
    : [axes[0].size, subtractSizes(node.axes[0].size, ONE)];
  const bindings = buffers.map((x) => ({ dtype: x.dtype, written: written.includes(x) }));
  const kind = isSort ? "sort" : "starts";
  const key = `${kind} ${dtype}`;
  const kernel = { kind, key, bindings, sizeCount: sizes.length } as const;
  return { kernel, key, buffers, sizes, flops: ZERO };
}
