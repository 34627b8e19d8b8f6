import { described } from "../dsl/checks.js";
import type { Key } from "../dsl/random.js";
import { fail } from "../ir/origin.js";

/** Whether layers train, and if so where their random numbers come from. */
export type Mode = { readonly training: false } | { readonly training: true; readonly key: Key };

/** No dropout, and batch norm with its running statistics. */
export const evaluation: Mode = { training: false };

/** Dropout drawn from `key`, and batch norm with the statistics of its input. */
export const training = (key: Key): Mode => ({ training: true, key: key?.ofMode?.() ?? key });

/** The mode for the k-th part of a layer, so that parts draw independent numbers. */
export const forPart = (mode: Mode, k: number): Mode =>
  mode.training ? training(mode.key.fold(k)) : mode;

export function requireMode(operation: string, mode: Mode): void {
  if (typeof mode?.training === "boolean") return;
  const expected = "a mode such as graph.mode, training(key) or evaluation";
  fail(operation, `expected ${expected}, but got ${described(mode)}`);
}
