/** The warnings that a model gives itself, and the signs that training failed. */
import { measureSpread } from "../../eval/collapse.js";
import { asMatrix } from "../../graph/matrix.js";
import type { HostTensor } from "../../ir/host-tensor.js";
import type { ScoreScale } from "../domains/domain.js";
import type { AnyModel } from "../model.js";

/** A file with no type check may give one sentence in place of a list. */
export const ownWarnings = (model: AnyModel): string[] => [model.warnings ?? []].flat().map(String);

/** It has no figures, so that a caller with several seeds can tell it apart and judge their mean. */
export const FELL_BEHIND =
  "Training left the score worse than the untrained model's. Several seeds (--seeds) show whether " +
  "that is chance; if not, try other options or another method.";

export const fellBehind = (scale: ScoreScale, score: number, untrained: number): boolean =>
  scale.isLowerBetter ? score > untrained : score < untrained;

export function collapseWarnings(embedding: HostTensor): string[] {
  const { collapse } = measureSpread(asMatrix(embedding));
  return collapse ? [collapse] : [];
}
