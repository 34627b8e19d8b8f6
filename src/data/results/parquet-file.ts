import type { SchemaElement } from "hyparquet";
import { loadPackage } from "../files/on-demand.js";

const TYPES = {
  text: { type: "BYTE_ARRAY", converted_type: "UTF8" },
  int32: { type: "INT32" },
  float32: { type: "FLOAT" },
  float64: { type: "DOUBLE" },
} satisfies Record<string, Partial<SchemaElement>>;

export interface ParquetColumn {
  readonly name: string;
  readonly type: keyof typeof TYPES;
}

/** The values of each column, for some of the rows. */
export type RowGroup = readonly (unknown[] | Float32Array)[];

/** Few enough for little memory, and enough for quick reading. */
export const rowsInGroup = (columns: number): number => Math.ceil(2 ** 20 / columns);

/** A Parquet file with Snappy compression, one row group at a time. */
export function* parquetPieces(
  columns: readonly ParquetColumn[],
  groups: Iterable<RowGroup>,
): Generator<Uint8Array> {
  const library = loadPackage<typeof import("hyparquet-writer")>("hyparquet-writer");
  const schema: SchemaElement[] = [
    { name: "root", num_children: columns.length },
    ...columns.map(({ name, type }) => ({
      name,
      repetition_type: "REQUIRED" as const,
      ...TYPES[type],
    })),
  ];
  const writer = new library.ByteWriter();
  const file = new library.ParquetWriter({ writer, schema });
  const drained = () => {
    const bytes = writer.getBytes().slice();
    writer.index = 0;
    return bytes;
  };
  for (const group of groups) {
    const columnData = columns.map(({ name, type }, at) => ({
      name,
      data: group[at],
      // Looking for repeats among floats would take most of the time.
      encoding: type.startsWith("float") ? ("PLAIN" as const) : undefined,
    }));
    file.write({ columnData, rowGroupSize: group[0].length });
    yield drained();
  }
  file.finish();
  yield drained();
}
