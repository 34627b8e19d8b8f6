// The evidence that two columns hold the ends of the edges.
import {
  areTwins,
  findRelation,
  findWeight,
  isRowName,
  isTimeName,
  nameThings,
} from "../columns/name-words.js";
import { quote } from "../../files/file-error.js";
import { type Sign, signIf } from "./evidence.js";
import { isNumeric, neverRepeats, overlapOf, type Profile } from "./profiles.js";

export interface Candidates {
  readonly names: readonly string[];
  /** The columns whose names give them no other role. */
  readonly columns: readonly Profile[];
  /** The rows have names of their own, as those of a matrix or of a table of nodes do. */
  readonly rowsAreNamed: boolean;
}

/** So many rows are needed before a pattern in them means something. */
const ENOUGH_ROWS = 5;
/** Columns that have this share of their values in common draw on one set of them. */
const WIDE_OVERLAP = 0.4;
/** A path that is listed in order looks like a count of the rows, but for this overlap. */
const PATH_OVERLAP = 0.6;

export const called = ({ name, position }: Profile): string =>
  name ? quote(name) : `column ${position + 1}`;

export function hasOtherRole({ name }: Profile): boolean {
  if (name === undefined) return false;
  return isRowName(name) || isTimeName(name) || findWeight([name]) + findRelation([name]) > -2;
}

export const areNamedAsEnds = ({ names }: Candidates, a: Profile, b: Profile): boolean =>
  areTwins(names, a.position, b.position) || nameThings(names[a.position], names[b.position]);

export const shareTexts = (a: Profile, b: Profile): boolean =>
  a.kind === "text" && b.kind === "text" && overlapOf(a, b).ofSmaller > 0;

/** As the classes of the two ends do, which have values in common too. */
const areCategories = (a: Profile, b: Profile) =>
  a.position > 1 && 4 * new Set([...a.values, ...b.values]).size <= Math.min(a.cells.length, 40);

const countsRows = (column: Profile, next: Profile) =>
  column.position === 0 &&
  column.isCounter &&
  !(neverRepeats(next) && overlapOf(column, next).ofBoth >= PATH_OVERLAP);

const isVaried = (column: Profile, beside: Profile) =>
  2 * column.values.size >= beside.values.size || beside.isTime || beside.kind === "fraction";

const isTimeBeside = (column: Profile, other: Profile) => column.isTime && !other.isTime;

/** As the `likes` of `ann likes bob`: a few values between two columns that are like each other. */
function standsBetween([first, middle, last]: readonly Profile[]): boolean {
  if (!last || first.kind !== last.kind || !["text", "whole"].includes(last.kind)) return false;
  if (middle.kind === "text") {
    const isRare = 2 * middle.values.size <= last.values.size || shareTexts(first, last);
    return isRare && !shareTexts(first, middle);
  }
  const isRare = 3 * middle.values.size <= Math.min(first.values.size, last.values.size);
  return isRare && !middle.isSorted && overlapOf(first, last).ofBoth >= WIDE_OVERLAP / 2;
}

/** What speaks against one column as an end, beside `other`. */
function objections(column: Profile, other: Profile, { columns }: Candidates): Sign[] {
  const { kind, cells, values } = column;
  const it = called(column);
  // Some ids do have fractions, such as those of arXiv, but then they recur.
  const recur = new Set([...values, ...other.values]).size <= 1.6 * cells.length;
  const areIds = kind === other.kind && recur && (columns.length === 2 || /\.\d{4}/.test(cells[0]));
  const zeros = cells.filter((cell) => cell === "0").length;
  const isFlags = 3 * zeros > cells.length && values.size <= 2 + cells.length / 4;
  const isSparse = cells.length >= ENOUGH_ROWS && columns.length > 3 && !column.isSorted && isFlags;
  return [
    ...signIf(kind === "empty" || kind === "dict", -6, `${it} holds no ids`),
    ...signIf(kind === "fraction" && !areIds, -4, `${it} holds fractions`),
    ...signIf(isSparse, -4, `${it} is full of zeros`),
    ...signIf(kind === "date", -4, `${it} holds dates`),
    ...signIf(kind !== "date" && isTimeBeside(column, other), -2, `${it} looks like times`),
  ];
}

/** For the first two columns, which are the ends unless something else shows. */
function signsOfLead({ columns }: Candidates): Sign[] {
  const [a, b, third] = columns;
  if (!third) return [{ weight: 3, says: "they come first" }];
  const { ofSmaller } = overlapOf(a, b);
  const isIndex =
    countsRows(a, b) && (b.kind !== "whole" || (third.kind === "whole" && isVaried(third, b)));
  const isRelation = standsBetween(columns);
  const areApart = a.isSorted && a.values.size > 2 && ofSmaller < 0.1;
  const areNumbers = a.kind === "whole" && b.kind === "whole" && !isIndex && !a.isTime;
  const describesEach = neverRepeats(a) && a.cells.length >= ENOUGH_ROWS && a.kind === "text";
  return [
    { weight: 3, says: "they come first" },
    ...signIf(areNumbers && !isRelation && ofSmaller >= 0.5, 1, "they have numbers in common"),
    ...signIf(areNumbers && areApart, -1.5, "they have no value in common"),
    ...signIf(isIndex && !a.isTime, -2, `${called(a)} counts the rows`),
    ...signIf(isRelation && b.kind === "text", -3, `${called(b)} looks like a relation`),
    ...signIf(describesEach && isNumeric(b), -3, `each row seems to describe one node`),
  ];
}

function signsOfPlace(candidates: Candidates, a: Profile, b: Profile): Sign[] {
  const { columns } = candidates;
  const [first, second, third] = columns;
  if (a === first && b === second) return signsOfLead(candidates);
  const areFew = !isVaried(a, second) && !isVaried(b, second);
  const isAside =
    first.kind === "fraction" || countsRows(first, second) || isTimeBeside(first, second);
  const surround = a === first && b === third && a.kind === b.kind;
  const hasRelation = surround && second.kind === "text" && standsBetween(columns);
  const hasWeight = surround && second.kind === "fraction" && !neverRepeats(a);
  const isPlain = second.values.size === 1 || (a.kind === "whole" && !a.isCounter);
  return [
    ...signIf(a === second && b === third && isAside && isVaried(b, a), 1.5, "they come next"),
    ...signIf(hasRelation, isPlain ? 3 : 1, "a relation stands between them"),
    ...signIf(hasWeight, 1.5, "a weight stands between them"),
    ...signIf(areFew || areCategories(a, b), -4, "they have few values"),
  ];
}

export function signsOfEnds(candidates: Candidates, a: Profile, b: Profile): Sign[] {
  const { names, columns, rowsAreNamed } = candidates;
  const areTwinned = areTwins(names, a.position, b.position);
  const isNamed = areNamedAsEnds(candidates, a, b);
  // Small numbers overlap whatever they mean, so only wide overlap of many of them counts.
  const fewest = Math.min(a.values.size, b.values.size);
  const areMany = fewest >= ENOUGH_ROWS && 2 * fewest >= columns[1].values.size;
  const shareNumbers =
    isNumeric(a) && areMany && !countsRows(a, b) && overlapOf(a, b).ofBoth >= WIDE_OVERLAP;
  return [
    ...signsOfPlace(candidates, a, b),
    ...signIf(isNamed, 4.5, "their names go together"),
    ...signIf(shareTexts(a, b), areTwinned ? 2 : 5, "they have ids in common"),
    ...signIf(shareNumbers, 2, "they draw on the same numbers"),
    ...signIf(a.kind !== b.kind && columns.length > 2, -1, "they hold different kinds of value"),
    ...signIf((a.hasGaps || b.hasGaps) && a !== columns[0], -2, "they have gaps"),
    ...signIf(
      rowsAreNamed && isNumeric(a) && isNumeric(b),
      -12,
      "the rows have names of their own",
    ),
    ...objections(a, b, candidates),
    ...objections(b, a, candidates),
  ];
}
