import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { expect, test } from "vitest";
import { loadData } from "../../src/data/reading/load.js";
import { encodeSafetensors } from "../../src/data/results/safetensors.js";
import { ArcgradError } from "../../src/ir/errors.js";
import { EVENTS, GRAPH_LIST, HISTORIES, IDX_FILES, IMAGE_TABLE, MOLECULES } from "./other-files.js";
import { folderWith } from "./sample-files.js";
import {
  gmlText,
  graphmlText,
  LINQS_FILES,
  MATRIX_MARKET,
  nodeLinkText,
  pygFiles,
  pygSafetensors,
  tableFiles,
} from "./user-files.js";

const numRuns = Number(process.env.FUZZ_RUNS ?? 100);
const anyPlace = fc.noBias(fc.nat());
const anyByte = fc.oneof(fc.nat(255), fc.constantFrom(...Buffer.from('019-.,;e"#<[]{} \t\n')));
const anyDamage = fc.oneof(
  fc.record({ cut: anyPlace }),
  fc.record({ place: anyPlace, removed: fc.nat(3), inserted: fc.array(anyByte, { maxLength: 3 }) }),
  fc.record({ place: anyPlace, removed: fc.constant(1), inserted: fc.tuple(anyByte) }),
);

function damaged(bytes, { cut, place, removed, inserted }) {
  if (cut !== undefined) return bytes.subarray(0, cut % bytes.length);
  return Buffer.from([...bytes].toSpliced(place % bytes.length, removed, ...inserted));
}

const within = (values, low, end) => values.every((value) => value >= low && value < end);

function validity(data) {
  if (data.kind === "interactions") {
    const { items, itemIds, start, userIds } = data;
    return [within(items, 0, itemIds.length), start[userIds.length] === items.length];
  }
  const { labels, classes, classNames = [] } = data;
  const labelled = (count) =>
    !labels ||
    (labels.length === count && within(labels, -1, classes) && classNames.length === classes);
  if (data.kind === "images") {
    const { count, height, width, channels, pixels } = data;
    return [pixels.length === count * height * width * channels, labelled(count)];
  }
  const { features, source, target, weight = [], graphs } = data.graph;
  const { rows, columns, values, row, column } = features;
  return [
    rows > 0 && columns > 0 && values.every(Number.isFinite),
    row ? within(row, 0, rows) && within(column, 0, columns) : values.length === rows * columns,
    within(source, 0, rows) && within(target, 0, rows) && within(weight, 0, Infinity),
    !data.nodeIds || new Set(data.nodeIds).size === rows,
    labelled(graphs ?? rows),
  ];
}

const images = { shape: [1, 2, 2], values: new Uint8Array(4) };

test.each([
  ["an edge list", { "g.txt": "# graph\n1 2 0.5\n2 3 1\n3 1 2\n" }],
  ["a gzipped edge list", { "g.gz": gzipSync("a,b\nb,c\n") }],
  ["a UTF-16 edge list", { "g.txt": Buffer.from("\ufeffa;b;0,5\r\nb;c;2\r\n", "utf16le") }],
  ["node and edge tables", tableFiles()],
  ["LINQS", LINQS_FILES],
  ["GraphML", { g: graphmlText() }],
  ["GML", { g: gmlText() }],
  ["Matrix Market", { g: MATRIX_MARKET }],
  ["node-link JSON", { g: nodeLinkText() }],
  ["PyG arrays in npz", pygFiles()],
  ["PyG arrays in safetensors", { g: pygSafetensors() }],
  ["SMILES", { g: MOLECULES }],
  ["pickled graphs", { g: GRAPH_LIST }],
  ["a table of images", { g: IMAGE_TABLE }],
  ["arrays of images", { g: encodeSafetensors({ images }) }],
  ["IDX", IDX_FILES],
  ["histories", { g: HISTORIES }],
  ["events", { g: EVENTS }],
])("%s, cut or changed, gives a clean error or valid data", async (_, files) => {
  const folder = folderWith(files);
  const names = Object.keys(files);
  const path = names.length > 1 ? folder : join(folder, names[0]);
  expect(validity(await loadData(path))).not.toContain(false);

  const property = fc.asyncProperty(fc.constantFrom(...names), anyDamage, async (name, damage) => {
    writeFileSync(join(folder, name), damaged(Buffer.from(files[name]), damage));
    const result = await loadData(path).catch((error) => error);
    writeFileSync(join(folder, name), files[name]);
    if (result instanceof ArcgradError) expect(result.message).toContain(folder);
    else if (result instanceof Error) throw result;
    else expect(validity(result)).not.toContain(false);
  });
  await fc.assert(property, { numRuns });
});
