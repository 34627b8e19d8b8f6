// How tables that are not delimited text take part in finding the data of a folder.
import { ArcgradError } from "../../../ir/errors.js";
import type { LoadOptions } from "../load-options.js";
import { Table } from "../text/table.js";

/** More than the sample of a table. */
const GLIMPSE_ROWS = 2000;
const NOT_TEXT = /\.(?:xls[xm]|parquet|pq|feather|arrows?|ipc|jsonl|ndjson)(?:\.gz)?$/i;

/**
 * Folders often hold copies and reports beside their data. So a table in another format counts only
 * if no text file has its name, and, beside a CSV file that may be the edges, if its name is telling.
 */
export function withoutCopies(files: readonly string[]): string[] {
  const stem = (file: string) => file.replace(/\.\w+(?:\.gz)?$/, "");
  const texts = files.filter((file) => /\.(?:csv|tsv|txt)(?:\.gz)?$/i.test(file));
  const stems = new Set(texts.map(stem));
  const hasEdges = texts.some((file) => !/node|vert|feat|label|attr|\.txt/i.test(file));
  const counts = (name: string) =>
    !stems.has(name) && (!hasEdges || /edge|link|node|vert/i.test(name));
  return files.filter((file) => !NOT_TEXT.test(file) || counts(stem(file)));
}

/** Undefined if it cannot be read. Should the file be the data, reading it reports the cause. */
export function glimpseRows(path: string, options: LoadOptions): Table | undefined {
  try {
    return Table.open(path, { ...options, mostRows: GLIMPSE_ROWS }, []);
  } catch (error) {
    if (error instanceof ArcgradError) return undefined;
    throw error;
  }
}
