/** Methods whose data or task is not that of `method` and `graphMethod`. */
import { KIND_NAMES, type LoadedData } from "../../data/core/dataset.js";
import { describeCorruption } from "../../data/splits/corruption.js";
import { ArcgradError } from "../../ir/errors.js";
import type { TaskName } from "../context.js";
import { type Domain, PERCENT } from "./domain.js";
import { type Method, type Traits, TRAITS } from "../method.js";
import { type Defaults, earlierOptions } from "../options.js";

/** What a domain with a single task must say. By default it is always scored, in percent. */
export interface DomainParts<Data extends LoadedData, D extends Defaults>
  extends
    Pick<Domain<Data, D>, "example" | "createTask">,
    Partial<Pick<Domain<Data, D>, "scale" | "canScore">> {
  readonly takes: Data["kind"];
  readonly task: TaskName;
}

export function refuseWrapping(): never {
  throw new ArcgradError("Only a method made with method() or graphMethod() can be wrapped.");
}

/** The defaults hold either `steps`, or `epochs`, from which the steps follow. */
export function domainMethod<Data extends LoadedData, Own extends Defaults, D extends Own>(
  { takes, task, ...parts }: DomainParts<Data, Own>,
  defaults: D,
  traits: Traits<NoInfer<D>> = {},
): Method<D> {
  const domain: Domain<Data, Own> = {
    traits: TRAITS,
    scale: PERCENT,
    demoName: `generated data, ${KIND_NAMES[takes]}`,
    canScore: () => true,
    ...parts,
    createTask(data, options, settings) {
      if (settings.svm || describeCorruption(settings.corrupt ?? {}).length > 0) {
        throw new ArcgradError(`The task ${task} takes neither noise nor an SVM. Leave them out.`);
      }
      if (settings.metric) {
        throw new ArcgradError(`The task ${task} has a score of its own. Leave out the metric.`);
      }
      return parts.createTask(data, options, settings);
    },
  };
  const earlier = earlierOptions(defaults, traits.earlier);
  return { ...traits, defaults, earlier, takes, tasks: [task], domain, build: refuseWrapping };
}
