// hyparquet decodes the pages, but believes every count in them. So they are fed to it one by one,
// each after a check. This needs its inner modules, which is why its version is pinned.
import type { ColumnDecoder, DecodedArray, PageHeader } from "hyparquet/src/types.js";
import { fileError } from "../../files/file-error.js";
import { loadPackage } from "../../files/on-demand.js";

const MOST_IN_A_PAGE = 2 ** 24;
/** Writers fill up the last run of a page, DuckDB to 256 values. */
const MOST_PADDING = 1024;
export const SMALLER_GROUPS = "Save it with a smaller row_group_size";

const inner = () => ({
  ...loadPackage<typeof import("hyparquet/src/column.js")>("hyparquet/src/column.js"),
  ...loadPackage<typeof import("hyparquet/src/convert.js")>("hyparquet/src/convert.js"),
  ...loadPackage<typeof import("hyparquet/src/datapage.js")>("hyparquet/src/datapage.js"),
  ...loadPackage<typeof import("hyparquet/src/schema.js")>("hyparquet/src/schema.js"),
  ...loadPackage<typeof import("hyparquet/src/thrift.js")>("hyparquet/src/thrift.js"),
});
let library: ReturnType<typeof inner>;

const readerOf = (bytes: Uint8Array) => ({
  view: new DataView(bytes.buffer, bytes.byteOffset, bytes.length),
  offset: 0,
});

/** The pages of one column in one row group. */
export class ColumnPages {
  private readonly reader;
  private dictionary?: DecodedArray;

  /** `admit` is told the values and the bytes of each page, and throws if they are too many. */
  constructor(
    private readonly path: string,
    private readonly bytes: Uint8Array,
    private readonly decoder: ColumnDecoder,
    private readonly admit: (values: number, bytes: number) => void,
  ) {
    library ??= inner();
    this.reader = readerOf(bytes);
  }

  /** The values of the next page, or undefined after the last. Lists continue `earlier`. */
  next(earlier?: DecodedArray): DecodedArray | undefined {
    const { reader, decoder } = this;
    while (reader.offset < reader.view.byteLength - 1) {
      const header = library.parquetHeader(reader);
      const values = this.unpack(header);
      const unpacked = { ...decoder, compressors: { [decoder.codec]: () => values } };
      const { data } = library.readPage(reader, header, unpacked, this.dictionary, earlier, 0);
      if (header.type !== "DICTIONARY_PAGE") return data;
      this.dictionary = library.convert(data!, decoder);
    }
    return undefined;
  }

  private unpack(header: PageHeader): Uint8Array {
    const { data_page_header: first, data_page_header_v2: second } = header;
    const kinds = [first, second, header.dictionary_page_header].filter((kind) => kind);
    const count = kinds[0]?.num_values ?? NaN;
    if (kinds.length !== 1 || !(count >= 0 && header.compressed_page_size >= 0)) {
      throw new Error("a page has a wrong header");
    }
    if (count > MOST_IN_A_PAGE) {
      const cause = `a page of it has ${count} values, above the limit of ${MOST_IN_A_PAGE}`;
      throw fileError(this.path, cause, SMALLER_GROUPS);
    }
    this.admit(count, header.uncompressed_page_size);

    const { codec, compressors, schemaPath, type } = this.decoder;
    const stored = this.bytes.subarray(this.reader.offset).subarray(0, header.compressed_page_size);
    // In version 2 the levels, which mark lists and gaps, stand unpacked before the values.
    const repetitions = second?.repetition_levels_byte_length ?? 0;
    const levels = repetitions + (second?.definition_levels_byte_length ?? 0);
    const [packed, size] = [stored.subarray(levels), header.uncompressed_page_size - levels];
    if (!(repetitions >= 0 && levels >= repetitions && (second?.num_nulls ?? 0) >= 0)) {
      throw new Error("a page has a wrong header");
    }
    const isPacked = second?.is_compressed !== false && size > 0;
    const page = isPacked ? library.decompressPage(packed, size, codec, compressors) : packed;
    const encoding = (first ?? second)?.encoding;
    if (!encoding) return page;

    const deepest = [library.getMaxRepetitionLevel, library.getMaxDefinitionLevel];
    let rest = page;
    deepest.forEach((levelOf, kind) => {
      const width = 32 - Math.clz32(levelOf(schemaPath));
      if (width === 0) return;
      checkRuns(second ? stored.subarray(kind * repetitions) : rest.subarray(4), width, count);
      if (first) rest = rest.subarray(4 + readerOf(rest).view.getUint32(0, true));
    });
    if (encoding === "RLE" || encoding.endsWith("_DICTIONARY")) {
      const areBits = second ? encoding === "RLE" : type === "BOOLEAN";
      checkRuns(rest.subarray(areBits ? 4 : 1), areBits ? 1 : rest[0], count);
    }
    return page;
  }
}

/** A few bytes can declare a run of two billion values, and decoding it would end the process. */
function checkRuns(bytes: Uint8Array, width: number, count: number): void {
  const reader = readerOf(bytes);
  for (let seen = 0; seen < count && reader.offset < bytes.length;) {
    const header = library.readVarInt(reader);
    const [isBitPacked, length] = [header & 1, header >>> 1];
    seen += isBitPacked ? 8 * length : length;
    reader.offset += isBitPacked ? Math.max(length * width, 1) : (width + 7) >> 3;
    if (seen > count + MOST_PADDING) throw new Error("a run is longer than its page");
  }
}
