import type { Key } from "../dsl/random.js";

/** Whether layers train, and if so where their random numbers come from. */
export type Mode = { readonly training: false } | { readonly training: true; readonly key: Key };

export const evaluation: Mode = { training: false };

export const training = (key: Key): Mode => ({ training: true, key });

/** The mode for the k-th part of a layer, so that parts draw independent numbers. */
export const forPart = (mode: Mode, k: number): Mode =>
  mode.training ? training(mode.key.fold(k)) : mode;
