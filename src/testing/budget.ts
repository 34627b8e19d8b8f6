/** Shares the time of a check among its properties. */

/** Times as `performance.now()` gives them. */
export interface Deadlines {
  /** From here on, a property that has a verdict tries no further input. */
  readonly own: number;
  /** The end of the whole check. */
  readonly last: number;
}

/**
 * Makes the function that gives each of `parts` its deadlines in turn. A part may take all the time
 * that is left, but for half an equal share for each later one.
 */
export function shareTime(seconds: number, parts: number): () => Deadlines {
  const last = performance.now() + 1000 * seconds;
  const reserve = Number.isFinite(seconds) ? (1000 * seconds) / (2 * parts) : 0;
  let later = parts;
  return () => ({ own: last - reserve * --later, last });
}

export const isPast = (deadline: number): boolean => performance.now() >= deadline;
