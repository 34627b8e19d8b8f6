// Works out what the columns of a table of edges are for, beside the two ends.
import type { ColumnRole } from "../../core/column-role.js";
import {
  findRelation,
  findWeight,
  isIdName,
  isRowName,
  isTimeName,
  twinOrder,
  wordsOf,
} from "../columns/name-words.js";
import { isMissing, isNumber } from "../columns/numbers.js";
import { findAsked, findKnown, ID_NAMES, requireAsked, WEIGHT_NAMES } from "../columns/roles.js";
import { quoteAll } from "../../files/file-error.js";
import { guessesAsRelease1, type LoadOptions, NO_COLUMN } from "../load-options.js";
import type { Remarks } from "../remarks.js";
import type { Table } from "../text/table.js";
import { type Ends, findEnds } from "./ends.js";
import { isNumeric, neverRepeats, type Profile, profileOf } from "./profiles.js";
import { EARLIEST_TIME } from "./times.js";

export interface EdgeColumns extends Ends {
  /** -1 if there is none, as for `relation`. */
  readonly weight: number;
  readonly relation: number;
  /** The columns that give the type of the source and of the target. */
  readonly endTypes: readonly number[];
  readonly features: readonly number[];
  /** No option asks for `features`, so they may be left out where they would take much memory. */
  readonly featuresAreSpare: boolean;
  /** Each row is a node, which may have no other end, as in `id,manager_id`. */
  readonly listsNodes: boolean;
}

/** Gephi's column Type says only this. */
const DIRECTION = /^(?:un)?directed$|^mixed$|^mutual$/i;
/** In fewer rows, each may well have a relation of its own, or the weights 1, 2, 3, ... */
const FEW_ROWS = 20;
const MOST_COMPARED = 200;
const TYPE_WORDS = ["type", "kind", "entity"];

export function findEdgeColumns(table: Table, options: LoadOptions, remarks: Remarks): EdgeColumns {
  const ends = findEnds(table, options, remarks);
  const profiles = table.names.map((_, position) => profileOf(table, position));
  const [source, target] = [profiles[ends.source], profiles[ends.target]];
  let free = profiles.filter((column) => column !== source && column !== target);
  const take = (position: number) => {
    free = free.filter((column) => column.position !== position);
    return position;
  };

  const asked = askedFeatures(table, options);
  const weight = take(chooseWeight(table, ends, free, asked, options, remarks));
  const listsNodes = isListOfNodes(source, target, options);
  // The other columns of a list of nodes describe those, and not the edges.
  if (guessesAsRelease1(options) || listsNodes) free = [];
  const ofEnds = describingEnds(free);
  const endTypes = findEndTypes(ofEnds, ends);
  free = free.filter((column) => !ofEnds.includes(column));
  const unasked = free.filter(({ position }) => !asked.includes(position));
  const relation = take(chooseRelation(table, ends, unasked, options));

  const choosesAll = options.edgeFeatureColumns ?? options.featureSchema;
  const spare = choosesAll ? [] : free.filter(describesEdge).map(({ position }) => position);
  const features = [...new Set([...asked, ...spare])];
  const featuresAreSpare = asked.length === 0;
  return { ...ends, weight, relation, endTypes, features, featuresAreSpare, listsNodes };
}

/** The role of each column, with a note on those that have none. */
export function rolesOf(table: Table, columns: EdgeColumns, notes: string[]): ColumnRole[] {
  const roleOf = (position: number) => {
    const single = (["source", "target", "weight", "relation"] as const).find(
      (role) => columns[role] === position,
    );
    if (single) return single;
    if (columns.endTypes.includes(position)) return "node type";
    return columns.features.includes(position) ? "feature" : "unused";
  };
  const roles = table.names.map((name, position): ColumnRole => {
    return { of: "edges", column: name || String(position + 1), role: roleOf(position) };
  });
  const unused = table.names.filter((name, at) => roles[at].role === "unused" && !isRowName(name));
  if (unused.length === 0) return roles;
  const flags = `${columns.weight < 0 ? "--weight-column or " : ""}--edge-feature-columns`;
  const hint = columns.listsNodes ? "Give the file with --nodes too" : `Name any with ${flags}`;
  notes.push(`Columns of ${table.path} that were not used: ${quoteAll(unused)}. ${hint}.`);
  return roles;
}

type Head = Pick<Table, "path" | "names" | "hasHeader">;

export function askedFeatures({ path, names, hasHeader }: Head, options: LoadOptions): number[] {
  const { edgeFeatureColumns: named, featureSchema } = options;
  if (named && !featureSchema) {
    if (named.length === 1 && named[0] === NO_COLUMN) return [];
    return named.map((name) => requireAsked(path, names, "edgeFeatureColumns", name));
  }
  // These lists may name columns of the nodes instead, and by number they always do.
  const { featureColumns = [], categoryColumns = [], ignoreColumns = [] } = options;
  const listed = [...featureColumns, ...categoryColumns, ...ignoreColumns];
  const hasNodeFile = options.nodes ?? options.features;
  const wanted = [
    ...(featureSchema?.edges?.columns.map(({ name }) => name) ?? []),
    ...(hasHeader && !guessesAsRelease1(options) ? listed : []).filter(
      (name) => !isNumber(name) && (!hasNodeFile || !featureColumns.includes(name)),
    ),
  ];
  return wanted.map((name) => findAsked(names, name)).filter((position) => position >= 0);
}

function isListOfNodes(source: Profile, target: Profile, options: LoadOptions): boolean {
  const namesNodes = ({ name = "" }: Profile) =>
    findKnown([name], [...ID_NAMES, "child", "employee"]) === 0;
  return [
    [source, target],
    [target, source],
  ].some(
    ([own, other]) =>
      neverRepeats(own) &&
      !own.hasGaps &&
      (namesNodes(own) || (other.hasGaps && options.sourceColumn !== undefined)),
  );
}

/** As `age_from` and `age_to`, which describe the nodes at the ends and may give their labels away. */
const areAlike = (a: Profile, b: Profile) =>
  a.name !== undefined &&
  b.name !== undefined &&
  !/^[a-z]{1,4}_?\d$|^\w$/i.test(a.name) &&
  (twinOrder(a.name, b.name) !== 0 || twinOrder(b.name, a.name) !== 0);

/** The entries of a list, as `x[0]` and `x[1]`, are no such pair, nor are those of a long series. */
export function describingEnds(free: readonly Profile[]): Profile[] {
  const single = free.filter(({ name }) => !name?.endsWith("]")).slice(0, MOST_COMPARED);
  return single.filter((a) => single.some((b) => a !== b && areAlike(a, b)));
}

function findEndTypes(ofEnds: readonly Profile[], { source, target }: Ends): number[] {
  const types = ofEnds.filter(({ name }) => wordsOf(name!).some((w) => TYPE_WORDS.includes(w)));
  if (types.length !== 2 || types.some(({ hasGaps }) => hasGaps)) return [];
  const positions = types.map(({ position }) => position);
  return source < target ? positions : positions.reverse();
}

export function chooseRelation(
  table: Head,
  ends: Ends,
  free: readonly Profile[],
  options: LoadOptions,
): number {
  const { relationColumn } = options;
  if (relationColumn === NO_COLUMN) return -1;
  if (relationColumn !== undefined) {
    return requireAsked(table.path, table.names, "relationColumn", relationColumn);
  }
  const fitting = free.filter(({ cells, values, kind }) => {
    const areFew = cells.length < FEW_ROWS || 2 * values.size <= cells.length;
    const areKinds = (kind === "text" || kind === "whole") && areFew;
    return areKinds && !cells.every((cell) => DIRECTION.test(cell));
  });
  const named = fitting[findRelation(fitting.map(({ name = "" }) => name))];
  const words = fitting.filter(({ kind }) => kind === "text");
  const between = words.find(
    ({ position }) => position === ends.source + 1 && position === ends.target - 1,
  );
  const unnamed = words.filter((column) => !column.name && !neverRepeats(column));
  return (named ?? between ?? (unnamed.length === 1 ? unnamed[0] : undefined))?.position ?? -1;
}

export function describesEdge({ name, kind, isTime, isCounter, cells }: Profile): boolean {
  if (name === undefined || isRowName(name) || isIdName(name) || isTimeName(name) || name === "t")
    return false;
  const numbersRows = isCounter && +cells.at(-1)! - +cells[0] === cells.length - 1;
  if (kind === "dict" || isTime || numbersRows) return false;
  return kind === "empty" || !cells.every((cell) => DIRECTION.test(cell));
}

const isEdgeValue = (cell: string) => isMissing(cell) || isNumber(cell) || cell.startsWith("{");

function chooseWeight(
  table: Table,
  ends: Ends,
  free: readonly Profile[],
  asked: readonly number[],
  options: LoadOptions,
  { notes, warnings }: Remarks,
): number {
  const { path, names, sample } = table;
  const { weightColumn, relationColumn } = options;
  if (weightColumn === NO_COLUMN) return -1;
  if (weightColumn !== undefined) return requireAsked(path, names, "weightColumn", weightColumn);
  const isRelease1 = guessesAsRelease1(options);
  const relation = relationColumn === undefined ? -1 : findAsked(names, relationColumn);
  const open = free.filter(({ position }) => position !== relation);
  const openNames = open.map(({ position }) => names[position]);
  const named = open[isRelease1 ? findKnown(openNames, WEIGHT_NAMES) : findWeight(openNames)];
  if (named) return named.position;

  // A header in a comment is a remark, and does not take the third column its usual meaning.
  const isUnnamed = ({ name, position, cells }: Profile) =>
    !asked.includes(position) &&
    (name === undefined ||
      (table.headerOrigin === "comment" &&
        names.length <= 4 &&
        !isTimeName(name) &&
        !isIdName(name) &&
        findRelation([name]) < 0 &&
        cells.every((cell) => cell[0] !== "-")));
  const unnamed = open.filter(isUnnamed);
  const holdsValues = ({ position }: Profile) => {
    const cells = sample.map((row) => row.cells[position] ?? "");
    const areTimes = cells.every((cell) => Number(cell) >= EARLIEST_TIME);
    return !areTimes && 2 * cells.filter(isEdgeValue).length > cells.length;
  };
  const next = unnamed.find(({ position }) => position === Math.max(ends.source, ends.target) + 1);
  const mayLookElsewhere = !isRelease1 && options.sourceColumn === undefined && !next;
  const column = mayLookElsewhere ? unnamed.find(({ kind }) => kind === "fraction") : next;
  if (!column || !holdsValues(column) || (!isRelease1 && column.isTime)) return -1;

  const it = `Column ${column.position + 1} of ${path}`;
  const other = isRelease1 ? undefined : otherMeaning(column);
  if (other) {
    const flag = `--weight-column ${names[column.position]}`;
    const wayOut = `Give ${flag} if it is the weight, or else --weight-column ${NO_COLUMN}`;
    warnings.push(`${it} looks like ${other}, so it was not taken as the weight. ${wayOut}.`);
    return -1;
  }
  notes.push(`${it} was taken as the weight. --weight-column changes that.`);
  return column.position;
}

function otherMeaning(column: Profile): string | undefined {
  const { cells, isCounter } = column;
  if (!isNumeric(column)) return undefined;
  if (cells.every((cell) => /^(?:19|20)\d\d$/.test(cell))) return "years";
  const counts = isCounter && +cells.at(-1)! - +cells[0] === cells.length - 1;
  return counts && (cells[0] === "0" || cells.length >= FEW_ROWS)
    ? "the edges' numbers"
    : undefined;
}
