/** Kernels for a runtime that only counts out tasks. Each finds its own share of the work. */
import type { Kernel } from "../../../compiler/loop-ir.js";
import { KernelWriter } from "../points.js";
import { load, min, pointer, remainder, type Routine, type Value } from "../values.js";
import type { Writer } from "../writer.js";
import { productCost, productWork } from "./packed-product.js";
import type { Processor, Work } from "./schedule.js";
import { isProduct, workOf } from "./work.js";

export interface TaskRoutines {
  /** `(call) → f32`: about how many instructions the launch takes. */
  readonly cost: Routine;
  /** `(call, scratch, task, tasks)`: does one share. No result depends on the number of shares. */
  readonly run: Routine;
}

/** The first unit of a task. Tasks have equal numbers of units or, with segments, of edges. */
function firstUnit(out: Writer, { units, segments }: Work, task: Value, tasks: Value): Value {
  const shareOf = (n: Value) =>
    n
      .div(tasks)
      .mul(task)
      .add(min(task, remainder(n, tasks)));
  if (!segments) return shareOf(units);
  const [starts, count, unitsPerSegment] = segments;
  const weightBefore = (segment: Value): Value => load(starts, segment).add(segment);
  const wanted = shareOf(weightBefore(count));
  return out.search(0, count, (middle) => weightBefore(middle).lt(wanted)).mul(unitsPerSegment);
}

export function lowerToTasks(kernel: Kernel, name: string, machine: Processor): TaskRoutines {
  const [run, cost] = [name, `${name}_cost`].map((each) => new KernelWriter(each, kernel, machine));
  const scratch = run.parameter("scratch", pointer("f32"));
  const [task, tasks] = run.takes("task", "tasks");
  const work = isProduct(run) ? productWork(run, scratch, tasks) : workOf(run);
  work.write(firstUnit(run, work, task, tasks), firstUnit(run, work, task.add(1), tasks));
  return {
    cost: cost.finish(isProduct(cost) ? productCost(cost) : workOf(cost).cost),
    run: run.finish(),
  };
}
