// Decides which column gives the labels and which give the features.
import { fileError, quote, quoteAll } from "../../files/file-error.js";
import {
  type ColumnOptions,
  type FlagName,
  guessesAsRelease1,
  NO_COLUMN,
} from "../load-options.js";
import { type Column, countCategories, holdsNames, holdsNumbers } from "./column.js";
import { askedLabels, guessLabels, repeatsLabel } from "./label-columns.js";
import { bareName } from "./name-words.js";
import { isMissing } from "./numbers.js";
import { isRowNumberName, LABEL_NAMES, nameKey, requireAsked } from "./roles.js";
import { drawingColumns, toolColumns } from "./tool-columns.js";

export interface ChosenColumns {
  /** One column, or several that together hold the labels. */
  readonly labels: readonly Column[];
  readonly features: readonly Column[];
}

const ID_LIKE_NAME = /(?:^|[\s_.-])(?:id|ID|Id)$|[a-z](?:Id|ID)$/;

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
  const asRelease1 = guessesAsRelease1(options);
  const columns = stored.map((column, at): Column => ({
    ...column,
    asRelease1,
    ...(categories.includes(at) && { role: "category" }),
  }));
  const pick = (option: FlagName, asked?: readonly string[]) =>
    positionsOf(option, asked).map((position) => columns[position]);

  const ignored = pick("ignoreColumns", options.ignoreColumns);
  const asked = pick("featureColumns", options.featureColumns);
  const [drawing, ofTools] = [drawingColumns(columns), toolColumns(columns)];
  const inSchema = new Set(options.featureSchema?.columns.map(({ name }) => nameKey(name)));
  const isAskedFor = (column: Column) =>
    asked.includes(column) || inSchema.has(nameKey(column.name));
  const isFree = (column: Column) =>
    !isAskedFor(column) && ![ignored, drawing, ofTools].some((list) => list.includes(column));

  const { labelColumn } = options;
  let labels = columns.filter((_, at) => stored[at].role === "label");
  if (labelColumn !== undefined) {
    labels = labelColumn === NO_COLUMN ? [] : askedLabels(place, columns, labelColumn);
  } else if (labels.length === 0) labels = guessLabels(columns.filter(isFree), notes);

  const isLabel = (column: Column) =>
    labels.includes(column) ||
    (labels.length === 1 && nameKey(column.name) === nameKey(labels[0].name));
  const leak = columns.find((column) => isLabel(column) && isAskedFor(column));
  if (leak) {
    const cause = `the column ${quote(leak.name)} cannot be both the label and a feature`;
    throw fileError(place, cause, "Choose another --label-column, or other --feature-columns");
  }

  const others = columns.filter((column) => !isLabel(column) && !ignored.includes(column));
  if (options.featureSchema) return { labels, features: others };
  if (options.featureColumns) return { labels, features: [...new Set(asked)] };
  const candidates = others.filter((column) => column.role !== "label");
  return { labels, features: usefulColumns(candidates, { labels, drawing, ofTools }, notes) };
}

const CONSTANT = "have one value in every row";

const isConstant = ({ asRelease1, role, cells }: Column): boolean =>
  !asRelease1 && !role && cells.length > 1 && cells.every((cell) => cell === cells[0]);

function usefulColumns(
  columns: readonly Column[],
  { labels, drawing, ofTools }: Record<"labels" | "drawing" | "ofTools", readonly Column[]>,
  notes: string[],
): Column[] {
  const reasonToDrop = (column: Column) => {
    if (column.role === "category") return undefined;
    if (column.cells.every(isMissing)) return "are empty";
    if (labels.length === 1 && repeatsLabel(column, labels[0])) return "repeat the label";
    if (drawing.includes(column)) return "describe a drawing";
    if (ofTools.includes(column)) return "belong to the program that saved the file";
    if (isRowNumberName(column.name) || ID_LIKE_NAME.test(column.name)) return "look like ids";
    if (isConstant(column) && LABEL_NAMES.includes(nameKey(bareName(column.name)))) return CONSTANT;
    if (holdsNumbers(column) && nameKey(column.name) !== "label") return undefined;
    if (holdsNames(column)) return "have a different value in nearly every row";
    return countCategories(column).size === 0 ? "are empty" : undefined;
  };
  const reasons = columns.map(reasonToDrop);
  // Beside others such a column is harmless, but alone it would displace the structural features.
  const sayNothing = columns.every((column, at) => reasons[at] || isConstant(column));
  const dropped = new Map<string, string[]>();
  const useful = columns.filter((column, at) => {
    const reason = reasons[at] ?? (sayNothing ? CONSTANT : undefined);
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
