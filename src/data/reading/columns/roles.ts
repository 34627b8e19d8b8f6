// The names by which columns are recognised, in order of preference.
import { fileError, quote, quoteAll } from "../../files/file-error.js";
import { type FlagName, flagOf } from "../load-options.js";

const END_PAIRS = [
  ["source", "target"],
  ["sourceid", "targetid"],
  ["sourcenode", "targetnode"],
  ["source", "destination"],
  ["src", "dst"],
  ["src", "dest"],
  ["src", "tgt"],
  ["src", "trg"],
  ["from", "to"],
  ["fromid", "toid"],
  ["fromnode", "tonode"],
  ["fromnodeid", "tonodeid"],
  ["startid", "endid"],
  ["origin", "destination"],
  ["sender", "receiver"],
  ["sender", "recipient"],
  ["citing", "cited"],
];
/** These could be the ids of two nodes as well, so alone they do not prove a header. */
const WEAK_END_PAIRS = [
  ["node1", "node2"],
  ["nodea", "nodeb"],
  ["id1", "id2"],
  ["head", "tail"],
  ["u", "v"],
];

export const ID_NAMES = ["id", "nodeid", "node", "vertex", "key", "name"];
export const LABEL_NAMES = [
  "class",
  "label",
  "labels",
  "y",
  "target",
  "category",
  "club",
  "group",
].concat(["community", "gt"]);
export const WEIGHT_NAMES = ["weight", "weights", "edgeweight", "value", "count", "strength", "w"];
export const SMILES_NAMES = ["smiles", "canonicalsmiles", "isomericsmiles", "mol"];
export const USER_NAMES = ["user", "userid", "reviewerid", "customerid"];
export const ITEM_NAMES = ["item", "itemid", "movieid", "productid", "asin"];
export const TIME_NAMES = ["timestamp", "time", "unixreviewtime", "date", "datetime"];

const HEADER_NAMES = new Set([ID_NAMES, SMILES_NAMES, USER_NAMES, ["label", "class"]].flat());

/** Names match whatever their letter case, spaces and punctuation. */
export const nameKey = (name: string): string => name.toLowerCase().replace(/[\s_.:#-]/g, "");

/** The position of the first of `wanted` that is among the names, or -1. */
export function findKnown(names: readonly string[], wanted: readonly string[]): number {
  const keys = names.map(nameKey);
  return wanted.map((key) => keys.indexOf(key)).find((position) => position >= 0) ?? -1;
}

function findPair(names: readonly string[], pairs: string[][]): number[] | undefined {
  const keys = names.map(nameKey);
  const positions = pairs.map((pair) => pair.map((key) => keys.indexOf(key)));
  return positions.find((pair) => !pair.includes(-1));
}

export const findEdgeEnds = (names: readonly string[]): number[] | undefined =>
  findPair(names, [...END_PAIRS, ...WEAK_END_PAIRS]);

export const namesEdgeEnds = (cells: readonly string[]): boolean =>
  findPair(cells, END_PAIRS) !== undefined;

export const namesColumns = (cells: readonly string[]): boolean =>
  cells.length > 1 &&
  (namesEdgeEnds(cells) || cells.some((cell) => HEADER_NAMES.has(nameKey(cell))));

/** The row numbers that pandas and R write in front of a table. */
export const isRowNumberName = (name: string): boolean =>
  /^(?:|#|index|unnamed: ?\d+)$/i.test(name);

/** The position of a column that the user gave by name, or by its number from 1. Else -1. */
export function findAsked(names: readonly string[], asked: string): number {
  const byName = names.includes(asked) ? names.indexOf(asked) : findKnown(names, [nameKey(asked)]);
  if (byName >= 0) return byName;
  return /^\d+$/.test(asked) && Number(asked) <= names.length ? Number(asked) - 1 : -1;
}

export function requireAsked(
  place: string,
  names: readonly string[],
  option: FlagName,
  asked: string,
): number {
  const position = findAsked(names, asked);
  if (position >= 0) return position;
  const wayOut =
    names.length > 0 ? `Choose from ${quoteAll(names)}` : "There are none to choose from";
  throw fileError(place, `it has no column ${quote(asked)} for ${flagOf(option)}`, wayOut);
}
