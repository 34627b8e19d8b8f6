/** The mistakes that show in a model's expressions. Looking for them computes nothing, and changes none. */
import type { Prepared } from "../../prepare.js";
import { announce } from "../mistakes.js";
import { allPairsWarnings } from "./all-pairs.js";
import { droppedEdgeWarnings } from "./dropped-edges.js";
import { fixedNoiseWarnings, sharedDraws, sharedKeyWarnings } from "./keys.js";
import { sameViewWarnings } from "./same-views.js";
import { Survey } from "./survey.js";
import { hasDriver, modeWarnings, untrainedWarnings } from "./untrained.js";

/**
 * Announces what is sure before the first step. The result gives all the warnings, and is for after
 * the steps, when it is known what the drivers changed.
 */
export function reviewModel({ form, task, instance }: Prepared): () => string[] {
  const survey = new Survey(instance);
  const shared = sharedDraws(survey);
  const sharedNumbers = shared.map(([{ numbers }]) => numbers);
  const ofEdges = droppedEdgeWarnings(survey);
  const sure = [
    ...sharedKeyWarnings(shared),
    // Views are also equal when their one difference is ignored, and that is the mistake to name.
    ...(ofEdges.length > 0 ? ofEdges : sameViewWarnings(survey, sharedNumbers)),
    ...fixedNoiseWarnings(survey),
    ...(task.graph ? allPairsWarnings(survey, Object.keys(task.lengths)) : []),
  ];
  // A model without phases, or a backbone that waits for stored weights, is not meant to learn.
  const awaitsWeights = form.takesPretrained && !instance.model.weights?.length;
  const unreached = (): string[] =>
    instance.phases.length === 0 || awaitsWeights
      ? []
      : [...modeWarnings(survey), ...untrainedWarnings(survey)];
  const early = hasDriver(survey) ? undefined : unreached();
  announce(form, [...instance.notebook.ignored, ...sure, ...(early ?? [])]);
  return () => {
    const all = [...new Set([...instance.notebook.ignored, ...sure, ...(early ?? unreached())])];
    announce(form, all);
    return all;
  };
}
