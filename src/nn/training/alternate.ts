import { after } from "../../dsl/effects.js";
import type { Update } from "../../dsl/variable.js";
import type { TrainingStep } from "./minimize.js";

/** Makes two steps one, in which the second sees what the first has changed. It reports the first loss. */
export function alternate(first: TrainingStep, second: TrainingStep): TrainingStep {
  const values = after(
    first.updates,
    second.updates.map(({ next }) => next),
  );
  const later = second.updates.map(({ variable }, k): Update => ({ variable, next: values[k] }));
  const changedAgain = new Set(later.map(({ variable }) => variable.node));
  return {
    loss: first.loss,
    losses: [first, second].flatMap(({ loss, losses }) => losses ?? [loss]),
    updates: [
      ...first.updates.filter(({ variable }) => !changedAgain.has(variable.node)),
      ...later,
    ],
    state: [first.state, second.state],
  };
}
