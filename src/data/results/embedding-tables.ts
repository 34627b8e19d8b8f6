// Embeddings for other tools: Parquet, word2vec's text, and the Embedding Projector's two files.
import type { DenseMatrix } from "../../graph/graph-data.js";
import { ArcgradError } from "../../ir/errors.js";
import { quote } from "../files/file-error.js";
import { checkRows, columnNames, linePieces, numberCells } from "./embeddings-csv.js";
import { guarded } from "./formula-guard.js";
import { parquetPieces, rowsInGroup } from "./parquet-file.js";

type Encoder = (ids: readonly string[], embeddings: DenseMatrix) => Iterable<Uint8Array>;

/** The columns of the CSV file, with the ids as they are and the numbers as float32. */
export const embeddingsParquet: Encoder = (ids, embeddings) => {
  checkRows(ids, embeddings);
  const { rows, columns, values } = embeddings;
  function* groups() {
    const size = Math.max(rowsInGroup(columns + 1), 4096);
    for (let first = 0; first < rows; first += size) {
      const own = ids.slice(first, first + size);
      const column = (at: number) =>
        new Float32Array(own.length).map((_, row) => values[(first + row) * columns + at]);
      yield [own, ...Array.from({ length: columns }, (_, at) => column(at))];
    }
  }
  const floats = columnNames(columns).map((name) => ({ name, type: "float32" as const }));
  return parquetPieces([{ name: "id", type: "text" }, ...floats], groups());
};

/** The numbers of rows and of columns, then each id with its numbers, between spaces. */
export const embeddingsWord2vec: Encoder = (ids, embeddings) => {
  checkRows(ids, embeddings);
  const unfit = ids.find((id) => !/^\S+$/.test(id));
  if (unfit !== undefined) {
    throw new ArcgradError(
      `The word2vec format parts ids by spaces, so it cannot hold the id ${quote(unfit)}. ` +
        "End the name in .csv or .parquet, or write the ids without spaces.",
    );
  }
  const header = `${ids.length} ${embeddings.columns}\n`;
  return linePieces(header, ids.length, (row) =>
    [ids[row], ...numberCells(embeddings, row)].join(" "),
  );
};

export const projectorVectors: Encoder = (ids, embeddings) => {
  checkRows(ids, embeddings);
  return linePieces("", ids.length, (row) => numberCells(embeddings, row).join("\t"));
};

/** With one column the Projector expects no header. It knows no quotes, so tabs become spaces. */
export const projectorMetadata = (ids: readonly string[]): Iterable<Uint8Array> =>
  linePieces("", ids.length, (row) =>
    guarded(ids[row].replace(/[\t\r\n]/g, " ")).replace(/^"/, `'"`),
  );
