import { axis, elementCount, sizedAxis } from "../../ir/axis.js";
import * as ir from "../../ir/build.js";
import { is, type Node } from "../../ir/node.js";
import { ONE, subtractSizes, ZERO } from "../../ir/size.js";
import type { BuiltKernel } from "./build-kernel.js";
import type { Storage } from "./element-builder.js";

/** The kernel for an `argsort`, a `search` or a `starts` node. */
export function buildSortKernel(node: Node, { homeOf }: Storage): BuiltKernel {
  const inputs = node.inputs.map(homeOf);
  const { axes, dtype } = inputs[0];
  const isSort = is(node, "argsort");
  const scratchAxes = [axis("copy", 3), sizedAxis("item", elementCount(axes))];
  const written = isSort ? [node, ir.alias(ir.constant(0, "i32", scratchAxes))] : [node];
  const buffers = [...inputs, ...written];
  const kind = isSort ? "sort" : is(node, "search") ? "search" : "starts";
  const sizes = {
    sort: () => [elementCount(axes.slice(0, -1)), axes[axes.length - 1].size],
    search: () => [elementCount(node.axes)],
    starts: () => [axes[0].size, subtractSizes(node.axes[0].size, ONE)],
  }[kind]();
  const bindings = buffers.map((x) => ({ dtype: x.dtype, written: written.includes(x) }));
  const key = `${kind} ${dtype}`;
  const kernel = { kind, key, bindings, sizeCount: sizes.length } as const;
  return { kernel, key, buffers, sizes, flops: ZERO };
}
