import { BackendError } from "../ir/errors.js";

export const MOST_THREADS = 256;

/** The threads that the caller or ARCGRAD_THREADS asks for, if either does. */
export function askedThreads(asked?: number): number | undefined {
  const text = `${asked ?? globalThis.process?.env?.ARCGRAD_THREADS ?? ""}`;
  if (!text) return undefined;
  if (/^[1-9]\d{0,3}$/.test(text)) return Math.min(Number(text), MOST_THREADS);
  const name = asked === undefined ? "ARCGRAD_THREADS" : "The number of threads";
  throw new BackendError(`${name} must be a whole number from 1 to 9999, not "${text}".`);
}
