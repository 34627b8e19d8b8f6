/** Checks the settings that all domains share, and lets the method's own make the task. */
import { KIND_NAMES, type LoadedData } from "../../data/core/dataset.js";
import { checkCorruption } from "../../data/splits/corruption.js";
import { described, requireKnown, requireWithin } from "../../dsl/checks.js";
import { ArcgradError } from "../../ir/errors.js";
import type { TaskName } from "../context.js";
import { domainOf } from "../domains/domain-of.js";
import type { Method } from "../method.js";
import type { Defaults, OptionsOf } from "../options.js";
import type { TaskSettings } from "./settings.js";
import type { Task } from "./task.js";

function checkBatching(form: Method, { sampling, partSize }: TaskSettings): void {
  if (partSize !== undefined) requireWithin("inference", { partSize }, { from: 1, whole: true });
  if ((!sampling && !partSize) || domainOf(form).samplesNeighbours) return;
  const instead = "batchSize" in form.defaults ? " Its option batchSize sets its batches." : "";
  throw new ArcgradError(
    `Only a method on the nodes of one graph samples neighbours, and this is none.${instead}`,
  );
}

function checkTask({ takes, tasks }: Method, { name }: LoadedData, wanted?: TaskName): void {
  if (wanted === undefined || tasks.includes(wanted)) return;
  throw new ArcgradError(
    `On ${KIND_NAMES[takes]}, as ${name} is, this method has no task ${described(wanted)}. ` +
      `Choose one of: ${tasks.join(", ")}.`,
  );
}

/** Whether a run is scored when its settings do not say. */
export const isScored = (
  form: Method,
  data: LoadedData,
  { task, split, metric }: TaskSettings,
): boolean => (task ?? split ?? metric) !== undefined || domainOf(form).canScore(data);

export function createTask(
  form: Method,
  data: LoadedData,
  options: OptionsOf<Defaults>,
  settings: TaskSettings,
): Task {
  const { corrupt = {}, pretrained } = settings;
  if (settings.sampling) requireKnown("sampling", settings.sampling, ["batchSize", "fanout"]);
  checkCorruption(corrupt);
  checkBatching(form, settings);
  if (pretrained && !form.takesPretrained) {
    throw new ArcgradError(
      `This method does not start from stored weights, so it would ignore ${pretrained.name}. ` +
        "Leave them out, or give the method the trait takesPretrained.",
    );
  }
  if (settings.structure && !domainOf(form).takesStructure?.(data, settings)) {
    throw new ArcgradError(
      "The setting structure is for a method that reads the features of one whole graph, on data " +
        "that has none, and with no pretrained weights, feature noise or evasion. Leave it out.",
    );
  }
  checkTask(form, data, settings.task);
  return domainOf(form).createTask(data, options, settings);
}
