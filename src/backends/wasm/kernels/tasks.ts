/** How a kernel is called, and how its work is cut into tasks. */
import { smaller } from "../assembler/instructions.js";
import { constant, type Func, type Value } from "../assembler/value.js";
import type { KernelWriter } from "./kernel-writer.js";

export interface KernelCode {
  /** `(call) → f32`: about how many instructions the launch takes. */
  readonly cost: Func;
  /** `(call, scratch, task, tasks)`: does one share. No result depends on the number of shares. */
  readonly run: Func;
}

export interface Task {
  readonly scratch: Value;
  readonly task: Value;
  readonly tasks: Value;
}

/** Declares the parameters of `run` that follow the call. */
export function taskOf(out: KernelWriter): Task {
  const [scratch, task, tasks] = out.takes("scratch", "task", "tasks");
  return { scratch, task, tasks };
}

/** The first of a task's equal share of `units`, and the first of the next task's. */
export function shareOf(out: KernelWriter, { task, tasks }: Task, count: Value): Value[] {
  const units = out.let("units", count);
  const firstOf = (t: Value): Value =>
    units
      .div(tasks)
      .mul(t)
      .add(smaller(t, units.rem(tasks)));
  return [out.let("first", firstOf(task)), out.let("end", firstOf(task.add(1)))];
}

/** Ends a `cost` function. The factors are multiplied as floats, which do not overflow. */
export function finishCost(out: KernelWriter, instructions: number, ...factors: Value[]): Func {
  const floats = factors.map((factor) => (factor.isFloat ? factor : factor.toFloat()));
  out.return(floats.reduce((a, b) => a.mul(b), constant("f32", instructions)));
  return out.finish();
}
