// Who chose what, in order: one user's history on each line, or one event on each row.
import { parsePlain } from "../columns/numbers.js";
import { findKnown, ITEM_NAMES, requireAsked, TIME_NAMES, USER_NAMES } from "../columns/roles.js";
import type { InteractionLog } from "../../core/dataset.js";
import { atLine, fileError, invalid, quote } from "../../files/file-error.js";
import { groupBy } from "../../core/grouping.js";
import { flagOf, type LoadOptions } from "../load-options.js";
import { NodeIndex, sortIfNumbered } from "../node-index.js";
import { NumberList } from "../../core/number-list.js";
import { filledWidth } from "../text/cells.js";
import { Table } from "../text/table.js";
import { WIDEST_BARE_LIST } from "./edge-columns.js";
import { type Folder, stemOf } from "./folder.js";
import type { Format } from "./format.js";

type AddEvent = (user: string, item: string, time: number, line: number) => void;

const ISO_DATE = /^\d{4}-\d\d-\d\d(?:[T ]\d\d:\d\d(?::\d\d(?:\.\d+)?)?(Z|[+-]\d\d:?\d\d)?)?$/;

export const interactions: Format = {
  name: "interactions",
  description: "an interaction log (user, item and time columns, or a history on each line)",
  claim(folder, file) {
    const table = folder.table(file);
    if (!table) return undefined;
    const named = [USER_NAMES, ITEM_NAMES, TIME_NAMES].every(
      (keys) => findKnown(table.names, keys) >= 0,
    );
    return named || folder.options.timeColumn || holdsHistories(table) ? file : undefined;
  },
  read: readInteractions,
};

/** Lines of whole numbers and of many lengths, each starting with a new one. */
function holdsHistories({ hasHeader, names, sample }: Table): boolean {
  if (hasHeader || names.length <= WIDEST_BARE_LIST) return false;
  const rows = sample.map(({ cells }) => cells.slice(0, filledWidth(cells)));
  return (
    rows.some((cells) => cells.length < names.length) &&
    new Set(rows.map((cells) => cells[0])).size === rows.length &&
    rows.every((cells) => cells.every((cell) => /^\d+$/.test(cell)))
  );
}

function readInteractions(folder: Folder, file: string): InteractionLog {
  const { options } = folder;
  const path = folder.pathOf(file);
  const notes: string[] = [];
  const table = Table.open(path, options, notes);
  const [userIndex, itemIndex] = [new NodeIndex(path), new NodeIndex(path)];
  const [userList, itemList] = [new NumberList(Int32Array), new NumberList(Int32Array)];
  const timeList = new NumberList(Float64Array);
  const add: AddEvent = (user, item, time, line) => {
    if (user === "" || item === "") throw invalid(atLine(path, line), "a user or item is missing");
    userList.push(userIndex.add(user));
    itemList.push(itemIndex.add(item));
    timeList.push(time);
  };
  const hasColumns = table.hasHeader || options.sourceColumn || options.timeColumn;
  if (hasColumns) readEvents(table, options, add, notes);
  else readHistories(table, add, notes);

  const [users, items, times] = [userList.toArray(), itemList.toArray(), timeList.toArray()];
  if (items.length === 0) throw invalid(path, "it lists no items");
  const userIds = sortIfNumbered(userIndex.ids, [users]);
  const itemIds = sortIfNumbered(itemIndex.ids, [items]);
  const { start, members } = groupBy(users, userIds.length);
  for (let user = 0; user < userIds.length; user++) {
    members.subarray(start[user], start[user + 1]).sort((a, b) => times[a] - times[b] || a - b);
  }
  const log = { userIds, itemIds, start, items: members.map((event) => items[event]) };
  return { kind: "interactions", name: stemOf(file), format: "interactions", ...log, notes };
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

function readEvents(table: Table, options: LoadOptions, add: AddEvent, notes: string[]): void {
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
      throw fileError(atLine(path, line), cause, "Write it as a number, or as 2024-01-31 13:45");
    }
    add(cells[user], cells[item], moment, line);
  });
}

/** A time without a zone counts as UTC, so that the order is the same on every machine. */
function parseTime(stored: string): number {
  const cell = stored.replace(/^(\d{4})\/(\d\d)\//, "$1-$2-");
  const date = ISO_DATE.exec(cell);
  if (!date) return parsePlain(cell);
  return Date.parse(date[1] || !cell.includes(":") ? cell : `${cell.replace(" ", "T")}Z`);
}
