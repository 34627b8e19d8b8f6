// A spreadsheet runs a cell that starts with =, +, - or @, unless an apostrophe stands before it.

/** Apostrophes that are there already count too, or =1+1 and '=1+1 would be written alike. */
const STARTS_A_FORMULA = /^'*(?:\s*[=+\-@]|[\t\r])/;
const NEGATIVE_NUMBER = /^'*-\d+(?:\.\d+)?$/;

const needsGuard = (text: string) => STARTS_A_FORMULA.test(text) && !NEGATIVE_NUMBER.test(text);

export const guarded = (text: string): string => (needsGuard(text) ? `'${text}` : text);

/** The inverse of `guarded`. */
export const unguarded = (text: string): string =>
  text[0] === "'" && needsGuard(text) ? text.slice(1) : text;

/**
 * Takes the guards off the ids of a file that has them. One bare formula shows that it has none.
 * Release 1.0 did not guard an id that starts with an apostrophe, so a known id stays as it is
 * where its unguarded form is unknown.
 */
export function unguardedIds(
  ids: readonly string[],
  isKnown: (id: string) => boolean,
): readonly string[] {
  const areGuarded =
    ids.some((id) => id[0] === "'") && ids.every((id) => id[0] === "'" || !needsGuard(id));
  if (!areGuarded) return ids;
  return ids.map((id) => (isKnown(id) && !isKnown(unguarded(id)) ? id : unguarded(id)));
}
