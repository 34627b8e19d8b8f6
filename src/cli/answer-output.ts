/** An answer as a table to read, as JSON, or as a CSV or Parquet file. */
import { existsSync } from "node:fs";
import { dirname, extname } from "node:path";
import type { Answer, AnswerSettings, Rows } from "../answers/answer.js";
import { isFolder } from "../data/files/disk.js";
import { fileError } from "../data/files/file-error.js";
import { textCell } from "../data/results/embeddings-csv.js";
import { type ParquetColumn, parquetPieces, rowsInGroup } from "../data/results/parquet-file.js";
import { writeAtomically } from "../runs/write-file.js";
import { printResult, printWarnings, table, tell } from "./output.js";

export interface OutputFlags {
  readonly out?: string;
  readonly overwrite?: boolean;
  readonly json?: boolean;
}

type Row = Readonly<Record<string, string | number>>;

const MOST_PRINTED = 1000;
const PIECE_CHARACTERS = 1 << 16;
const PLAIN_TEXT = /^\w[\w.-]*$/;
const NOT_ASCII = /[\u0080-\uffff]/;
const OTHER_FORMATS = [".npy", ".safetensors", ".json", ".tsv", ".xlsx", ".html"];
const [TERMINAL_INTERVAL_MS, LOG_INTERVAL_MS] = [500, 10_000];

/** Call it before the work, so that none is lost. */
export function checkOutput({ out, overwrite }: OutputFlags): void {
  if (out === undefined) return;
  if (OTHER_FORMATS.includes(extname(out).toLowerCase())) {
    throw fileError(
      out,
      "an answer is written as CSV or Parquet",
      "End the name in .csv or .parquet",
    );
  }
  if (!existsSync(dirname(out)))
    throw fileError(out, "its folder does not exist", "Check the path");
  if (!existsSync(out)) return;
  if (isFolder(out)) throw fileError(out, "it is a folder", "Give --out the name of a file");
  if (!overwrite)
    throw fileError(out, "it exists", "Choose another --out, or add --overwrite to replace it");
}

/** The work holds the thread, so no timer can draw this. Quick work shows nothing. */
export function progressLine(): {
  update: NonNullable<AnswerSettings["onProgress"]>;
  clear(): void;
} {
  const { isTTY } = process.stderr;
  const interval = isTTY ? TERMINAL_INTERVAL_MS : LOG_INTERVAL_MS;
  const clear = () => void (isTTY && process.stderr.write("\r\x1b[K"));
  let next = performance.now() + interval;
  return {
    clear,
    update(work, done, total) {
      if (performance.now() < next) return;
      next = performance.now() + interval;
      clear();
      process.stderr.write(`${work}: ${Math.floor((100 * done) / total)}%${isTTY ? "" : "\n"}`);
    },
  };
}

function* csvPieces(header: readonly string[], rows: Rows<Row>): Generator<Uint8Array> {
  const cell = (value: string | number) =>
    typeof value === "number" || PLAIN_TEXT.test(value) ? value : textCell(value);
  const pieces: Buffer[] = [];
  let [text, isAscii] = [`${header.join(",")}\n`, true];
  const flush = (): void => {
    isAscii &&= !NOT_ASCII.test(text);
    pieces.push(Buffer.from(text));
    text = "";
  };
  for (const row of rows) {
    text += `${header.map((name) => cell(row[name])).join(",")}\n`;
    if (text.length >= PIECE_CHARACTERS) flush();
  }
  flush();
  // Excel takes a file without a byte-order mark to be in the local code page.
  if (!isAscii) yield Buffer.from("\ufeff");
  yield* pieces;
}

/** The columns of numbers, for an answer that has no row to show them. */
const NUMBER_TYPES: Readonly<Record<string, ParquetColumn["type"]>> = {
  score: "float64",
  probability: "float64",
  value: "float64",
  cluster: "int32",
};

function answerParquet(header: readonly string[], rows: Rows<Row>): Iterable<Uint8Array> {
  const [first] = rows;
  const columns = header.map((name): ParquetColumn => {
    const isNumber = first ? typeof first[name] === "number" : name in NUMBER_TYPES;
    return { name, type: isNumber ? (NUMBER_TYPES[name] ?? "float64") : "text" };
  });
  function* groups() {
    const newGroup = () => header.map((): unknown[] => []);
    let group = newGroup();
    for (const row of rows) {
      header.forEach((name, at) => group[at].push(row[name]));
      if (group[0].length < rowsInGroup(header.length)) continue;
      yield group;
      group = newGroup();
    }
    if (group[0].length > 0) yield group;
  }
  return parquetPieces(columns, groups());
}

function readable(value: string | number): string {
  if (typeof value === "string") return /\p{Cc}/u.test(value) ? JSON.stringify(value) : value;
  if (Number.isInteger(value)) return String(value);
  return value !== 0 && Math.abs(value) < 1e-3 ? value.toExponential(1) : value.toFixed(4);
}

function printedTable(header: readonly string[], rows: Rows<Row>): string {
  const lines = [header];
  for (const row of rows) {
    if (lines.push(header.map((name) => readable(row[name]))) > MOST_PRINTED) break;
  }
  const rest = `... and ${rows.length - MOST_PRINTED} more rows. --out FILE writes them all.`;
  return table(lines, [header.length - 1]) + (rows.length > MOST_PRINTED ? `\n${rest}` : "");
}

export function printAnswer(
  header: readonly string[],
  answer: Answer<Row>,
  { out, json }: OutputFlags,
): void {
  const { rows, ...summary } = answer;
  if (out !== undefined) {
    const encode = extname(out).toLowerCase() === ".parquet" ? answerParquet : csvPieces;
    writeAtomically(out, encode(header, rows));
  }
  for (const note of summary.notes) tell(note);
  const listed = out === undefined && json ? [...rows] : rows.length;
  printResult(json, { ...summary, out, rows: listed }, () =>
    out === undefined ? printedTable(header, rows) : `Wrote ${rows.length} rows to ${out}.`,
  );
  printWarnings(summary.warnings);
}
