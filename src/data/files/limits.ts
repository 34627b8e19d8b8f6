// Sizes above real use. Beyond them a file gets a message, before memory runs out.
import { fileError } from "./file-error.js";

/** A JavaScript Map or Set ends at 2^24 entries. */
export const MOST_NODES = 16_000_000;
export const MOST_CELLS = 50_000_000;
const MOST_COLUMNS = 100_000;
/** For a gzip file, and for one member of a zip file. */
export const MOST_UNPACKED_BYTES = 2 ** 30;
export const MOST_INFLATED_BYTES = 2 ** 31;
/** Applies to a line, and to a file that is parsed whole. V8's strings end near 2^29. */
export const MOST_CHARACTERS = 2 ** 28;
/** For one node, one edge or one value. Parsed, it can take thirty times its length. */
export const LONGEST_RECORD = 2 ** 23;
export const DEEPEST_NESTING = 100;

const FREE_NODES = 100_000;
const NODES_PER_EDGE = 1000;

/** For a count that a file only declares: a few bytes must not be able to claim gigabytes. */
export function checkDeclaredNodes(place: string, nodes: number, edges: number): void {
  const most = Math.min(MOST_NODES, FREE_NODES + NODES_PER_EDGE * edges);
  if (nodes <= most) return;
  const cause = `it declares ${nodes} nodes, above the limit of ${most} for ${edges} edges`;
  throw fileError(place, cause, "Number the nodes without gaps, or save the graph as an edge list");
}

/** For things of which there may be as many as nodes. `what` is in the plural. */
export function checkCount(place: string, count: number, what: string): void {
  if (count <= MOST_NODES) return;
  const cause = `it has ${count} ${what}, above the limit of ${MOST_NODES}`;
  throw fileError(place, cause, "Use a part of it");
}

const FREE_CELLS = 5_000_000;
/** Deflate packs a thousandfold at most, and a cell of text takes about four bytes. */
const CELLS_PER_BYTE = 250;

/** For a table whose encoding lets a few bytes stand for any number of cells. */
export function checkDeclaredCells(place: string, cells: number, bytes: number): void {
  const most = FREE_CELLS + CELLS_PER_BYTE * bytes;
  if (cells <= most) return;
  const cause = `it declares ${cells} cells, above the limit of ${most} for its size`;
  throw fileError(place, cause, "Leave out the columns that are empty or constant");
}

export function checkTableSize(place: string, rows: number, columns: number): void {
  if (columns <= MOST_COLUMNS && rows * columns <= MOST_CELLS) return;
  const cause = `its attributes exceed the limit of ${MOST_COLUMNS} columns or ${MOST_CELLS} cells`;
  throw fileError(place, cause, "Save the features as a .npy array, and pass that with --features");
}

/** A file within the limits may still need more than the process may take. */
export const isOutOfMemory = (error: unknown): boolean =>
  error instanceof RangeError && /allocat/i.test(error.message);

export function explainOutOfMemory(place: string, error: unknown): never {
  if (!isOutOfMemory(error)) throw error;
  throw fileError(
    place,
    "there is not enough memory to read it",
    "Allow more, or use a part of it",
  );
}
