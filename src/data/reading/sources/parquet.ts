import type {
  ColumnDecoder,
  ColumnMetaData,
  DecodedArray,
  RowGroup,
  SchemaElement,
  SchemaTree,
} from "hyparquet/src/types.js";
import { damaged, fileError } from "../../files/file-error.js";
import { readUnpacked } from "../../files/gzip.js";
import { checkDeclaredCells, MOST_CELLS } from "../../files/limits.js";
import { loadPackage } from "../../files/on-demand.js";
import { brotli, decoding, gzip, lz4Block, unpackingLimit, zstd } from "./codecs.js";
import { type ColumnStore, rowsOfColumns } from "./column-store.js";
import { ColumnPages, SMALLER_GROUPS } from "./parquet-pages.js";
import type { TypedRows } from "./typed-rows.js";

/** hyparquet has Snappy itself. */
const CODECS = { GZIP: gzip, BROTLI: brotli, ZSTD: zstd, LZ4_RAW: lz4Block };
/** The length of the footer, and the magic. */
const TRAILER_BYTES = 8;

const loadLibrary = () => ({
  ...loadPackage<typeof import("hyparquet/src/assemble.js")>("hyparquet/src/assemble.js"),
  ...loadPackage<typeof import("hyparquet/src/convert.js")>("hyparquet/src/convert.js"),
  ...loadPackage<typeof import("hyparquet/src/metadata.js")>("hyparquet/src/metadata.js"),
  ...loadPackage<typeof import("hyparquet/src/schema.js")>("hyparquet/src/schema.js"),
});

export const openParquet = (path: string): TypedRows =>
  decoding(path, "Parquet", () => rowsOfColumns(new ParquetFile(path, readUnpacked(path))));

const isNested = ({ children, element }: SchemaTree) =>
  children.length > 0 || element.repetition_type === "REPEATED";

/** Databases export their whole numbers as decimals, which hyparquet would round to doubles. */
const isWholeDecimal = ({ converted_type, scale }: SchemaElement) =>
  converted_type === "DECIMAL" && !scale;

function wholeNumber(value: unknown): unknown {
  if (!(value instanceof Uint8Array)) return value;
  return BigInt.asIntN(8 * value.length, BigInt(`0x0${Buffer.from(value).toString("hex")}`));
}

class ParquetFile implements ColumnStore {
  readonly fileBytes: number;
  readonly names: string[];
  readonly mayNest: boolean;
  readonly pandas?: string;
  private readonly library = loadLibrary();
  private readonly schema: SchemaTree;
  private readonly groups: RowGroup[];

  constructor(
    readonly path: string,
    private readonly bytes: Buffer,
  ) {
    this.fileBytes = bytes.length;
    if (bytes.toString("latin1", bytes.length - 4) !== "PAR1") {
      throw damaged(path, "its Parquet footer is missing");
    }
    const footerBytes = bytes.readUInt32LE(bytes.length - TRAILER_BYTES) + TRAILER_BYTES;
    const footer = new Uint8Array(bytes.subarray(-footerBytes)).buffer;
    const metadata = this.library.parquetMetadata(footer, { geoparquet: false });
    this.schema = this.library.parquetSchema(metadata);
    this.groups = metadata.row_groups;
    this.names = this.schema.children.map(({ element }) => element.name);
    this.mayNest = this.schema.children.some(isNested);
    this.pandas = metadata.key_value_metadata?.find(({ key }) => key === "pandas")?.value;
  }

  *batches() {
    const { path } = this;
    let total = 0;
    for (const group of this.groups) {
      const admitBytes = unpackingLimit(path, SMALLER_GROUPS);
      let nested = 0;
      const admit = (column: SchemaTree) => (values: number, bytes: number) => {
        admitBytes(bytes);
        checkDeclaredCells(path, (total += values), this.fileBytes);
        if (!isNested(column) || (nested += values) <= MOST_CELLS) return;
        const cause = `the lists of one row group exceed the limit of ${MOST_CELLS} values`;
        throw fileError(path, cause, "Save vectors as a .npy array, and pass that with --features");
      };
      const chunks = new Map<string, ColumnMetaData[]>(this.names.map((name) => [name, []]));
      for (const { meta_data } of group.columns) {
        chunks.get(meta_data?.path_in_schema?.[0] ?? "")?.push(meta_data!);
      }
      const columns = this.schema.children.map((column) =>
        this.runsOf(column, chunks.get(column.element.name)!, admit(column)),
      );
      yield { rows: Number(group.num_rows), columns };
    }
  }

  private *runsOf(
    column: SchemaTree,
    chunks: ColumnMetaData[],
    admit: (values: number, bytes: number) => void,
  ): Generator<DecodedArray, void> {
    const guarded = <Result>(decode: () => Result) => decoding(this.path, "Parquet", decode);
    const leaves = guarded(() => chunks.map((chunk) => this.pagesOf(chunk, admit)));
    if (isNested(column)) {
      yield guarded(() => this.assemble(column, chunks, leaves));
      return;
    }
    for (let values; (values = guarded(() => leaves[0].next()));) {
      yield isWholeDecimal(column.element)
        ? Array.from<unknown, unknown>(values, wholeNumber)
        : values;
    }
  }

  /** A row may straddle two pages, so a nested column is decoded whole. */
  private assemble(column: SchemaTree, chunks: ColumnMetaData[], leaves: ColumnPages[]) {
    const parts = new Map<string, DecodedArray>();
    leaves.forEach((pages, leaf) => {
      let values: DecodedArray = [];
      for (let more; (more = pages.next(values));) values = more;
      parts.set(chunks[leaf].path_in_schema.join("."), values);
    });
    this.library.assembleNested(parts, column, this.library.DEFAULT_PARSERS);
    return parts.get(column.path.join(".")) ?? [];
  }

  private pagesOf(chunk: ColumnMetaData, admit: (values: number, bytes: number) => void) {
    const schemaPath = this.library.getTreePath(this.schema, chunk.path_in_schema);
    const { element } = schemaPath.at(-1)!;
    const staysRaw = schemaPath.length === 2 && isWholeDecimal(element);
    const decoder: ColumnDecoder = {
      pathInSchema: chunk.path_in_schema,
      type: chunk.type,
      codec: chunk.codec,
      schemaPath,
      element: staysRaw ? { ...element, converted_type: undefined } : element,
      utf8: !staysRaw,
      parsers: this.library.DEFAULT_PARSERS,
      compressors: CODECS,
    };
    const start = Number(chunk.dictionary_page_offset || chunk.data_page_offset);
    const bytes = this.bytes.subarray(start, start + Number(chunk.total_compressed_size));
    return new ColumnPages(this.path, bytes, decoder, admit);
  }
}
