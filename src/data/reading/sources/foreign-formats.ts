// Formats that we recognise but do not read, each with a way to convert it.
import type { ArcgradError } from "../../../ir/errors.js";
import { fileError } from "../../files/file-error.js";

export interface ForeignFormat {
  /** With its article, as in "a DOT file". */
  readonly unsupported: string;
  readonly wayOut: string;
  /** Text can resemble a format by chance, so --format overrules the guess. */
  readonly isText?: boolean;
}

interface Sign {
  test(content: string): boolean;
}

/** A name, a way out, what the content starts like, and the extensions that suffice alone. */
type Entry = [name: string, wayOut: string, content?: Sign, extensions?: RegExp];

const byIgraph = (reader: string) =>
  `Convert it in Python: igraph.Graph.${reader}(path).write_graphml("graph.graphml")`;
const byNetworkx = (reader: string) =>
  `Convert it in Python: networkx.write_graphml(networkx.${reader}(path), "graph.graphml")`;
const byPandas = (call: string) => `Convert it in Python: pandas.${call}.to_csv("table.csv")`;
const BY_GEPHI = "Open it in Gephi, and export GraphML or GEXF";
const BY_CYTOSCAPE = "Open it in Cytoscape, and export the network as GraphML";
const AS_NPZ = 'numpy.savez("graph.npz", edge_index=..., x=..., y=...)';
const FROM_TORCH = `Load it in Python, and save its tensors with ${AS_NPZ}`;
const AS_XLSX = "Save it as .xlsx or CSV";
const AS_TABLES = "Export the edges, and any nodes, as CSV or Parquet";
const UNPACK = "Unpack it, and pass the file or the folder inside";

/* eslint-disable no-control-regex */
const BINARY: readonly Entry[] = [
  ["a file of PyTorch's torch.save", FROM_TORCH, /^\x80[\x02-\x05](?:\x95.{8})?\x8a\nl\xfc\x9cF/s],
  ["a file of PyTorch's torch.save", FROM_TORCH, /^PK\x03\x04.{26}[^\0]{0,255}\/data\.pkl/s],
  [
    "a DGL file",
    `Load it in Python, and save its tensors with ${AS_NPZ}`,
    /^\x3f\xa1\xb4\x46\xf0\x4f/,
  ],
  ["a MATLAB 7.3 file", "Save it in MATLAB with save(name, '-v7')", /^MATLAB 7\.3/],
  ["an HDF5 file", `Read it with h5py or pandas, and save CSV or ${AS_NPZ}`, /^\x89HDF/],
  [
    "an old (.xls) or encrypted Excel workbook",
    `${AS_XLSX}, with no password`,
    /^\xd0\xcf\x11\xe0/,
  ],
  ["a binary Excel workbook (.xlsb)", AS_XLSX, /^PK\x03\x04.*xl\/[\w/]*(?:workbook|sheet1)\.bin/s],
  ["an OpenDocument spreadsheet", AS_XLSX, /^PK\x03\x04.{26}mimetype.*opendocument/s],
  ["a Feather file of version 1", byPandas("read_feather(path)"), /^FEA1\0/],
  ["an ORC file", byPandas("read_orc(path)"), /^ORC[\0-\x08\n\x11]/],
  ["an Avro file", AS_TABLES, /^Obj\x01/],
  ["an SQLite database", AS_TABLES, /^SQLite format 3\0/],
  ["a DuckDB database", AS_TABLES, /^.{8}DUCK.\0/s],
  [
    "an R data file (RDS or RData)",
    "Load it in R, and save the edges with write.csv",
    /^(?:RD[XA][23]\n|X\n\0\0\0)/,
  ],
  ["a Stata file", byPandas("read_stata(path)"), /^<stata_dta>|^[\x71-\x73][\x01\x02]\x01\0/],
  ["an SPSS file", byPandas("read_spss(path)"), /^\$FL[23]@/],
  [
    "a graph-tool file",
    'Load it with graph-tool, and call save("graph.graphml")',
    /^\xe2\x9b\xbe gt/,
  ],
  ["a PDF document", AS_TABLES, /^%PDF-\d/],
  [
    "a picture",
    'For images, save them all with numpy.savez("set.npz", images=...)',
    /^(?:\x89PNG|\xff\xd8\xff)/,
  ],
  ["a tar archive", UNPACK, /^.{257}ustar[\0 ][0 ][0\0]/s],
  ["a bzip2 archive", UNPACK, /^BZh\d1AY&SY/],
  ["an xz archive", UNPACK, /^\xfd7zXZ/],
  ["a Zstandard archive", UNPACK, /^\x28\xb5\x2f\xfd/],
  ["an LZ4 archive", UNPACK, /^\x04\x22\x4d\x18/],
  ["a 7z archive", UNPACK, /^7z\xbc\xaf/],
  ["a RAR archive", UNPACK, /^Rar!\x1a/],
];

/** For bytes that no reader took. */
const OTHER_BINARY: readonly Entry[] = [
  ["a Gephi project", BY_GEPHI, undefined, /\.gephi$/],
  ["a Cytoscape session", BY_CYTOSCAPE, undefined, /\.cys$/],
  [
    "a damaged Excel workbook, or another Office document",
    AS_XLSX,
    /\[Content_Types\]/,
    /\.xls[xm]$/,
  ],
  ["a zip archive", UNPACK, /^PK(?:\x03\x04|\x05\x06)/],
  ["a MATLAB 4 file", "Save it with save(name, '-v7') or scipy.io.savemat", undefined, /\.mat$/],
  ["a binary file in no known format", AS_TABLES, /^/],
];
/* eslint-enable no-control-regex */

const DOT_COMMENTS = /\/\*[^]*?(?:\*\/|$)|^[ \t]*(?:\/\/|#).*/gm;
const DOT_START = /^\s*(?:strict\s+)?(?:di)?graph(?:\s+(?:"[^"]*"|[\w.]+))?\s*\{(?!['}])/i;
const DIMACS =
  /^(?:c(?:[ \t].*)?\n+)*p[ \t]+(?:edges?|col|sp|max|min|asn|mat|tw)[ \t]+\d+[ \t]+\d+/;
const TRIPLE = /^(?:<\w+:\S*>|_:\w+)[ \t]+<\w+:\S*>[ \t]+\S.*\.[ \t]*$/m;
const FROM_RDF =
  "Load it with rdflib, and save its triples as CSV under the header head,relation,tail";

const TEXT: readonly Entry[] = [
  ["a Graphviz DOT file", byNetworkx("nx_pydot.read_dot"), { test: isDot }, /\.gv$/],
  ["a DIMACS file", 'Keep the lines that start with "e" or "a", without that letter', DIMACS],
  ["a LEDA file", byNetworkx("read_leda"), /^(?:#.*\n+)*LEDA\.GRAPH/],
  ["an LGL file", byIgraph("Read_Lgl"), { test: isLgl }, /\.lgl$/],
  ["a graph6 file", byNetworkx("read_graph6"), /^>>(?:di)?graph6<</, /\.[gd]6$/],
  ["a sparse6 file", byNetworkx("read_sparse6"), /^>>sparse6<</, /\.s6$/],
  [
    "a Trivial Graph Format (TGF) file",
    'Keep the lines below the "#", which list the edges',
    { test: isTgf },
    /\.tgf$/,
  ],
  [
    "a UCINET DL file",
    byIgraph("Read_DL"),
    /^dl[\s,]+(?:n[rcm]?\s*=\s*\d|n\s+\d+\s+(?:format|labels|data))/i,
  ],
  ["a NetDraw VNA file", BY_GEPHI, /^\*(?:node|tie) (?:data|properties)/i],
  ["a GUESS GDF file", BY_GEPHI, /^nodedef>/i],
  ["a Tulip file", BY_GEPHI, /^\(tlp\s/],
  [
    "a METIS file",
    "Convert it with NetworKit's readGraph and writeGraph, to an edge list",
    undefined,
    /\.metis$/,
  ],
  [
    "a Harwell-Boeing file",
    "Read it with scipy.io.hb_read, and save it with scipy.sparse.save_npz",
    undefined,
    /\.(?:hb|[rp][us]a)$/,
  ],
  ["an Octave text file", "Save it in Octave with save -v7", /^# Created by Octave/],
  [
    "an RDF file",
    FROM_RDF,
    /^(?:@prefix|PREFIX)\s+[\w-]*:\s*<|^<rdf:RDF\b/m,
    /\.(?:ttl|nt|nq|n3|owl|jsonld)$/,
  ],
  ["an RDF file", FROM_RDF, TRIPLE],
  ["an XGMML file", BY_CYTOSCAPE, /^<graph\b[^>]*XGMML/m, /\.xgmml$/],
  ["a GXL file", "Convert it with Graphviz's gxl2gv and gv2gml", /^<gxl\b/m],
  ["an Excel 2003 XML workbook", AS_XLSX, /^<\?mso-application progid="Excel/m],
  [
    "a web page",
    "Download the raw file, not the page that shows it",
    /^<(?:!doctype html|html|table\s+\w+(?==))\b/i,
  ],
  [
    "an SDF or MOL file",
    "Convert it to SMILES with RDKit's MolToSmiles, or obabel -osmi",
    /^(?:.*\n){1,3}[\d ]{6,}V[23]000 *\n/,
  ],
  [
    "a Weka ARFF file",
    "Read it with scipy.io.arff.loadarff, and save CSV",
    /^(?:%.*\n+)*@relation\s[^]*\n@attribute\s/i,
  ],
];

export const foreignBinary = (bytes: string): ForeignFormat | undefined => match(BINARY, bytes, "");

export const otherBinary = (bytes: string, file: string): ForeignFormat =>
  match(OTHER_BINARY, bytes, file)!;

export function foreignText(text: string, file: string): ForeignFormat | undefined {
  const format = match(TEXT, text, file);
  return format && { ...format, isText: true };
}

export function refuseForeign(path: string, format: ForeignFormat): ArcgradError {
  const { unsupported, wayOut, isText } = format;
  const otherwise = isText ? ". If it is a plain table after all, give --format edge-list" : "";
  return fileError(path, `it looks like ${unsupported}, which cannot be read`, wayOut + otherwise);
}

function match(entries: readonly Entry[], content: string, file: string) {
  const name = file.toLowerCase().replace(/\.gz$/, "");
  const entry = entries.find(([, , sign, ending]) => sign?.test(content) || ending?.test(name));
  return entry && { unsupported: entry[0], wayOut: entry[1] };
}

function isDot(text: string): boolean {
  return DOT_START.test(text.replace(DOT_COMMENTS, ""));
}

const wordsOfLines = (text: string) =>
  text.split("\n").flatMap((line) => (line.trim() === "" ? [] : [line.trim().split(/\s+/)]));

/** `# node`, then a line for each neighbour, perhaps with a weight. */
function isLgl(text: string): boolean {
  if (!/^# \S+\n[^#]/.test(text)) return false;
  const lines = wordsOfLines(text);
  const heads = new Set(lines.filter(([first]) => first === "#").map(([, node]) => node));
  if (heads.size < 2 || lines.some((words) => words.length > 2)) return false;
  return lines.some(([first]) => heads.has(first));
}

/** A line for each node, a lone `#`, then edges between those nodes. */
function isTgf(text: string): boolean {
  const [above, below, ...more] = text.split(/^#[ \t]*\n/m);
  if (!below || more.length > 0) return false;
  const nodes = wordsOfLines(above).map(([id]) => id);
  const [known, edges] = [new Set(nodes), wordsOfLines(below).slice(0, -1)];
  if (known.size < nodes.length || edges.length === 0) return false;
  return edges.every(([source, target]) => known.has(source) && known.has(target));
}
