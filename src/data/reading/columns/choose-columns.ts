// Decides which column gives the labels and which give the features.
import { fileError, quote, quoteAll } from "../../files/file-error.js";
import { type ColumnOptions, type FlagName, NO_COLUMN } from "../load-options.js";
import { type Column, countCategories, holdsNames, holdsNumbers } from "./column.js";
import { isMissing } from "./numbers.js";
import { isRowNumberName, LABEL_NAMES, nameKey, requireAsked } from "./roles.js";

export interface ChosenColumns {
  readonly label?: Column;
  readonly features: readonly Column[];
}

const ID_LIKE_NAME = /(?:^|[\s_.-])(?:id|ID|Id)$|[a-z](?:Id|ID)$/;
const DRAWING_NAMES = ["x", "y", "z", "r", "g", "b", "size", "radius", "color", "colour"];
const COLOUR = /^(?:#[\da-f]{3,8}|rgba?\(.*\))$/i;

export function chooseColumns(
  place: string,
  stored: readonly Column[],
  options: ColumnOptions,
  notes: string[],
): ChosenColumns {
  const names = stored.map((column) => column.name);
  const positionsOf = (option: FlagName, asked: readonly string[] = []) =>
    asked.map((name) => requireAsked(place, names, option, name));
  const categories = positionsOf("categoryColumns", options.categoryColumns);
  const columns = stored.map((column, at): Column =>
    categories.includes(at) ? { ...column, role: "category" } : column,
  );
  const pick = (option: FlagName, asked?: readonly string[]) =>
    positionsOf(option, asked).map((position) => columns[position]);

  const ignored = pick("ignoreColumns", options.ignoreColumns);
  const asked = pick("featureColumns", options.featureColumns);
  const drawing = drawingColumns(columns);
  const inSchema = new Set(options.featureSchema?.columns.map(({ name }) => nameKey(name)));
  const isAskedFor = (column: Column) =>
    asked.includes(column) || inSchema.has(nameKey(column.name));
  const isFree = (column: Column) =>
    !isAskedFor(column) && !ignored.includes(column) && !drawing.includes(column);

  const { labelColumn } = options;
  const declared = columns.findLast((_, at) => stored[at].role === "label");
  let label: Column | undefined;
  if (labelColumn === undefined) label = declared ?? guessLabel(columns.filter(isFree), notes);
  else if (labelColumn !== NO_COLUMN) [label] = pick("labelColumn", [labelColumn]);

  const labelKey = label && nameKey(label.name);
  const isLabel = (column: Column) => column === label || nameKey(column.name) === labelKey;
  const leak = columns.find((column) => isLabel(column) && isAskedFor(column));
  if (leak) {
    const cause = `the column ${quote(leak.name)} cannot be both the label and a feature`;
    throw fileError(place, cause, "Choose another --label-column, or other --feature-columns");
  }

  const others = columns.filter((column) => !isLabel(column) && !ignored.includes(column));
  if (options.featureSchema) return { label, features: others };
  if (options.featureColumns) return { label, features: [...new Set(asked)] };
  const candidates = others.filter((column) => column.role !== "label");
  return { label, features: usefulColumns(candidates, { label, drawing }, notes) };
}

function guessLabel(columns: readonly Column[], notes: string[]): Column | undefined {
  const hasX = columns.some((column) => nameKey(column.name) === "x");
  const candidates = LABEL_NAMES.filter((key) => key !== "y" || !hasX).flatMap((key) =>
    columns.filter((column) => nameKey(column.name) === key),
  );
  // Gephi's Label is the name that it draws beside a node.
  const isCaption = (column: Column) =>
    holdsNames(column) && (nameKey(column.name) === "label" || !holdsNumbers(column));
  const [label, ...others] = candidates.filter((column) => !isCaption(column));
  if (others.length > 0) {
    const names = quoteAll(others.map((column) => column.name));
    notes.push(`${names} could be the label too: choose with --label-column or --ignore-columns.`);
  }
  return label;
}

/** Positions and sizes that come with a colour describe a picture, which gives away the edges. */
function drawingColumns(columns: readonly Column[]): Column[] {
  const named = columns.filter((column) => DRAWING_NAMES.includes(nameKey(column.name)));
  const keys = named.map((column) => nameKey(column.name));
  const hasChannels = ["r", "g", "b", "size"].every((key) => keys.includes(key));
  const hasColours = named.some((column) => COLOUR.test(column.cells[0] ?? ""));
  return hasChannels || hasColours ? named : [];
}

function usefulColumns(
  columns: readonly Column[],
  { label, drawing }: { label?: Column; drawing: readonly Column[] },
  notes: string[],
): Column[] {
  const reasonToDrop = (column: Column) => {
    if (column.role === "category") return undefined;
    if (column.cells.every(isMissing)) return "are empty";
    if (label?.cells.every((cell, row) => cell === column.cells[row])) return "repeat the label";
    if (drawing.includes(column)) return "describe a drawing";
    if (isRowNumberName(column.name) || ID_LIKE_NAME.test(column.name)) return "look like ids";
    if (holdsNumbers(column) && nameKey(column.name) !== "label") return undefined;
    if (holdsNames(column)) return "have a different value in nearly every row";
    return countCategories(column).size === 0 ? "are empty" : undefined;
  };
  const dropped = new Map<string, string[]>();
  const useful = columns.filter((column) => {
    const reason = reasonToDrop(column);
    if (reason === undefined) return true;
    const names = dropped.get(reason) ?? [];
    names.push(column.name);
    dropped.set(reason, names);
    return false;
  });
  for (const [reason, names] of dropped) {
    const leftOut = `Columns left out because they ${reason}: ${quoteAll(names)}`;
    notes.push(`${leftOut}. --feature-columns brings them back.`);
  }
  return useful;
}
