// Who chose what, in order: one user's history on each line, or one event on each row.
import type { ColumnRole } from "../../core/column-role.js";
import { findKnown, ITEM_NAMES, requireAsked, TIME_NAMES, USER_NAMES } from "../columns/roles.js";
import type { InteractionLog } from "../../core/dataset.js";
import { holdsHistories, signsOfList } from "../edge-tables/adjacency-list.js";
import { LIKELY, reasonsFor, weightOf } from "../edge-tables/evidence.js";
import { parseTime } from "../edge-tables/times.js";
import { mergeSpellings } from "../id-spellings.js";
import { fileError, invalid, quote } from "../../files/file-error.js";
import { groupBy } from "../../core/grouping.js";
import { flagOf, guessesAsRelease1, type LoadOptions } from "../load-options.js";
import { NodeIndex, sortIfNumbered } from "../node-index.js";
import { NumberList } from "../../core/number-list.js";
import { filledWidth } from "../text/cells.js";
import { Table } from "../text/table.js";
import { type Folder, stemOf } from "./folder.js";
import type { Format } from "./format.js";

type AddEvent = (user: string, item: string, time: number, line: number) => void;

export const interactions: Format = {
  name: "interactions",
  description: "an interaction log (user, item and time columns, or a history on each line)",
  claim(folder, file) {
    const table = folder.table(file);
    if (!table) return undefined;
    const named = [USER_NAMES, ITEM_NAMES, TIME_NAMES].every(
      (keys) => findKnown(table.names, keys) >= 0,
    );
    const { timeColumn, bipartite, relationColumn, edgeFeatureColumns } = folder.options;
    const isGraph = (bipartite ?? relationColumn ?? edgeFeatureColumns) !== undefined;
    return timeColumn || (named && !isGraph) || holdsHistories(table) ? file : undefined;
  },
  read: readInteractions,
};

function readInteractions(folder: Folder, file: string): InteractionLog {
  const { options } = folder;
  const path = folder.pathOf(file);
  const notes: string[] = [];
  const table = Table.open(path, options, notes);
  const [userIndex, itemIndex] = [new NodeIndex(path), new NodeIndex(path)];
  const [userList, itemList] = [new NumberList(Int32Array), new NumberList(Int32Array)];
  const timeList = new NumberList(Float64Array);
  const add: AddEvent = (user, item, time, line) => {
    if (user === "" || item === "") throw invalid(table.placeOf(line), "a user or item is missing");
    userList.push(userIndex.add(user));
    itemList.push(itemIndex.add(item));
    timeList.push(time);
  };
  const hasColumns = table.hasHeader || options.sourceColumn || options.timeColumn;
  const columnRoles = hasColumns ? readEvents(table, options, add, notes) : [];
  if (!hasColumns) readHistories(table, add, notes);
  const warnings = hasColumns ? [] : listWarnings(folder, file);
  const merged = ({ ids }: NodeIndex, events: Int32Array) =>
    guessesAsRelease1(options) ? ids : mergeSpellings(path, ids, [events], { notes, warnings });

  const [users, items, times] = [userList.toArray(), itemList.toArray(), timeList.toArray()];
  if (items.length === 0) throw invalid(path, "it lists no items");
  const userIds = sortIfNumbered(merged(userIndex, users), [users]);
  const itemIds = sortIfNumbered(merged(itemIndex, items), [items]);
  const { start, members } = groupBy(users, userIds.length);
  for (let user = 0; user < userIds.length; user++) {
    members.subarray(start[user], start[user + 1]).sort((a, b) => times[a] - times[b] || a - b);
  }
  const log = { userIds, itemIds, start, items: members.map((event) => items[event]) };
  const origin = { name: stemOf(file), format: "interactions", columnRoles, notes, warnings };
  return { kind: "interactions", ...origin, ...log };
}

function listWarnings(folder: Folder, file: string): string[] {
  const { options } = folder;
  const signs = options.format || guessesAsRelease1(options) ? [] : signsOfList(folder, file);
  if (weightOf(signs) < LIKELY) return [];
  return [
    `${folder.pathOf(file)} was read as a log, but could be an adjacency list, since ` +
      `${reasonsFor(signs)}. Give --format adjacency-list or --format interactions.`,
  ];
}

function readHistories(table: Table, add: AddEvent, notes: string[]): void {
  notes.push("Each line was read as a user, then that user's items from oldest to newest.");
  let idle = 0;
  table.forEachRaggedRow((cells, line) => {
    const [user, ...history] = cells.slice(0, filledWidth(cells));
    if (history.length === 0) idle++;
    for (const item of history) add(user, item, 0, line);
  });
  if (idle > 0) notes.push(`Users dropped for having no items: ${idle}.`);
}

function readEvents(
  table: Table,
  options: LoadOptions,
  add: AddEvent,
  notes: string[],
): ColumnRole[] {
  const { path, names } = table;
  const find = (option: "sourceColumn" | "targetColumn" | "timeColumn", keys: string[]) => {
    const asked = options[option];
    if (asked !== undefined) return requireAsked(path, names, option, asked);
    const position = findKnown(names, keys);
    if (position >= 0 || option === "timeColumn") return position;
    throw fileError(path, `it has no column named ${keys[0]}`, `Name it with ${flagOf(option)}`);
  };
  const [user, item] = [find("sourceColumn", USER_NAMES), find("targetColumn", ITEM_NAMES)];
  const time = find("timeColumn", TIME_NAMES);
  const order = time < 0 ? "the order of the rows" : `the column ${quote(names[time])}`;
  notes.push(`Each user's history follows ${order}.`);
  table.forEachRow((cells, line) => {
    const moment = time < 0 ? 0 : parseTime(cells[time]);
    if (!Number.isFinite(moment)) {
      const cause = `${quote(cells[time])} is not a time whose meaning is certain`;
      throw fileError(table.placeOf(line), cause, "Write it as a number, or as 2024-01-31 13:45");
    }
    add(cells[user], cells[item], moment, line);
  });
  const roles = { [user]: "user", [item]: "item", [time]: "time" };
  return names.map((column, at) => ({ of: "events", column, role: roles[at] ?? "unused" }));
}
