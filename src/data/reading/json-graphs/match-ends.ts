// Whether the ends of the edges are ids, values of another attribute, or positions in the list.
import { countingIds } from "../../core/dataset.js";
import { fileError, quote, quoteAll } from "../../files/file-error.js";
import { checkDeclaredNodes } from "../../files/limits.js";
import { isIdName } from "../columns/name-words.js";
import { NumberReader } from "../columns/numbers.js";
import { findAsked, findKnown, ID_NAMES } from "../columns/roles.js";
import { guessesAsRelease1, NO_COLUMN } from "../load-options.js";
import { NodeIndex } from "../node-index.js";
import type { GraphRecords } from "../records/graph-records.js";
import { canName, type RecordFile } from "../records/stored-records.js";
import type { Remarks } from "../remarks.js";

/** What the records showed, beyond their text. */
export interface Spelling {
  /** The field that the ids of the records came from, if there is one. */
  readonly idKey?: string;
  readonly idsAreNumbers: boolean;
  /** For each of the distinct ends, whether it was written as a number. */
  readonly numericEnds: readonly boolean[];
}

type Match = Pick<RecordFile, "ids" | "endIds" | "without">;

interface Reading {
  /** The attribute, or nothing for positions. */
  readonly key?: string;
  /** The node of each end, or -1. */
  readonly rows: Int32Array;
  readonly found: number;
}

function readingOf(key: string | undefined, rows: Int32Array): Reading {
  return { key, rows, found: rows.reduce((count, row) => count + Number(row >= 0), 0) };
}

function byValues(records: GraphRecords, key: string, cells: readonly string[]): Reading {
  const { place, ends, ids } = records;
  const index =
    cells === ids && records.index.size > 0 ? records.index : new NodeIndex(place, cells);
  const areIds = index.size === cells.length;
  return readingOf(
    key,
    new Int32Array(ends.size).map((_, end) => (areIds ? index.find(ends.ids[end]) : -1)),
  );
}

function byPosition({ ids, ends }: GraphRecords, first: number): Reading {
  const rows = new Int32Array(ends.size).map((_, end) => {
    const row = /^(?:0|[1-9]\d*)$/.test(ends.ids[end]) ? Number(ends.ids[end]) - first : -1;
    return row < ids.length ? row : -1;
  });
  return readingOf(undefined, rows);
}

export function matchEnds(records: GraphRecords, spelling: Spelling, remarks: Remarks): Match {
  const { place, options, ends } = records;
  const { idKey, numericEnds } = spelling;
  const nodes = records.ids.length;
  if (!idKey) checkDeclaredNodes(place, nodes, records.source.length);
  if (guessesAsRelease1(options)) {
    // d3 lets a link give the position of a node, which shows when no id is a number.
    const ids = idKey ? records.ids : countingIds(nodes);
    const mayCount = ids.every((id) => !/^\d+$/.test(id));
    return {
      ids,
      endIds: ends.ids.map((end, at) => (mayCount && numericEnds[at] && ids[Number(end)]) || end),
    };
  }

  // Two people may share a name, where the links count positions.
  const hasIds = idKey !== undefined && (idKey !== "name" || canName(records.ids, nodes));
  const own = hasIds ? byValues(records, idKey, records.ids) : undefined;
  const reading = nodes > 0 ? chooseReading(records, own, spelling, remarks) : own;
  if (reading === own && (own || nodes === 0)) return {};

  const columns = records.tables.node.columns(new NumberReader(options.decimal));
  const column = hasIds ? undefined : columns.find(({ name }) => name === reading?.key);
  const ids = hasIds ? records.ids : (column?.cells ?? countingIds(nodes));
  if (idKey && !hasIds)
    remarks.notes.push(`The names of the nodes were left out, since some are missing or repeated.`);
  const endIds = ends.ids.map((end, at) => ids[reading!.rows[at]] ?? end);
  const isAsked =
    reading?.key !== undefined && findAsked([reading.key], options.idColumn ?? "") === 0;
  return { ids, endIds, without: reading?.key === undefined || isAsked ? [] : [reading.key] };
}

function chooseReading(
  records: GraphRecords,
  own: Reading | undefined,
  { idsAreNumbers, numericEnds }: Spelling,
  { notes, warnings }: Remarks,
): Reading {
  const { place, options, ends } = records;
  const fits = (reading?: Reading) => reading?.found === ends.size;
  const fitsMost = (reading?: Reading) => reading !== undefined && 2 * reading.found > ends.size;
  const areNumbers = !numericEnds.includes(false);
  const positions = byPosition(records, 0);
  const columns = records.tables.node.columns(new NumberReader(options.decimal));

  const { idColumn } = options;
  if (idColumn === NO_COLUMN) {
    if (fits(positions)) return positions;
    const cause = `the end ${quote(ends.ids[positions.rows.indexOf(-1)])} is not the position of a node`;
    throw fileError(place, cause, `Leave out --id-column ${NO_COLUMN}`);
  }
  if (own && idColumn === own.key && fitsMost(own)) return own;
  const askedColumn =
    idColumn &&
    columns[
      findAsked(
        columns.map(({ name }) => name),
        idColumn,
      )
    ];
  const asked = askedColumn ? byValues(records, askedColumn.name, askedColumn.cells) : undefined;
  // Where the ends are ids, the option only says what to call the nodes.
  if (own && fits(own) && (idsAreNumbers || !areNumbers || !fits(asked))) {
    const differs = own.rows.some((row, end) => row !== positions.rows[end]);
    if (areNumbers && !idsAreNumbers && fits(positions) && differs) {
      warnings.push(
        `In ${place}, the ends of the edges were matched with the nodes' ${quote(own.key!)}, but they are numbers ` +
          `where that is text, and could be positions. Say which with --id-column ${own.key} or --id-column ${NO_COLUMN}.`,
      );
    }
    return own;
  }
  if (asked && fitsMost(asked)) return asked;
  if (ends.size === 0) return positions;

  // Any column of whole numbers could fit by chance, so there it takes the name of an id.
  const namesNodes = (name: string) =>
    isIdName(name) || findKnown([name], [...ID_NAMES, "index", "v"]) === 0;
  const candidates = columns.filter(({ name }) => namesNodes(name) || positions.found === 0);
  const others = candidates.map(({ name, cells }) => byValues(records, name, cells));
  const other = others.find(fits);
  if (other) {
    notes.push(`The ends of the edges were matched with the nodes' ${quote(other.key!)}.`);
    return other;
  }
  if (fits(positions) && (areNumbers || !own?.found)) {
    if (own && fitsMost(own)) {
      warnings.push(
        `In ${place}, the ends of the edges were read as positions in the list of nodes, since some are no node's ` +
          `${quote(own.key!)}. Say which they are with --id-column ${own.key} or --id-column ${NO_COLUMN}.`,
      );
    } else if (own)
      notes.push("The ends of the edges were read as positions in the list of nodes.");
    return positions;
  }
  const fromOne = byPosition(records, 1);
  if (fits(fromOne) && !fitsMost(own)) {
    warnings.push(
      `In ${place}, the ends of the edges were read as positions in the list of nodes, counted from 1. ` +
        "If they are values of an attribute, name it with --id-column.",
    );
    return fromOne;
  }
  const best = [...others, ...(own ? [] : [positions])]
    .filter(fitsMost)
    .sort((a, b) => b.found - a.found)[0];
  if (own && (fitsMost(own) || (!best && own.found > 0))) return own;
  if (best) return best;
  const cause = `the ends of its edges, such as ${quoteAll(ends.ids.slice(0, 3))}, are neither ids nor positions of its nodes`;
  throw fileError(place, cause, "Name the attribute that they refer to with --id-column");
}
