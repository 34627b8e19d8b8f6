// From values of any shape to cells: a list x gives x[0], x[1], ... and a structure a gives a.b.
import type { AttributeTable } from "./attribute-table.js";

export const DRAWING = "describe a drawing";
export const NOT_PLAIN = "are not plain values";
/** Objects in memory may refer to each other without end. */
const MOST_LEVELS = 6;
const MOST_KEPT_NAMES = 100_000;
/** Structures of drawing programs: vis.js, Cytoscape, yEd, Gephi and networkx. */
const STYLE =
  /^(?:graphics|(?:label|edge)(?:graphics|anchor)|viz|style|css|font|colou?r|shadow|icon|scaling|smooth|arrows|fixed|shapeProperties)$/i;

const isPlain = (value: unknown) =>
  typeof value === "string" || typeof value === "boolean" || typeof value === "bigint";

const isList = (value: unknown): value is ArrayLike<unknown> =>
  Array.isArray(value) || (ArrayBuffer.isView(value) && "length" in value);

const isStructure = (value: unknown): value is Record<string, unknown> =>
  value !== null &&
  typeof value === "object" &&
  [Object.prototype, null].includes(Object.getPrototypeOf(value));

export type SetValue = (row: number, name: string, value: unknown) => void;

/** Release 1.0 kept only plain values and lists of them. */
export function valueSetter(table: AttributeTable, asRelease1: boolean): SetValue {
  function set(row: number, name: string, value: unknown, level: number): void {
    if (typeof value === "number") table.set(row, name, String(value));
    else if (isPlain(value)) table.set(row, name, String(value).trim());
    else if (value === null || value === undefined) return;
    else if (level >= (asRelease1 ? 1 : MOST_LEVELS)) table.leaveOut(name, NOT_PLAIN);
    else if (isList(value)) setList(row, name, value, level + 1);
    else if (asRelease1 || !isStructure(value)) table.leaveOut(name, NOT_PLAIN);
    else if (STYLE.test(name)) table.leaveOut(name, DRAWING);
    else for (const key in value) set(row, `${name}.${key}`, value[key], level + 1);
  }

  function setList(row: number, name: string, list: ArrayLike<unknown>, level: number): void {
    if (list.length === 1 && !isStructure(list[0])) return set(row, name, list[0], level);
    for (let at = 0; at < list.length; at++) {
      if (isStructure(list[at])) table.leaveOut(name, NOT_PLAIN);
      else set(row, entryName(name, at), list[at], level);
    }
  }

  // Building and hashing a name anew for each cell would take most of the time of a wide file.
  const entryNames = new Map<string, string[]>();
  let kept = 0;
  function entryName(name: string, at: number): string {
    if (kept > MOST_KEPT_NAMES) return `${name}[${at}]`;
    let names = entryNames.get(name);
    if (!names) entryNames.set(name, (names = []));
    if (names[at] === undefined) kept++;
    return (names[at] ??= `${name}[${at}]`);
  }

  return (row, name, value) => set(row, name, value, 0);
}
