/** Options that nothing reads, for the functions that let them pass in 1.0 and so cannot refuse them. */
import { currentOrigin, userLine } from "../../ir/origin.js";
import { listed, quoted } from "../../ir/quote.js";
import type { AllNames, NameOf } from "../checks.js";
import { isMarked } from "./marks.js";
import { note } from "./notebook.js";

/** The number of letters to add, drop or change (Levenshtein 1966). */
function editDistance(a: string, b: string): number {
  let row = Array.from({ length: b.length + 1 }, (_, k) => k);
  for (const letter of a) {
    const next = [row[0] + 1];
    for (let k = 0; k < b.length; k++) {
      next.push(Math.min(next[k] + 1, row[k + 1] + 1, row[k] + Number(letter !== b[k])));
    }
    row = next;
  }
  return row[b.length];
}

const plain = (name: string): string => name.toLowerCase().replaceAll("_", "");

/** The known name that `name` is a misspelling of, or failing that a longer or shorter form of. */
function nearest(
  name: string,
  known: readonly string[],
  onlyMisspelt: boolean,
): string | undefined {
  const own = plain(name);
  const distance = (other: string): number => editDistance(own, plain(other));
  const sorted = known.toSorted((a, b) => distance(a) - distance(b));
  const slips = onlyMisspelt ? 1 : 2;
  if (distance(sorted[0]) <= Math.min(slips, own.length / 2)) return sorted[0];
  const holds = (long: string, short: string): boolean => short.length > 2 && long.includes(short);
  if (onlyMisspelt) return undefined;
  return sorted.find((other) => holds(own, plain(other)) || holds(plain(other), own));
}

const REMEMBERED = 8;
let ofMethods: readonly object[] = [];

/** A method may hand all its options to a part, which picks its own. */
export function rememberMethodOptions(options: object): void {
  ofMethods = [options, ...ofMethods].slice(0, REMEMBERED);
}

function stemsFromMethod(given: object, unknown: readonly string[]): boolean {
  return ofMethods.some((options) => {
    const isCopied = (name: string): boolean =>
      name in options && Reflect.get(options, name) === Reflect.get(given, name);
    const names = Object.keys(options);
    const hasAll = names.length > 1 && names.every((name) => name in given);
    return options === given || hasAll || unknown.filter(isCopied).length > 1;
  });
}

/** As a process warning named `ArcgradWarning`, or on a browser's console. */
export function emitWarning(text: string): void {
  if (typeof globalThis.process?.emitWarning !== "function") console.warn(text);
  else globalThis.process.emitWarning(text, "ArcgradWarning");
}

const emitted = new Set<string>();

/**
 * Warns of each member that `operation` does not read. As for `requireKnown`, the type decides the
 * names. `isShared` is for a function that is meant to pick from a larger object of settings.
 */
export function warnUnknown<T extends object, const List extends readonly NameOf<T>[]>(
  operation: string,
  given: T,
  names: AllNames<NoInfer<T>, List>,
  { isShared = false } = {},
): void {
  if (given === null || given === undefined) return;
  const known: readonly string[] = names;
  const say = (problem: string): void => {
    const line = userLine(currentOrigin());
    const text = `${operation}${line ? ` (at ${line})` : ""} ${problem}`;
    if (note("ignored", text) || emitted.has(text)) return;
    emitted.add(text);
    emitWarning(text);
  };
  if (typeof given !== "object" || Array.isArray(given)) {
    return say(`ignores ${quoted(given)}. Give an object with any of: ${listed(known)}.`);
  }
  const unknown = Object.keys(given).filter(
    (name) => !known.includes(name) && Reflect.get(given, name) !== undefined,
  );
  if (unknown.length === 0 || isMarked("unknownOption", given)) return;
  const isLarger = stemsFromMethod(given, unknown) || (isShared && unknown.length > 1);
  for (const name of unknown) {
    const meant = nearest(name, known, isLarger);
    if (isLarger && (!meant || meant in given)) continue;
    const guess = meant ? ` Did you mean ${quoted(meant)}?` : "";
    say(
      `has no option ${quoted(name)}, and ignores it.${guess} Its options are: ${listed(known)}.`,
    );
  }
}
