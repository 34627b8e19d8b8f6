/** A split whose three parts are stored in files of their own. */
import { type Dataset, idsOf } from "../core/dataset.js";
import { qualifiedId, rangeNamed } from "../core/graph-types.js";
import { readBytes, readHead } from "../files/disk.js";
import { atLine, fileError, quote } from "../files/file-error.js";
import { NPY_MAGIC, parseNpyTexts } from "../files/npy-file.js";
import { ArcgradError } from "../../ir/errors.js";
import { isNumber } from "./columns/numbers.js";
import { splitFromIndices } from "./formats/stored-splits.js";
import { NodeIndex } from "./node-index.js";
import { Table } from "./text/table.js";

/** The items that can have labels: their ids as the files write them, and the number of the first. */
function itemsOf(dataset: Dataset): { ids: readonly string[]; first: number } {
  const { types, featureSchema } = dataset;
  if (!types) return { ids: idsOf(dataset), first: 0 };
  const { name, first, count } = rangeNamed(types.nodes, types.main);
  const prefix = featureSchema?.types?.qualifiesIds ? qualifiedId(name, "").length : 0;
  const own = idsOf(dataset).slice(first, first + count);
  return { ids: own.map((id) => id.slice(prefix)), first };
}

/** An array counts rows as one of labels does: by the ids where those count the items. */
function itemOfRow(index: NodeIndex): (row: number) => number {
  const from = [0, 1].find((first) => index.ids.every((_, k) => index.find(`${first + k}`) >= 0));
  if (from !== undefined) return (row) => (row < 0 ? -1 : index.find(`${from + row}`));
  return (row) => (Number.isInteger(row) && row < index.size ? row : -1);
}

function readArray(path: string, index: NodeIndex): number[] {
  const texts = parseNpyTexts(path, readBytes(path));
  if (!texts) throw fileError(path, "it holds Python objects", "Save it with astype(int)");
  const flags = texts.map((text) => ({ 0: 0, 1: 1, false: 0, true: 1 })[text.toLowerCase()]);
  const isMask = texts.length === index.size && texts.length > 2 && !flags.includes(undefined);
  const atRow = itemOfRow(index);
  if (isMask) return flags.flatMap((flag, row) => (flag ? atRow(row) : []));
  const areRows = texts.every(isNumber);
  return texts.map((text) => {
    const item = areRows ? atRow(Number(text)) : index.find(text);
    if (item >= 0) return item;
    const wanted = areRows ? `rows, from 0 to ${index.size - 1}` : "ids";
    throw fileError(path, `${quote(text)} is none of the data's ${wanted}`, "Check the file");
  });
}

function readList(path: string, index: NodeIndex): number[] {
  const isHeader = ([id]: readonly string[]) => !isNumber(id) && index.find(id) < 0;
  const items: number[] = [];
  Table.open(path, {}, [], isHeader).forEachRow(([id], line) => {
    if (items.push(index.find(id)) && index.find(id) >= 0) return;
    const cause = `${quote(id)} is none of the data's ids, such as ${quote(index.ids[0])}`;
    throw fileError(atLine(path, line), cause, "Give one id a line");
  });
  return items;
}

/** Each file has ids, one a line, or is an .npy array of row numbers or a mask. */
export function withSplitFiles(dataset: Dataset, paths: readonly string[]): Dataset {
  if (!Array.isArray(paths) || paths.length < 2 || paths.length > 3) {
    throw new ArcgradError("--split-files needs TRAIN,VALIDATION,TEST, or TRAIN,TEST.");
  }
  const { ids, first } = itemsOf(dataset);
  const index = new NodeIndex(dataset.name, ids);
  if (index.size < ids.length) {
    throw new ArcgradError(`The ids of ${dataset.name} repeat, so --split-files cannot list them.`);
  }
  const parts = paths.map((path) => {
    const isArray = readHead(path, NPY_MAGIC.length).toString("latin1") === NPY_MAGIC;
    return Int32Array.from((isArray ? readArray : readList)(path, index), (item) => first + item);
  });
  if (parts.length === 2) parts.splice(1, 0, new Int32Array());
  const split = splitFromIndices(paths.join(", "), first + ids.length, parts);
  const sizes = parts.map(({ length }) => length).join(" / ");
  return {
    ...dataset,
    splits: [split],
    notes: [...dataset.notes, `The split has ${sizes} items.`],
  };
}
