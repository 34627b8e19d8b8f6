/** Methods whose data or task is not that of `method` and `graphMethod`. */
import type { LoadedData } from "../data/core/dataset.js";
import { builtInDataset } from "../data/generators/graphs.js";
import { ArcgradError } from "../ir/errors.js";
import type { TaskName } from "./context.js";
import type { Method, Traits } from "./method.js";
import { type Defaults, earlierOptions, type OptionsOf } from "./options.js";
import type { TaskSettings } from "./tasks/choose.js";
import type { Task } from "./tasks/task.js";

/** "demo" stands in for `--data`. "check" is small enough for the f64 interpreter. */
export type ExamplePurpose = "demo" | "check";

/** What a kind of method brings along: its data, and the task that builds, feeds and scores it. */
export interface Domain<Data extends LoadedData = LoadedData, D extends Defaults = Defaults> {
  readonly takes: Data["kind"];
  readonly task: TaskName;
  example(purpose: ExamplePurpose, seed: number): Data;
  /** `options.steps` is 0 here where it follows from `epochs`. The task's `build` gets the number. */
  createTask(data: Data, options: OptionsOf<D>, settings: TaskSettings): Task;
}

/** What a method runs on when it is given no data. */
export const demoData = (method?: Method): LoadedData =>
  method?.domain?.example("demo", 0) ?? builtInDataset();

export function refuseWrapping(): never {
  throw new ArcgradError("Only a method made with method() or graphMethod() can be wrapped.");
}

/** The defaults hold either `steps`, or `epochs`, from which the steps follow. */
export function domainMethod<Data extends LoadedData, Own extends Defaults, D extends Own>(
  domain: Domain<Data, Own>,
  defaults: D,
  traits: Traits<NoInfer<D>> = {},
): Method<D> {
  const { takes, task } = domain;
  const earlier = earlierOptions(defaults, traits.earlier);
  return { ...traits, defaults, earlier, takes, tasks: [task], domain, build: refuseWrapping };
}
