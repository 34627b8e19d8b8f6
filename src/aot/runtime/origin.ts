/** Takes the place of src/ir/origin.ts in a bundle, whose tensors come from no line of source. */
import { ArcgradError } from "../../ir/errors.js";
import type * as library from "../../ir/origin.js";

export const userLine: typeof library.userLine = () => undefined;

export const currentOrigin: typeof library.currentOrigin = () => ({});

export function fail(operation: string, problem: string): never {
  throw new ArcgradError(`${operation}: ${problem}`);
}
