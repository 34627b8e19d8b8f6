// Chooses the two columns that hold the ends of the edges.
import { findNamedEnds, twinOrder } from "../columns/name-words.js";
import { isMissing, isNumber } from "../columns/numbers.js";
import {
  findEdgeEnds,
  findKnown,
  ID_NAMES,
  isRowNumberName,
  requireAsked,
} from "../columns/roles.js";
import { fileError, quote, quoteAll, shortened } from "../../files/file-error.js";
import { guessesAsRelease1, type LoadOptions } from "../load-options.js";
import type { Remarks } from "../remarks.js";
import { filledWidth, WHITE_SPACE } from "../text/cells.js";
import type { Table } from "../text/table.js";
import {
  areNamedAsEnds,
  called,
  type Candidates,
  hasOtherRole,
  shareTexts,
  signsOfEnds,
} from "./end-signs.js";
import { reasonsAgainst, reasonsFor, type Sign, weightOf } from "./evidence.js";
import { isNumeric, overlapOf, type Profile, profileOf } from "./profiles.js";

export interface Ends {
  readonly source: number;
  readonly target: number;
}

interface Pair {
  readonly a: Profile;
  readonly b: Profile;
  readonly signs: readonly Sign[];
  readonly weight: number;
}

/** KONECT's files are the widest without a header: two ends, a weight and a time. */
export const WIDEST_BARE_LIST = 4;
const MOST_CANDIDATES = 16;
/** A pair must lead every other by this much to be taken without a warning. */
const CLEAR_LEAD = 1.5;
/** The first two columns are still taken, with a warning, down to this weight. Others need 1. */
const LEAST_FOR_FIRST = -2;
const NAME_THE_ENDS = "name the ends of its edges with --source-column and --target-column";
const OTHER_READINGS =
  "If it is an adjacency matrix or list, give --format adjacency-matrix or adjacency-list";

export function findEnds(table: Table, options: LoadOptions, remarks: Remarks): Ends {
  const { path, names } = table;
  const { sourceColumn, targetColumn } = options;
  if (sourceColumn !== undefined && targetColumn !== undefined) {
    return {
      source: requireAsked(path, names, "sourceColumn", sourceColumn),
      target: requireAsked(path, names, "targetColumn", targetColumn),
    };
  }
  if (sourceColumn !== undefined || targetColumn !== undefined) {
    throw fileError(path, "only one end of its edges was named", `To read it, ${NAME_THE_ENDS}`);
  }
  const isRelease1 = guessesAsRelease1(options);
  const [source, target] =
    (isRelease1 ? findEdgeEnds(names) : findNamedEnds(names)) ??
    (isRelease1 ? firstTwoColumns(table) : weighPairs(table, remarks));
  return { source, target };
}

/** Whether two columns are the ends by more than their place. */
export function showsEnds(table: Table): boolean {
  if (findNamedEnds(table.names)) return true;
  const candidates = candidatesOf(table);
  const [best] = rankPairs(candidates);
  if (!best || best.weight < CLEAR_LEAD || findKnown(table.names, ID_NAMES) >= 0) return false;
  return areNamedAsEnds(candidates, best.a, best.b) || overlapOf(best.a, best.b).ofSmaller > 0;
}

function firstTwoColumns(table: Table): number[] {
  const { names, hasHeader, sample } = table;
  const first = hasHeader && isRowNumberName(names[0]) ? 1 : 0;
  if (names.length >= first + 2) return [first, first + 1];
  const cause = `${quote(sample[0].cells.join(" "))} is not a pair of node ids`;
  const wayOut = "If it is, name what separates them with --delimiter";
  throw fileError(table.placeOf(sample[0].line), cause, wayOut);
}

function candidatesOf(table: Table): Candidates {
  const { names } = table;
  const all = names.slice(0, MOST_CANDIDATES).map((_, position) => profileOf(table, position));
  const columns = all.filter((column) => !hasOtherRole(column));
  const rowsAreNamed = names[0] === "" && all[0].kind === "text";
  // Of two columns there is no choice, as for `user,year`.
  return { names, columns: all.length === 2 && names[0] !== "" ? all : columns, rowsAreNamed };
}

/** The likeliest first, and among equals the leftmost. */
function rankPairs(candidates: Candidates): Pair[] {
  const pairs = candidates.columns.flatMap((a, at, columns) =>
    columns.slice(at + 1).map((b) => {
      const signs = signsOfEnds(candidates, a, b);
      return { a, b, signs, weight: weightOf(signs) };
    }),
  );
  return pairs.sort((first, second) => second.weight - first.weight);
}

function flagsFor({ a, b }: Pair): string {
  const value = ({ name, position }: Profile) =>
    name && /^[\w.]+$/.test(name) ? shortened(name) : position + 1;
  return `--source-column ${value(a)} --target-column ${value(b)}`;
}

function weighPairs(table: Table, { notes, warnings }: Remarks): number[] {
  const { path, names, hasHeader } = table;
  firstTwoColumns(table);
  const candidates = candidatesOf(table);
  const [best, rival] = rankPairs(candidates);
  if (!best || (findKnown(names.slice(0, 2), ["weight"]) >= 0 && names.length === 2)) {
    const cause = `its columns (${quoteAll(names)}) do not include the two ends of an edge`;
    throw fileError(path, cause, `If they do, ${NAME_THE_ENDS}`);
  }
  const { a, b, signs, weight } = best;
  const isFirst = a === candidates.columns[0] && b === candidates.columns[1];
  const isShown = areNamedAsEnds(candidates, a, b) || shareTexts(a, b);
  refuseOtherTables(table, candidates, best);
  if (weight < (isFirst ? LEAST_FOR_FIRST : 1)) {
    const first = reasonsAgainst(
      signsOfEnds(candidates, candidates.columns[0], candidates.columns[1]),
    );
    const cause = `no two of its columns look like the ends of edges: ${first}`;
    throw fileError(path, cause, `If it lists edges, ${NAME_THE_ENDS}. ${OTHER_READINGS}`);
  }

  const ends = `${called(a)} and ${called(b)} of ${path} were taken as the ends of the edges`;
  const taken = a.name ? `The columns ${ends}` : `C${ends.slice(1)}`;
  const isClose =
    rival && (weight - rival.weight < CLEAR_LEAD || areNamedAsEnds(candidates, rival.a, rival.b));
  if (!isShown && isClose && rival.weight > 0) {
    const others = `${called(rival.a)} and ${called(rival.b)} fit too`;
    warnings.push(`${taken}, but ${others}. Give ${flagsFor(best)}, or ${flagsFor(rival)}.`);
  } else if (weight < CLEAR_LEAD) {
    const doubt = reasonsAgainst(signs) || "little shows it";
    warnings.push(`${taken}, but ${doubt}. If that is right, give ${flagsFor(best)}.`);
  } else if (findKnown(names, ID_NAMES) >= 0 && !shareTexts(a, b)) {
    const doubt = "it also has a column of ids, as a table of nodes does";
    warnings.push(`${taken}, but ${doubt}. If that is right, give ${flagsFor(best)}.`);
  } else if (hasHeader || !isFirst) {
    const strongest = signs.reduce((most, sign) => (sign.weight > most.weight ? sign : most));
    notes.push(`${taken}, since ${reasonsFor([strongest])}.`);
  }
  const isReversed = twinOrder(names[a.position], names[b.position]) < 0;
  return isReversed ? [b.position, a.position] : [a.position, b.position];
}

const isEdgeValue = (cell: string) => isMissing(cell) || isNumber(cell) || cell.startsWith("{");

/** Tables in which even the best pair is more likely part of something else. */
function refuseOtherTables(table: Table, candidates: Candidates, best: Pair): void {
  const { path, names, hasHeader, sample } = table;
  const { a, b } = best;
  const ids = findKnown(names, ID_NAMES);
  const arePaired = areNamedAsEnds(candidates, a, b) && overlapOf(a, b).ofSmaller > 0;
  if (ids >= 0 && (!arePaired || [a.position, b.position].includes(ids))) {
    const cause = `its columns (${quoteAll(names)}) look like those of a table of nodes`;
    throw fileError(path, cause, `Pass the edges and give this with --nodes, or ${NAME_THE_ENDS}`);
  }
  if (hasHeader) return;

  const after = b.position + 1;
  const wordy = sample.find(
    ({ cells }) => filledWidth(cells) > after && !isEdgeValue(cells[after]),
  );
  const isRagged = sample.some(({ cells }) => cells.length < names.length);
  const [, second, , fourth] = candidates.columns;
  const hasHalves =
    table.source.delimiter === WHITE_SPACE &&
    b.position === 2 &&
    fourth &&
    shareTexts(second, fourth);
  if (wordy && (isRagged || hasHalves)) {
    const cause = `${quote(wordy.cells.join(" "))} has more cells than a pair of node ids`;
    const wayOut = `Quote ids that contain spaces or the delimiter, or ${NAME_THE_ENDS}`;
    throw fileError(table.placeOf(wordy.line), cause, `${wayOut}. ${OTHER_READINGS}`);
  }
  const isShown = shareTexts(a, b) || (a.position > 0 && candidates.columns[0].isTime);
  if (names.length > WIDEST_BARE_LIST && !isShown) {
    const cause = `it has ${names.length} columns and no header`;
    const wayOut = `If it lists edges, ${NAME_THE_ENDS}, counting from 1. ${OTHER_READINGS}`;
    throw fileError(table.placeOf(sample[0].line), cause, wayOut);
  }
  // Some edges may lack a weight, but no more than that.
  const widths = new Set(sample.map(({ cells }) => cells.length));
  if (isNumeric(a) && names.length > 2 && (widths.has(1) || widths.size > 2)) {
    const cause = "its rows have different lengths, so they are not all edges";
    throw fileError(path, cause, `If they are, ${NAME_THE_ENDS}. ${OTHER_READINGS}`);
  }
}
