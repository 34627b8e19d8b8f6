// Writes a graph `{ names, source, target, weight }` in each format, for the tests and for
// bench/formats.js. `ids` says what the format calls the nodes: their names, or numbers from 0 or 1.
import { deflateSync, gzipSync } from "node:zlib";
import { tableFromArrays, tableToIPC } from "@uwdata/flechette";
import { zipSync } from "fflate";
import { parquetWriteBuffer } from "hyparquet-writer";
import { GRAPH_WRITERS } from "./graphs/writers.js";

const lines = (list) => `${list.join("\n")}\n`;
const xml = (text) => text.replace(/[<&"]/g, (character) => `&#${character.charCodeAt(0)};`);
const bytes = (array) => Buffer.from(array.buffer, array.byteOffset, array.byteLength);
const mapEdges = ({ source, target, weight }, write) =>
  source.map((from, edge) => write(from, target[edge], weight[edge], edge));

const columnsOf = ({ names, source, target, weight }) => ({
  source: source.map((node) => names[node]),
  target: target.map((node) => names[node]),
  weight: Float64Array.from(weight),
});

function npy(descr, shape, content) {
  const header = `{'descr': '${descr}', 'fortran_order': False, 'shape': (${shape}), }`;
  const start = Buffer.from(`\x93NUMPY\x01\0\x76\0${header.padEnd(117)}\n`, "latin1");
  return Buffer.concat([start, content]);
}

function scipy({ names, source, target, weight }) {
  const integers = (list) => npy("<i4", `${list.length},`, bytes(Int32Array.from(list)));
  const members = {
    "format.npy": npy("|S3", "", Buffer.from("coo")),
    "shape.npy": integers([names.length, names.length]),
    "row.npy": integers(source),
    "col.npy": integers(target),
    "data.npy": npy("<f8", `${weight.length},`, bytes(Float64Array.from(weight))),
  };
  return { "g.npz": zipSync(members, { level: 1 }) };
}

function matlab({ names, source, target, weight }) {
  const tagged = (type, data) => Buffer.concat([bytes(Int32Array.of(type, data.length)), data]);
  const padded = (type, data) =>
    Buffer.concat([tagged(type, data), Buffer.alloc(-data.length & 7)]);
  const order = [...source.keys()].sort((a, b) => target[a] - target[b] || source[a] - source[b]);
  const starts = new Int32Array(names.length + 1);
  for (const column of target) starts[column + 1]++;
  names.forEach((_, column) => (starts[column + 1] += starts[column]));
  const parts = [
    padded(6, bytes(Int32Array.of(5, order.length))),
    padded(5, bytes(Int32Array.of(names.length, names.length))),
    padded(1, Buffer.from("A")),
    padded(5, bytes(Int32Array.from(order, (edge) => source[edge]))),
    padded(5, bytes(starts)),
    padded(9, bytes(Float64Array.from(order, (edge) => weight[edge]))),
  ];
  const header = Buffer.from(`${"MATLAB 5.0 MAT-file".padEnd(124)}\0\x01IM`);
  const packed = deflateSync(tagged(14, Buffer.concat(parts)), { level: 1 });
  return { "g.mat": Buffer.concat([header, tagged(15, packed)]) };
}

function excel(graph) {
  const strings = [...graph.names, "source", "target", "weight"];
  const text = (address, at) => `<c r="${address}" t="s"><v>${at}</v></c>`;
  const header = ["A1", "B1", "C1"].map((address, at) => text(address, graph.names.length + at));
  const rows = mapEdges(graph, (from, to, weight, edge) => {
    const row = edge + 2;
    const cells = `${text(`A${row}`, from)}${text(`B${row}`, to)}<c r="C${row}"><v>${weight}</v></c>`;
    return `<row r="${row}">${cells}</row>`;
  });
  const members = Object.entries({
    "workbook.xml": '<workbook><sheets><sheet name="S" r:id="1"/></sheets></workbook>',
    "_rels/workbook.xml.rels":
      '<Relationships><Relationship Id="1" Target="s.xml"/></Relationships>',
    "sharedStrings.xml": `<sst>${strings.map((name) => `<si><t>${xml(name)}</t></si>`).join("")}</sst>`,
    "s.xml": `<worksheet><sheetData><row>${header.join("")}</row>${rows.join("")}</sheetData></worksheet>`,
  }).map(([name, content]) => [`xl/${name}`, Buffer.from(content)]);
  return { "g.xlsx": zipSync(Object.fromEntries(members), { level: 1 }) };
}

function gexf(graph) {
  const ids = graph.names.map(xml);
  const nodes = ids.map((id) => `<node id="${id}"/>`);
  const edge = (from, to, weight) =>
    `<edge source="${ids[from]}" target="${ids[to]}" weight="${weight}"/>`;
  const body = `<nodes>${lines(nodes)}</nodes><edges>${lines(mapEdges(graph, edge))}</edges>`;
  return { "g.gexf": `<gexf><graph defaultedgetype="directed">${body}</graph></gexf>` };
}

const fromOne = (graph) =>
  lines(mapEdges(graph, (from, to, weight) => `${from + 1} ${to + 1} ${weight}`));

function pajek(graph) {
  const vertices = graph.names.map(
    (name, node) => `${node + 1} "${name.replace(/["\\]/g, "\\$&")}"`,
  );
  return { "g.net": `*Vertices ${vertices.length}\n${lines(vertices)}*Arcs\n${fromOne(graph)}` };
}

function matrixMarket(graph) {
  const sizes = `${graph.names.length} ${graph.names.length} ${graph.source.length}`;
  return { "g.mtx": `%%MatrixMarket matrix coordinate real general\n${sizes}\n${fromOne(graph)}` };
}

const ogb = (graph) => ({
  "raw/edge.csv.gz": gzipSync(lines(mapEdges(graph, (from, to) => `${from},${to}`)), { level: 1 }),
  "raw/num-node-list.csv.gz": gzipSync(`${graph.names.length}\n`),
  "raw/num-edge-list.csv.gz": gzipSync(`${graph.source.length}\n`),
});

function parquet(graph) {
  const columnData = Object.entries(columnsOf(graph)).map(([name, data]) => ({ name, data }));
  return { "g.parquet": new Uint8Array(parquetWriteBuffer({ columnData })) };
}

const arrow = (graph) => ({
  "g.arrow": tableToIPC(tableFromArrays(columnsOf(graph)), { format: "file" }),
});

function jsonLines(graph) {
  const record = (from, to, weight) =>
    JSON.stringify({ source: graph.names[from], target: graph.names[to], weight });
  return { "g.jsonl": lines(mapEdges(graph, record)) };
}

export const WRITERS = [
  { format: "Parquet", write: parquet, ids: "names", onlyEdges: true },
  { format: "Arrow", write: arrow, ids: "names", onlyEdges: true },
  { format: "JSON Lines", write: jsonLines, ids: "names", onlyEdges: true },
  { format: "Excel", write: excel, ids: "names", onlyEdges: true },
  { format: "GEXF", write: gexf, ids: "names" },
  { format: "Pajek", write: pajek, ids: "names" },
  { format: "Matrix Market", write: matrixMarket, ids: 1 },
  { format: "SciPy", write: scipy, ids: 0 },
  { format: "MATLAB", write: matlab, ids: 0 },
  { format: "OGB", write: ogb, ids: 0, noWeights: true },
  ...GRAPH_WRITERS,
];
