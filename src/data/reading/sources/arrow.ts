// Arrow's IPC format, as a file (which is Feather 2) or as a stream.
import type { Batch, Table } from "@uwdata/flechette";
import { readUnpacked } from "../../files/gzip.js";
import { checkDeclaredCells } from "../../files/limits.js";
import { loadPackage } from "../../files/on-demand.js";
import { checkArrowMetadata } from "./arrow-metadata.js";
import { decoding, lz4Frame, unpackingLimit, zstd } from "./codecs.js";
import { rowsOfColumns } from "./column-store.js";
import type { TypedRows } from "./typed-rows.js";

type Values = Batch<unknown>;

const RUN_ROWS = 1024;

const flechette = () => loadPackage<typeof import("@uwdata/flechette")>("@uwdata/flechette");

export function openArrow(path: string): TypedRows {
  const bytes = readUnpacked(path);
  const table = decoding(path, "Arrow", () => decode(path, bytes));
  const columns = table.children.map((column) => column.data as readonly Values[]);
  return rowsOfColumns({
    path,
    fileBytes: bytes.length,
    names: table.names.map((name) => String(name ?? "")),
    mayNest: columns.some(([batch]) => batch?.children?.length > 0),
    pandas: table.schema.metadata?.get("pandas"),
    batches: () =>
      (columns[0] ?? []).map(({ length }, at) => ({
        rows: length,
        columns: columns.map((batches) => runsOf(path, batches[at])),
      })),
  });
}

function decode(path: string, bytes: Buffer): Table {
  const { CompressionType, getCompressionCodec, setCompressionCodec, tableFromIPC } = flechette();
  checkDeclaredCells(path, checkArrowMetadata(bytes), bytes.length);
  const admit = unpackingLimit(path, 'Save it as Parquet, or with compression="uncompressed"');
  const codecs = [
    { type: CompressionType.LZ4_FRAME, unpack: lz4Frame },
    { type: CompressionType.ZSTD, unpack: zstd },
  ];
  // The codecs are global to the library, which the user's program may share with us.
  const earlier = codecs.map(({ type }) => getCompressionCodec(type));
  for (const { type, unpack } of codecs) {
    const decode = (packed: Uint8Array, size: number) => {
      admit(size);
      return unpack(packed, size);
    };
    setCompressionCodec(type, { decode, encode: (plain) => plain });
  }
  try {
    // Its views need an aligned start, which a slice of Node's pool of buffers may lack.
    const aligned = bytes.byteOffset % 8 === 0 ? bytes : new Uint8Array(bytes);
    const table = tableFromIPC(aligned, { useBigInt: true, useDate: true });
    for (const column of table.children) checkOffsets(column.data as readonly Values[]);
    return table;
  } finally {
    codecs.forEach(({ type }, at) => setCompressionCodec(type, earlier[at]!));
  }
}

/** Each list and each text must lie inside the values of its column. */
function checkOffsets(batches: readonly Values[]): void {
  for (const { length, offsets, sizes, values, children, type } of batches) {
    const inner = children?.[0]?.length ?? values?.length ?? 0;
    const { Type } = flechette();
    const fixed = type.typeId === Type.FixedSizeList ? type.stride * length : 0;
    let fits = length >= 0 && fixed <= inner;
    for (let at = 0; fits && offsets && type.typeId !== Type.Union && at < length; at++) {
      const start = Number(offsets[at]);
      const end = sizes ? start + Number(sizes[at]) : Number(offsets[at + 1]);
      fits = start >= 0 && start <= end && end <= inner;
    }
    if (!fits) throw new Error("a column points outside its values");
    checkOffsets(children ?? []);
  }
}

function* runsOf(path: string, batch: Values): Generator<unknown[], void> {
  const valueAt = readerOf(batch);
  for (let start = 0; start < batch.length; start += RUN_ROWS) {
    const length = Math.min(RUN_ROWS, batch.length - start);
    yield decoding(path, "Arrow", () => Array.from({ length }, (_, at) => valueAt(start + at)));
  }
}

function readerOf(batch: Values): (row: number) => unknown {
  const { Type } = flechette();
  const { type, values } = batch;
  const binary: number[] = [Type.Binary, Type.LargeBinary, Type.BinaryView, Type.FixedSizeBinary];
  if (binary.includes(type.typeId)) {
    const encoding = type.typeId === Type.FixedSizeBinary ? "hex" : "utf8";
    return (row) => Buffer.from((batch.at(row) as Uint8Array | null) ?? []).toString(encoding);
  }
  if (type.typeId !== Type.Decimal || type.scale !== 0 || type.bitWidth !== 128) {
    return (row) => batch.at(row);
  }
  // Databases export their whole numbers as decimals, which flechette would round to doubles.
  const word = (at: number) => BigInt(values[at]);
  return (row) =>
    batch.isValid(row) ? BigInt.asIntN(128, word(2 * row) + (word(2 * row + 1) << 64n)) : null;
}
