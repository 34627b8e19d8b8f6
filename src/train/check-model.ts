/** A method's file runs without a type check, where a misspelt member would silently do nothing. */
import { namesOf, requireAmong, requireKnown } from "../dsl/checks.js";
import { type AnyModel, type Phase, phasesOf } from "./model.js";

export const OF_PHASE: readonly string[] = namesOf<Phase>()([
  "loss",
  "optimizer",
  "parameters",
  "step",
  "steps",
  "stopping",
  "driver",
  "readout",
]);
const OF_ANY_MODEL = namesOf<Omit<AnyModel, keyof Phase>>()([
  "modules",
  "weights",
  "nodeTables",
  "warnings",
  "feed",
  "embedding",
  "logits",
  "scoreLinks",
  "predict",
  "report",
]);
/** Those of a generator and of a recommender. */
const OF_OTHER_TASKS = ["sampler", "scores"];
const OF_MODEL = [...OF_ANY_MODEL, "phases", ...OF_PHASE, ...OF_OTHER_TASKS];

export function checkMembers(model: AnyModel): void {
  requireAmong("the model", model, OF_MODEL);
  for (const phase of phasesOf(model)) {
    // A phase that a model has inline is that whole model, also where a wrapper lists it.
    requireAmong("a phase", phase, OF_MODEL);
    if (phase.stopping) requireKnown("stopping", phase.stopping, ["patience", "watch", "every"]);
  }
}
