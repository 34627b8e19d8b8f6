import type { Kernel, LoopKernel, ProductKernel } from "../../../compiler/loop-ir.js";
import type { KernelWriter } from "../points.js";
import { searchWork } from "../search.js";
import { loopWork } from "./loops.js";
import type { Processor, Work } from "./schedule.js";
import { sortWork, startsWork } from "./sort.js";

type Out<K extends Kernel = Kernel> = KernelWriter<K, Processor>;

export const isProduct = (out: Out): out is Out<ProductKernel> => out.kernel.kind === "product";

/** For any kernel but a product. */
export function workOf(out: Out): Work {
  const { kind } = out.kernel;
  if (kind === "sort") return sortWork(out);
  if (kind === "search") return searchWork(out);
  return kind === "starts" ? startsWork(out) : loopWork(out as Out<LoopKernel>);
}
