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

/** A note and no warning: the score means what it seems to, but a better one is easy to have. */
export function baselineNote(
  method: string,
  scale: ScoreScale,
  score: number,
  baseline?: { readonly name: string; readonly test: number },
): string | undefined {
  if (!baseline) return undefined;
  const [own, other] = [score, baseline.test].map((each) => Number(each.toFixed(scale.decimals)));
  if (!fellBehind(scale, own, other)) return undefined;
  const advice =
    method === "auto"
      ? "`arcgrad compare auto --seeds 5` shows whether that is chance."
      : "Try the method `auto`, or set several side by side with `arcgrad compare`.";
  return `A quick classical baseline (${baseline.name}) scores better here. ${advice}`;
}

export function collapseWarnings(embedding: HostTensor): string[] {
  const { collapse } = measureSpread(asMatrix(embedding));
  return collapse ? [collapse] : [];
}
