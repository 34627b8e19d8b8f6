import { ArcgradError } from "../../ir/errors.js";

/** The lowest and the highest value to draw. */
export type Range = readonly [low: number, high: number];

export const STANDARD_RANGE: Range = [-2, 2];

/** One more than 16, and a prime, so that no vector width or tile divides the largest size. */
export const STANDARD_LONGEST = 17;

export function requireWhole(name: string, value: number, least: number): void {
  if (Number.isInteger(value) && value >= least) return;
  throw new ArcgradError(`${name} must be a whole number, ${least} or more, but is ${value}.`);
}

export function requireRange([low, high]: Range): void {
  if (Number.isFinite(low) && Number.isFinite(high) && low <= high) return;
  throw new ArcgradError(`range must be [low, high], both finite, but is [${low}, ${high}].`);
}

/** The nearest short decimal that lies in the range. */
export const roundWithin = (value: number, digits: number, [low, high]: Range): number =>
  Math.min(Math.max(Number(value.toFixed(digits)) + 0, low), high);
