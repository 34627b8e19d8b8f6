import type { Kernel, ProductKernel } from "../../../compiler/loop-ir.js";
import { writeSearch } from "../search.js";
import type { Routine } from "../values.js";
import { writeLoops } from "./loops.js";
import { writeDirect } from "./products.js";
import { writeSort, writeStarts } from "./sort.js";
import { isStaged, writeStaged } from "./staged-product.js";
import { widen } from "./widen.js";
import { type Grid, ThreadWriter, type Workgroups } from "./writer.js";

const writeProduct = (out: ThreadWriter<ProductKernel>): Grid =>
  isStaged(out) ? writeStaged(out) : writeDirect(out);

const writers = {
  loop: writeLoops,
  product: writeProduct,
  sort: writeSort,
  starts: writeStarts,
  search: writeSearch,
};

/** What each thread does, as a routine of the launch, `group`, `thread` and the buffers. */
export function lowerToThreads(kernel: Kernel, machine: Workgroups): Grid & { main: Routine } {
  const out = new ThreadWriter("main", kernel, machine);
  const grid = (writers[kernel.kind] as (out: ThreadWriter) => Grid)(out);
  return { ...grid, main: widen(out.finish()) };
}
