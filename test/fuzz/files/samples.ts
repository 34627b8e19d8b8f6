// Small valid files, by the code that parses them. A sample is read through its first file, or
// with `whole` through its folder.
import { readdirSync, readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { encodeSafetensors } from "../../../src/data/results/safetensors.js";
import * as other from "../../data/other-files.js";
import * as benchmarks from "../../data/sample-files.js";
import * as user from "../../data/user-files.js";
import { graphFixture, MIXED_GRAPHML, NESTED_GML } from "../../formats/graphs/support.js";
import { fixture } from "../../formats/support.js";
import { WRITERS } from "../../formats/writers.js";

const one = (name, content, options = {}) => ({ files: { [name]: content }, options });
const whole = (files) => ({ files, options: {}, whole: true });
const stored = (name) => readFileSync(fixture(name));
const fixtures = (pattern) =>
  [fixture, graphFixture].flatMap((pathOf) =>
    readdirSync(pathOf(""))
      .filter((name) => pattern.test(name))
      .sort()
      .map((name) => one(name, readFileSync(pathOf(name)))),
  );
/** The second file is the one for the option `role`. */
const beside = (name, role, second, content = stored(second)) => ({
  files: { [name]: stored(name), [second]: content },
  options: { [role]: second },
});

const GRAPH = {
  names: ["a", "b c", "d"],
  source: [0, 1, 2],
  target: [1, 2, 0],
  weight: [1, 2, 0.5],
};
const written = (format) => ({
  files: WRITERS.find((writer) => writer.format === format).write(GRAPH),
  options: {},
});

const PAJEK = `% a comment
*Network toy
*Vertices 4 2
1 "a b" 0.1 0.2 0.5 ic Red
2 b
3 "c"
*Arcs :1 "likes"
1 3 2
*Edges
2 4 0.5
*Arcslist
1 3 4
`;
const images = { shape: [1, 2, 2], values: new Uint8Array(4) };

export const SAMPLES = {
  tables: [
    one("g.txt", "# graph\n1 2 0.5\n2 3 1\n3 1 2\n"),
    one("g.gz", gzipSync("a,b\nb,c\n")),
    one("g.txt", Buffer.from("\ufeffa;b;0,5\r\nb;c;2\r\n", "utf16le")),
    one(
      "g.csv",
      'id,from,to,type,km,date\n0,"a, x",b,road,3,2024-01-02\n1,b,c,rail,5,2024-02-03\n2,c,b,road,4,\n',
    ),
    one("g.csv", "user_id,item_id,rating\n1,1,5\n1,2,3\n2,1,4\n3,2,1\n"),
    one("g.csv", ":START_ID(P),:END_ID(M),:TYPE\n1,1,SAW\n2,1,MADE\n2,2,SAW\n"),
    one("g.sif", "a\tpp\tb\nb\tpd\tc\nc\tpp\ta\n"),
    one("g.edgelist", "a b {'weight': 2}\nb c {'weight': 1, 'kind': 'x'}\n"),
    one("g.adjlist", "# nodes\na b c d\nb c\nc\nd\n"),
    one("g.csv", ",a,b,c\na,0,1,2\nb,1,0,0\nc,2,0,0\n"),
    one("out.g", "% bip unweighted\n% 3 2 2\n1 1\n1 2\n2 2\n"),
    one("g.txt", "4 3\n0 1\n1 2\n2 3\n"),
    one("g", other.IMAGE_TABLE),
    one("g", other.HISTORIES),
    one("g", other.EVENTS),
    ...[user.tableFiles(), user.LINQS_FILES, benchmarks.tuFiles(), benchmarks.geomGcnFiles()].map(
      whole,
    ),
    written("OGB"),
    beside("a.mtx", "labels", "y.csv", "id,label\n1,a|b\n2,a\n3,b\n4,a|c\n5,c\n6,b|c\n"),
  ],
  "pajek-mtx": [
    one("g.net", PAJEK),
    one("g.net", "*Vertices 3\n*Matrix\n0 1 0\n1 0 2\n0 2 0\n"),
    ...fixtures(/\.net$|^a.*\.mtx$/),
    one("g", user.MATRIX_MARKET),
    beside("a.mtx", "features", "x.mtx"),
  ],
  arrays: [
    ...[user.pygFiles(), benchmarks.csrFiles(), benchmarks.platonovFiles(), other.IDX_FILES].map(
      whole,
    ),
    ...fixtures(/^a\.npy|^(?:a-c\w+|gaps|named|pairs|words|zip64)\.npz|safetensors$/),
    one("g", user.pygSafetensors()),
    one("g", encodeSafetensors({ images })),
    beside("a.npy", "features", "x-csc.npz"),
    beside("a.npy", "labels", "one-hot.npy"),
  ],
  matlab: [...fixtures(/^(?:axy|capitals|deepwalk|struct)\.mat$/), written("MATLAB")],
  "parquet-arrow": [
    ...fixtures(/^edges.*\.(?:parquet|feather|arrows)$/),
    ...["nodes", "vectors"].flatMap((stem) =>
      ["parquet", "feather"].map((kind) => beside("edges.jsonl", "nodes", `${stem}.${kind}`)),
    ),
  ],
  pickle: [
    one("g", other.GRAPH_LIST),
    whole(benchmarks.planetoidFiles()),
    ...fixtures(/(?<!view)\.pkl$/),
  ],
  gml: [one("g", user.gmlText()), one("g", NESTED_GML), ...fixtures(/\.gml$/)],
  json: [
    one("g", user.nodeLinkText()),
    beside("edges.jsonl", "nodes", "vectors.jsonl"),
    ...fixtures(/\.json$/),
    ...WRITERS.filter(({ format }) => format.startsWith("JSON")).map(({ format }) =>
      written(format),
    ),
  ],
  xml: [
    one("g", user.graphmlText()),
    one("g", MIXED_GRAPHML),
    written("yEd"),
    ...fixtures(/\.gexf$|\.graphml$|^edges.*\.xlsx$/),
  ],
  smiles: [
    one("g", other.MOLECULES),
    one("g.smi", "CCO a\nc1ccccc1C(=O)[O-] b\nC%10CC%10 c\nN->[Pt](Cl)<-N d\n"),
  ],
};
