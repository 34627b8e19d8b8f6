// One id written in two ways would make two nodes.
import { quote } from "../files/file-error.js";
import { NodeIndex } from "./node-index.js";
import type { Remarks } from "./remarks.js";

const PLAIN_WHOLE = /^(?:0|-?[1-9]\d*)$/;
const NUMBER = /^[+-]?\d+(?:\.\d*)?(?:e[+-]?\d+)?$/i;
/** As pandas writes a column of whole numbers that once had a gap. */
const WITH_ZERO_FRACTION = /^(0|-?[1-9]\d*)\.0+$/;
/** As NumPy's savetxt writes every number, and R and spreadsheets the large ones. */
const SCIENTIFIC = /^-?\d(?:[.,](\d+))?e\+(\d+)$/i;
/** R writes 1.25e+08 only where that is exact. Those who round keep more digits than that. */
const MOST_EXACT_DECIMALS = 2;
const WORD_FOR_A_GAP = /^(?:NA|N\/A|NaN|nan|NULL|None|<NA>|\\N)$/;
const ODD_SPACES = /[\u00a0\u2000-\u200a\u202f]/g;
const INVISIBLE = /[\u00ad\u200b\u200e\u200f\u2060\ufeff]/g;
/** Only an id with one of these can differ from its loose form. */
const MAY_VARY = /[^a-z\d_@:/ -]| {2}|^0\d/;

function isRounded(id: string): boolean {
  const [, decimals = "", exponent] = SCIENTIFIC.exec(id) ?? [];
  if (exponent === undefined) return false;
  const hasLostDigits = decimals.length > MOST_EXACT_DECIMALS && decimals.length < Number(exponent);
  return hasLostDigits || Math.abs(Number(id.replace(",", "."))) > Number.MAX_SAFE_INTEGER;
}

/** The plain digits of a whole number in any of its exact spellings. */
export function wholeNumberIn(id: string): string | undefined {
  if (PLAIN_WHOLE.test(id)) return id;
  if (!SCIENTIFIC.test(id)) return WITH_ZERO_FRACTION.exec(id)?.[1];
  return Number.isInteger(Number(id)) && !isRounded(id) ? String(Number(id)) : undefined;
}

/** Without fractions of zero, unless some ids show that the digits matter, as 1.1 and 007 do. */
function asWholeNumbers(ids: readonly string[]): readonly string[] {
  const odd = ids.filter((id) => NUMBER.test(id) && !PLAIN_WHOLE.test(id));
  if (odd.length === 0 || !odd.every(wholeNumberIn)) return ids;
  return ids.map((id) => wholeNumberIn(id) ?? id);
}

const asSeen = (id: string) => id.replace(ODD_SPACES, " ").replace(INVISIBLE, "");

/** Where two ids cannot be told apart by eye, both take the plain spelling. */
function asSeenIfRepeated(place: string, ids: readonly string[]): readonly string[] {
  if (!ids.some((id) => /[^ -~]/.test(id) && asSeen(id) !== id)) return ids;
  const index = new NodeIndex(place);
  const counts = new Int32Array(ids.length);
  const numbers = ids.map((id) => index.add(asSeen(id)));
  for (const number of numbers) counts[number]++;
  if (index.size === ids.length) return ids;
  return ids.map((id, node) => (counts[numbers[node]] > 1 ? asSeen(id) : id));
}

const looseForm = (id: string) =>
  (wholeNumberIn(id) ?? id)
    .normalize("NFKC")
    .toLowerCase()
    .replace(/\.$/, "")
    .replace(/\s+/g, " ")
    .replace(/^0+(?=\d+$)/, "");

/** The first two ids that differ only in letter case or width, in spaces, zeros or a last dot. */
export function findLookalikes(
  place: string,
  ids: readonly string[],
): [string, string] | undefined {
  const varying = ids.filter((id) => MAY_VARY.test(id));
  const forms = new NodeIndex(place);
  for (const [position, id] of varying.entries()) {
    const first = forms.add(looseForm(id));
    if (first < position) return [varying[first], id];
  }
  const plain = forms.size > 0 && ids.find((id) => !MAY_VARY.test(id) && forms.find(id) >= 0);
  return plain ? [plain, varying[forms.find(plain)]] : undefined;
}

/** Random codes of one length, such as those of short links, use both cases on purpose. */
const areCodes = (ids: readonly string[]) =>
  ids.every((id) => id.length === ids[0].length) &&
  4 * ids.filter((id) => /[a-z][A-Z]/.test(id)).length > ids.length;

/**
 * Merges the spellings that are certainly one id, and warns of those that may be. Renumbers each of
 * `references` in place to match.
 */
export function mergeSpellings(
  place: string,
  stored: string[],
  references: readonly Int32Array[],
  { notes, warnings }: Remarks,
): string[] {
  if (stored.every((id) => PLAIN_WHOLE.test(id))) return stored;
  const respelled = asSeenIfRepeated(place, asWholeNumbers(stored));
  let ids = stored;
  if (respelled !== stored) {
    const index = new NodeIndex(place);
    const numbers = Int32Array.from(respelled, (id) => index.add(id));
    for (const nodes of references) nodes.forEach((node, at) => (nodes[at] = numbers[node]));
    const changed = stored.findIndex((id, node) => id !== respelled[node]);
    const shown = quote(stored[changed]).replace(/[^ -~]/g, (mark) =>
      asSeen(mark) === mark ? mark : `\\u${mark.charCodeAt(0).toString(16).padStart(4, "0")}`,
    );
    notes.push(`Ids of ${place} such as ${shown} were read as ${quote(respelled[changed])}.`);
    ids = index.ids;
  }

  const rounded = ids.find(isRounded);
  if (rounded) {
    warnings.push(
      `Ids of ${place} such as ${quote(rounded)} were rounded when the file was saved, so ` +
        "different nodes may have become one. Export the ids again, as text.",
    );
  }
  const gap = ids.find((id) => WORD_FOR_A_GAP.test(id));
  // NA is Namibia, among other codes of its length.
  if (gap && !ids.every((id) => id.length === gap.length && id === id.toUpperCase())) {
    warnings.push(
      `In ${place}, the id ${quote(gap)} was read as a node. If it stands for a missing value, ` +
        "remove its rows, since it joins nodes that have nothing in common.",
    );
  }
  const lookalikes = areCodes(ids) ? undefined : findLookalikes(place, ids);
  if (lookalikes) {
    warnings.push(
      `In ${place}, the ids ${lookalikes.map(quote).join(" and ")} look alike, but count as ` +
        "different nodes. If they are one, write them alike.",
    );
  }
  return ids;
}

/** The ids of another file in the spelling that the graph has for them, as `1` for `1.0`. */
export function spelledAs(known: NodeIndex, ids: readonly string[]): readonly string[] {
  const countKnown = (some: readonly string[]) => some.filter((id) => known.find(id) >= 0).length;
  const matches = countKnown(ids);
  if (matches === ids.length) return ids;
  const whole = asWholeNumbers(ids);
  if (whole !== ids && countKnown(whole) > matches) return whole;
  const seen = new NodeIndex("", known.ids.map(asSeen));
  if (seen.size < known.size) return ids;
  return ids.map((id) => known.ids[seen.find(asSeen(id))] ?? id);
}
