/** One thing that speaks for a reading of a table, or with a negative weight against it. */
export interface Sign {
  readonly weight: number;
  /** A clause for a message. */
  readonly says: string;
}

/** A reading with this much evidence is taken without a warning. */
export const CLEAR = 3;
/** With less, it is not taken at all. */
export const LIKELY = 2;

export const signIf = (holds: unknown, weight: number, says: string): Sign[] =>
  holds ? [{ weight, says }] : [];

export const weightOf = (signs: readonly Sign[]): number =>
  signs.reduce((sum, { weight }) => sum + weight, 0);

const clauses = (signs: readonly Sign[]) => signs.map(({ says }) => says).join(", and ");

export const reasonsFor = (signs: readonly Sign[]): string =>
  clauses(signs.filter(({ weight }) => weight > 0));

export const reasonsAgainst = (signs: readonly Sign[]): string =>
  clauses(signs.filter(({ weight }) => weight < 0));
