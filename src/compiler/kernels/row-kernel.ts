import { axis } from "../../ir/axis.js";
import type { Node } from "../../ir/node.js";
import { ZERO } from "../../ir/size.js";
import type { BuiltKernel } from "./build-kernel.js";
import { ElementBuilder, type Storage } from "./element-builder.js";

/** The kernel for a `putRows` node. It touches no other row of the table. */
export function buildRowKernel(node: Node, storage: Storage): BuiltKernel {
  const [, rows, values] = node.inputs;
  const build = new ElementBuilder(storage);
  // A guard may not depend on the last loop, so a table of single numbers gets one more.
  const looped = values.axes.length > 1 ? values.axes : [...values.axes, axis("one", 1)];
  const loops = looped.map((each) => build.loop(each));
  const at = values.axes.map((_, position) => loops[position].counter);
  const row = build.element(rows, [at[0]]);
  const guard = build.call("lessEqual", build.literal(0), row);
  const value = build.element(values, at);
  const offset = build.offset(at.with(0, row), node.axes);
  const stores = [{ binding: build.bind(node, true), offset, value }];
  const { bindings, buffers, sizes } = build;
  const key = `putRows ${loops.map(({ extent }) => build.idOf(extent))} ${build.signature}`;
  const kernel = { kind: "loop", key, loops, guard, stores, bindings } as const;
  return { kernel: { ...kernel, sizeCount: sizes.length }, key, buffers, sizes, flops: ZERO };
}
