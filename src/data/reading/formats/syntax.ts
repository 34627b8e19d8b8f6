// What the first bytes of a file say about it.
import { readUnpackedHead } from "../../files/gzip.js";
import { NPY_MAGIC } from "../../files/npy-file.js";
import { LOCAL_HEADER } from "../../files/zip.js";
import type { LoadOptions } from "../load-options.js";
import {
  foreignBinary,
  type ForeignFormat,
  foreignText,
  otherBinary,
} from "../sources/foreign-formats.js";
import { isJsonLines } from "../sources/json-lines.js";
import { isBareSmi } from "../sources/line-formats.js";
import { TextSource } from "../text/text-source.js";

export type Syntax =
  | "npy"
  | "npz"
  | "safetensors"
  | "matlab"
  | "pickle"
  | "idx"
  | "xml"
  | "json"
  | "gml"
  | "matrix-market"
  | "gexf"
  | "pajek"
  | "parquet"
  | "arrow"
  | "excel"
  | "json-lines"
  | "smi"
  | "table"
  | ForeignFormat;

const HEAD_BYTES = 1 << 16;
const WORKBOOK_MEMBER = /xl\/(?:workbook|worksheets|theme|_rels|styles|sharedStrings)/;
/** What may stand above the graph in GML: comments, and keys such as Creator. */
const GML_PREAMBLE = /^[ \t]*(?:#.*|[a-z]\w*[ \t]+(?:"[^"]*"|[\d.]+))/gim;

export function headOf(path: string, options: LoadOptions): { head: Buffer; text: string } {
  const { head } = readUnpackedHead(path, HEAD_BYTES);
  return { head, text: TextSource.ofHead(path, head, options).text() };
}

export function syntaxOfFile(path: string, options: LoadOptions): Syntax {
  const { head, text } = headOf(path, options);
  return syntaxOf(head, text, path);
}

/** `text` is the same head, decoded. */
export function syntaxOf(head: Buffer, text: string, path = ""): Syntax {
  const bytes = head.toString("latin1");
  const known = foreignBinary(bytes) ?? syntaxOfBytes(bytes);
  if (known) return known;
  if (bytes.startsWith(LOCAL_HEADER) || text.slice(0, 512).includes("\0"))
    return otherBinary(bytes, path);
  return foreignText(text.trimStart(), path) ?? syntaxOfText(text.trimStart(), path);
}

function syntaxOfBytes(bytes: string): Syntax | undefined {
  if (bytes.startsWith(LOCAL_HEADER) && bytes.slice(0, 128).includes(".npy")) return "npz";
  if (bytes.startsWith(LOCAL_HEADER) && WORKBOOK_MEMBER.test(bytes)) return "excel";
  if (bytes.startsWith("PAR1\x15")) return "parquet";
  if (bytes.startsWith("ARROW1\0") || isArrowStream(bytes)) return "arrow";
  if (bytes.startsWith(NPY_MAGIC)) return "npy";
  if (bytes.startsWith("\0\0\0\0{", 4)) return "safetensors";
  if (["\0\x01IM", "\x01\0MI"].includes(bytes.slice(124, 128))) return "matlab";
  if (bytes[0] === "\x80" && bytes[1] >= "\x02" && bytes[1] <= "\x05") return "pickle";
  return bytes.startsWith("\0\0\x08") ? "idx" : undefined;
}

/** A marker, then the length of the schema, which is below 16 MiB. */
const isArrowStream = (bytes: string) => bytes.startsWith("\xff\xff\xff\xff") && bytes[7] === "\0";

function syntaxOfText(text: string, path: string): Syntax {
  if (isBareSmi(text, path)) return "smi";
  if (isJsonLines(text, path)) return "json-lines";
  if (text[0] === "<" && /<(?:\w+:)?gexf\b/.test(text)) return "gexf";
  if (/^%+\s*MatrixMarket/i.test(text)) return "matrix-market";
  if (/^<(?:\?xml|!--|!doctype|(?:\w+:)?graphml)/i.test(text)) return "xml";
  if (/^(?:\{\s*(?:["'}/]|$)|\[\s*[[{"\]])/.test(text)) return "json";
  if (/^\s*graph\s*\[/i.test(text.replace(GML_PREAMBLE, ""))) return "gml";
  if (/^\*(?:vertices|network)\s/im.test(text)) return "pajek";
  return "table";
}
