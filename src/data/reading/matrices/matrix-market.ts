// NIST's exchange format: a banner, comments, the sizes, then one entry a line. A sparse matrix
// gives the place of each, counted from 1, and a dense one goes column by column.
import { NumberReader, parsePlain } from "../columns/numbers.js";
import { SparseBuilder } from "../../core/matrices.js";
import { EdgeCollector } from "../edge-collector.js";
import { sparseFromEntries } from "../../files/csr.js";
import { atLine, damaged, fileError, invalid, quote } from "../../files/file-error.js";
import { sparseArray, type StoredArray } from "../../files/stored-array.js";
import { guessesAsRelease1, type LoadOptions, NO_COLUMN } from "../load-options.js";
import { graphOfEntries } from "./matrix-graph.js";
import type { StoredData } from "../stored-data.js";
import { TextSource } from "../text/text-source.js";
import { type Folder, stemOf } from "../formats/folder.js";
import type { Format } from "../formats/format.js";

const BANNER =
  /^%+\s*MatrixMarket\s+matrix\s+(coordinate|array)\s+(pattern|real|double|(?:unsigned-)?integer)\s+(\S+)/i;

interface Header {
  readonly isDense: boolean;
  readonly fields: number;
  /** The factor by which one triangle gives the other, or 0 if both are stored. */
  readonly mirror: number;
  readonly rows: number;
  readonly columns: number;
  readonly entries: number;
}

export const matrixMarket: Format = {
  name: "matrix-market",
  description: "a Matrix Market file",
  // Read as an edge list, the line of sizes in a file without its banner would pass for an edge.
  claim: (folder, file) =>
    folder.syntax(file) === "matrix-market" || /\.mtx(?:\.gz)?$/.test(file) ? file : undefined,
  read: readGraph,
};

function readGraph(folder: Folder, file: string): StoredData {
  const { options } = folder;
  const notes: string[] = [];
  const matrix = new MatrixMarketFile(folder.pathOf(file), options, notes);
  const { rows, columns, mirror, isDense } = matrix.header;
  const collector = new EdgeCollector(new NumberReader(options.decimal), matrix.place);
  const isWeighted = options.weightColumn !== NO_COLUMN;
  let zeros = 0;
  matrix.forEachEntry((row, column, value) => {
    if (Number(value) === 0 && (isWeighted || isDense || guessesAsRelease1(options)))
      return void zeros++;
    collector.add(row, column, isWeighted ? value : "");
    if (options.bipartite && mirror && row !== column) {
      collector.add(column, row, isWeighted ? value : "");
    }
  });
  if (zeros > 0 && !isDense) {
    notes.push(`Entries dropped for their value of 0: ${zeros}. --weight-column none keeps them.`);
  }
  const sizes = { rows, columns, first: 1 };
  return {
    name: stemOf(file),
    format: "matrix-market",
    ...graphOfEntries(matrix.path, sizes, collector.build(notes), options),
    isUndirected: mirror !== 0,
    splits: [],
    notes,
  };
}

/** The matrix as features or labels. */
export function openMatrixMarket(path: string, options: LoadOptions, notes: string[]): StoredArray {
  const matrix = new MatrixMarketFile(path, options, notes);
  const { rows, columns, mirror } = matrix.header;
  return sparseArray(path, [rows, columns], () => {
    const entries = new SparseBuilder();
    matrix.forEachEntry((row, column, text = "1") => {
      const value = Math.fround(parsePlain(text));
      if (!Number.isFinite(value)) {
        throw invalid(matrix.place(), `${quote(text)} is not a finite number`);
      }
      entries.add(row, column, value);
      if (row !== column) entries.add(column, row, mirror * value);
    });
    return sparseFromEntries(path, entries.build(rows, columns));
  });
}

class MatrixMarketFile {
  readonly header: Header;
  private readonly source: TextSource;
  private line = 0;

  constructor(
    readonly path: string,
    options: LoadOptions,
    notes: string[],
  ) {
    this.source = TextSource.open(path, options, notes);
    this.header = this.readHeader();
  }

  readonly place = (): string => atLine(this.path, this.line);

  /** Only the stored triangle is visited. An entry of a pattern has no value. */
  forEachEntry(visit: (row: number, column: number, value?: string) => void): void {
    const { isDense, fields, mirror, rows, columns, entries } = this.header;
    const firstRow = (column: number) => (mirror === 0 ? 0 : column + Number(mirror < 0));
    let [count, row, column] = [-1, firstRow(0), 0];
    this.forEachLine((text) => {
      if (text[0] === "%" || ++count === 0) return;
      const cells = text.split(/\s+/);
      if (cells.length !== fields) {
        throw invalid(this.place(), `${quote(text)} is not ${fields} numbers`);
      }
      if (!isDense)
        return visit(this.index(cells[0], rows), this.index(cells[1], columns), cells[2]);
      if (count <= entries) visit(row, column, cells[0]);
      if (++row === rows) row = firstRow(++column);
    });
    if (count !== entries)
      throw damaged(this.path, `it declares ${entries} entries, but has ${count}`);
  }

  private forEachLine(visit: (text: string) => boolean | void): void {
    this.source.forEachLine((raw, line) => {
      const text = raw.trim();
      this.line = line;
      return text === "" || visit(text);
    });
  }

  private readHeader(): Header {
    let [banner, header]: [string[]?, Header?] = [];
    this.forEachLine((text) => {
      banner ??= BANNER.exec(text.toLowerCase())?.slice(1);
      if (!banner) {
        const cause = "it is not the banner of a matrix of real numbers";
        const wayOut = "Start with, say, %%MatrixMarket matrix coordinate real general";
        throw fileError(this.place(), cause, wayOut);
      }
      if (text[0] !== "%") header = this.headerOf(banner, text);
      return !header;
    });
    if (header) return header;
    throw damaged(this.path, "it ends before the line of sizes");
  }

  private headerOf([layout, type, symmetry]: string[], sizes: string): Header {
    const isDense = layout === "array";
    if (!(isDense ? /^\d+\s+\d+$/ : /^\d+\s+\d+\s+\d+$/).test(sizes)) {
      const wanted = isDense ? "rows and columns" : "rows, columns and entries";
      throw invalid(this.place(), `${quote(sizes)} is not a count of ${wanted}`);
    }
    const [rows, columns, listed] = sizes.split(/\s+/).map(Number);
    const mirror = /^skew/.test(symmetry) ? -1 : Number(/symmetric|hermitian/.test(symmetry));
    if (mirror && rows !== columns) throw invalid(this.place(), "it is symmetric, but not square");
    const entries = listed ?? (mirror ? (rows * (rows + mirror)) / 2 : rows * columns);
    const fields = isDense ? 1 : type === "pattern" ? 2 : 3;
    return { isDense, fields, mirror, rows, columns, entries };
  }

  private index(field: string, count: number): number {
    const id = parsePlain(field);
    if (Number.isInteger(id) && id >= 1 && id <= count) return id - 1;
    throw invalid(this.place(), `${quote(field)} is not a node from 1 to ${count}`);
  }
}
