// What the first bytes of a file say about it.
import { NPY_MAGIC } from "../../files/npy-file.js";
import { LOCAL_HEADER } from "../../files/zip.js";

export type Syntax =
  | "npz"
  | "safetensors"
  | "pickle"
  | "idx"
  | "xml"
  | "json"
  | "gml"
  | "matrix-market"
  | "table"
  | { readonly unsupported: string };

const UNSUPPORTED_BYTES: [string, string][] = [
  [LOCAL_HEADER, "a zip archive, an Excel workbook or a PyTorch file"],
  ["\xd0\xcf\x11\xe0", "an Excel workbook"],
  ["PAR1", "a Parquet file"],
  ["\x89HDF", "an HDF5 file"],
  [NPY_MAGIC, "a single NumPy array"],
];
/** What may stand above the graph in GML: comments, and keys such as Creator. */
const GML_PREAMBLE = /^[ \t]*(?:#.*|[a-z]\w*[ \t]+(?:"[^"]*"|[\d.]+))/gim;

/** `text` is the same head, decoded. */
export function syntaxOf(head: Buffer, text: string): Syntax {
  const start = head.toString("latin1", 0, 128);
  if (start.startsWith(LOCAL_HEADER) && start.includes(".npy")) return "npz";
  if (start.startsWith("\0\0\0\0{", 4)) return "safetensors";
  if (head[0] === 0x80 && head[1] >= 2 && head[1] <= 5) return "pickle";
  if (start.startsWith("\0\0\x08")) return "idx";
  const unsupported = UNSUPPORTED_BYTES.find(([magic]) => start.startsWith(magic));
  return unsupported ? { unsupported: unsupported[1] } : syntaxOfText(text.trimStart());
}

function syntaxOfText(text: string): Syntax {
  if (/^%+\s*MatrixMarket/i.test(text)) return "matrix-market";
  if (/^<(?:\?xml|!--|!doctype|(?:\w+:)?graphml|gexf|html)/i.test(text)) return "xml";
  if (/^(?:\{\s*(?:["'}/]|$)|\[\s*[[{"\]])/.test(text)) return "json";
  if (/^\s*graph\s*\[/i.test(text.replace(GML_PREAMBLE, ""))) return "gml";
  if (/^\*(?:vertices|network)\s/im.test(text)) return { unsupported: "a Pajek file" };
  if (/^(?:strict )?(?:di)?graph\b[^\n,;]*\{/i.test(text)) return { unsupported: "a DOT file" };
  return "table";
}
