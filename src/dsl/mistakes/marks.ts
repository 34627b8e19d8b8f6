/** The mistakes that training warns of, and the objects of which one is known to be meant. */

export const MISTAKES = [
  "sharedKey",
  "sameViews",
  "fixedNoise",
  "evaluationMode",
  "untrained",
  "droppedEdges",
  "unknownOption",
  "allPairs",
] as const;

/** A kind of mistake that `train` and `check` warn of. */
export type Mistake = (typeof MISTAKES)[number];

const marks = new WeakMap<object, readonly Mistake[]>();

export const mark = (mistake: Mistake, marked: object): void =>
  void marks.set(marked, [...new Set([mistake, ...(marks.get(marked) ?? [])])]);

/** A node is marked by its origin, which its copies in a moving average or a `vmap` share. */
export const isMarked = (mistake: Mistake, marked: object): boolean =>
  marks.get(marked)?.includes(mistake) ?? false;

/** The end of a warning: how to say that it is no mistake. */
export const ifMeant = (mistake: Mistake, what: string): string =>
  `If it is meant, write deliberate("${mistake}", ${what}).`;
