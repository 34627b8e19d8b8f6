/** A method's file runs without a type check, where a misspelt member would silently do nothing. */
import { requireKnown } from "../dsl/checks.js";
import { type AnyModel, phasesOf } from "./model.js";

export const OF_PHASE = [
  "loss",
  "optimizer",
  "parameters",
  "step",
  "steps",
  "stopping",
  "driver",
  "readout",
];
const OUTPUTS = ["embedding", "logits", "scoreLinks", "predict", "report", "sampler", "scores"];
const OF_MODEL = [
  "modules",
  "weights",
  "nodeTables",
  "warnings",
  "feed",
  "phases",
  ...OF_PHASE,
  ...OUTPUTS,
];

export function checkMembers(model: AnyModel): void {
  requireKnown("the model", model, OF_MODEL);
  for (const phase of phasesOf(model)) {
    // A phase that a model has inline is that whole model, also where a wrapper lists it.
    requireKnown("a phase", phase, OF_MODEL);
    requireKnown("stopping", phase.stopping ?? {}, ["patience", "watch", "every"]);
  }
}
