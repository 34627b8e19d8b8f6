/** The embeddings in a run's folder: the numbers of its .npy file, and the ids of its .csv file. */
import { existsSync } from "node:fs";
import { join } from "node:path";
import { readBytes, readPieces } from "../data/files/disk.js";
import { fileError } from "../data/files/file-error.js";
import { parseNpy } from "../data/files/npy-file.js";
import { unguarded } from "../data/results/formula-guard.js";
import type { DenseMatrix } from "../graph/graph-data.js";
import type { RunRecord } from "../runs/record.js";
import { RESULT_FILES } from "../runs/result-files.js";

export interface Embedded {
  readonly ids: readonly string[];
  readonly matrix: DenseMatrix;
}

const PIECE_BYTES = 1 << 20;
const [QUOTE, LINE_FEED] = [0x22, 0x0a];

const restore = (folder: string, path: string): string =>
  `Write it again with: arcgrad embed ${folder} --out ${path} --overwrite`;

/** Where the quoted cell at `start` closes, or -1 if the bytes end first. */
function closingQuote(bytes: Buffer, start: number): number {
  let at = bytes.indexOf(QUOTE, start + 1);
  while (at >= 0 && bytes[at + 1] === QUOTE) at = bytes.indexOf(QUOTE, at + 2);
  return at;
}

/** The numbers are most of the file, so they are skipped as bytes. Undefined if we did not write it. */
function firstColumn(path: string): string[] | undefined {
  const ids: string[] = [];
  let rest: Buffer | undefined;
  for (const piece of readPieces(path, PIECE_BYTES)) {
    const bytes = rest ? Buffer.concat([rest, piece]) : piece;
    let start = rest ? 0 : bytes.indexOf(LINE_FEED) + 1;
    while (start < bytes.length) {
      if (bytes[start] !== QUOTE) return undefined;
      const close = closingQuote(bytes, start);
      const end = close < 0 ? -1 : bytes.indexOf(LINE_FEED, close);
      if (end < 0) break;
      ids.push(unguarded(bytes.toString("utf8", start + 1, close).replaceAll('""', '"')));
      start = end + 1;
    }
    rest = Buffer.from(bytes.subarray(start));
  }
  return ids;
}

function storedFile(folder: string, { status, result, method }: RunRecord, name: string): string {
  if (status !== "finished") {
    const wayOut = "Finish it: repeat its train command with --resume";
    throw fileError(folder, "the run was interrupted, so it has no embeddings yet", wayOut);
  }
  if (!result?.files.includes(name)) {
    throw fileError(folder, `${method} makes no embeddings`, "Train a method that does");
  }
  const path = join(folder, name);
  if (existsSync(path)) return path;
  throw fileError(path, "it is missing", restore(folder, path));
}

export function storedEmbeddings(folder: string, record: RunRecord): Embedded {
  const [npy, csv] = [RESULT_FILES.npy, RESULT_FILES.csv].map((name) =>
    storedFile(folder, record, name),
  );
  const array = parseNpy(npy, readBytes(npy)).withShape("rows", "columns");
  const [rows, columns] = array.shape;
  const ids = firstColumn(csv);
  if (ids?.length === rows) return { ids, matrix: { rows, columns, values: array.floats() } };
  const cause = `it was edited, or it does not have the ${rows} rows of ${RESULT_FILES.npy}`;
  throw fileError(csv, cause, restore(folder, csv));
}
