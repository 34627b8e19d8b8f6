import fc from "fast-check";
import type { Trial } from "./trial.js";

/** Something to check: where its inputs come from, and how it is built on one. */
export interface Subject<Input = unknown> {
  /** Tells the forms of a method apart. */
  readonly form?: string;
  /** The options that were made small for the check. */
  readonly options?: Readonly<Record<string, unknown>>;
  readonly inputs: fc.Arbitrary<Input> | Input;
  /** Throws an ArcgradError for an input that the subject does not take. */
  build(input: Input, seed: number): Promise<Trial>;
  describe(input: Input): string;
}

/** By its methods, since the user's copy of fast-check may not be ours. */
export const isArbitrary = <T>(value: fc.Arbitrary<T> | T): value is fc.Arbitrary<T> =>
  typeof value === "object" && value !== null && "generate" in value && "shrink" in value;

export const arbitraryOf = <T>(inputs: fc.Arbitrary<T> | T): fc.Arbitrary<T> =>
  isArbitrary(inputs) ? inputs : fc.noShrink(fc.constant(inputs));
