/** A method's file runs without a type check, where a misspelt member would silently do nothing. */
import { requireKnown } from "../dsl/checks.js";
import type { AnyModel } from "./model.js";

const OF_PHASE = [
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
const OF_MODEL = ["modules", "weights", "feed", "phases", ...OF_PHASE, ...OUTPUTS];

export function checkMembers(model: AnyModel): void {
  requireKnown("the model", model, OF_MODEL);
  const phases = "phases" in model ? model.phases : [];
  // A wrapper lists a whole model as a phase, if that has its one phase inline.
  for (const phase of phases) requireKnown("a phase", phase, OF_MODEL);
  for (const { stopping } of "phases" in model ? phases : [model]) {
    requireKnown("stopping", stopping ?? {}, ["patience", "watch", "every"]);
  }
}
