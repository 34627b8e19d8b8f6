import { writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { loadDataset } from "../../src/data/reading/load.js";
import { ArcgradError } from "../../src/ir/errors.js";
import {
  csrFiles,
  folderWith,
  geomGcnFiles,
  planetoidFiles,
  platonovFiles,
  tuFiles,
} from "./sample-files.js";

const settings = { numRuns: Number(process.env.FUZZ_RUNS ?? 100) };
const anyPlace = fc.noBias(fc.nat());
const anyByte = fc.oneof(fc.nat(255), fc.constantFrom(...Buffer.from("0159-.,e\t\n")));

/** Returns undefined if the damaged folder is refused in the proper way. */
async function loadDamaged(folder, name, original, damage) {
  writeFileSync(join(folder, name), damage(Buffer.from(original)));
  try {
    return await loadDataset(folder);
  } catch (error) {
    expect(error).toBeInstanceOf(ArcgradError);
    expect(error.message).toContain(folder);
  } finally {
    writeFileSync(join(folder, name), original);
  }
}

function expectWellFormed({ graph, labels, classes, splits }) {
  const within = (values, low, end) => values.every((value) => value >= low && value < end);
  const { rows, columns, values, row = [], column = [] } = graph.features;
  const members = splits.flatMap((split) => [...split.train, ...split.validation, ...split.test]);
  expect(within([...graph.source, ...graph.target, ...row, ...members], 0, rows)).toBe(true);
  expect(within(column, 0, columns)).toBe(true);
  expect(values.every(Number.isFinite)).toBe(true);
  expect(within(labels, -1, classes)).toBe(true);
  expect(labels.length).toBe(graph.graphs ?? rows);
}

describe.each([
  ["planetoid", planetoidFiles()],
  ["npz-csr", csrFiles()],
  ["npz-platonov", platonovFiles()],
  ["geom-gcn", geomGcnFiles()],
  ["tu", tuFiles()],
])("%s", (_, files) => {
  const anyName = fc.constantFrom(...Object.keys(files));

  test("a truncated file is refused or noted, unless it is a shorter list of edges", async () => {
    const folder = folderWith(files);
    const property = fc.asyncProperty(anyName, anyPlace, async (name, place) => {
      const length = place % files[name].length;
      const cut = (bytes) => bytes.subarray(0, length);
      const dataset = await loadDamaged(folder, name, files[name], cut);
      if (!dataset) return;
      expect(name).toMatch(/\.(txt|index)$/);
      expectWellFormed(dataset);
      if (/_(A|edges)\.txt/.test(name) && files[name][length - 1] === "\n") return;
      expect(dataset.notes.join()).toMatch(/may be cut short/);
    });
    await fc.assert(property, settings);
  });

  test("a changed byte is refused or gives valid data, which a checksum keeps exact", async () => {
    const folder = folderWith(files);
    const intact = await loadDataset(folder);
    const property = fc.asyncProperty(anyName, anyPlace, anyByte, async (name, place, byte) => {
      const change = (bytes) => bytes.with(place % bytes.length, byte);
      const dataset = await loadDamaged(folder, name, files[name], change);
      if (!dataset) return;
      expectWellFormed(dataset);
      if (name.endsWith(".npz")) expect(dataset).toEqual(intact);
    });
    await fc.assert(property, settings);
  });
});
