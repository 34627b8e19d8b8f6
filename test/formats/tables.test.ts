import { readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { strToU8, unzipSync, zipSync } from "fflate";
import { describe, expect, test } from "vitest";
import { idsOf } from "../../src/data/core/dataset.js";
import { lz4Frame } from "../../src/data/reading/sources/codecs.js";
import { Table } from "../../src/data/reading/text/table.js";
import {
  CLASSES,
  EDGES,
  FEATURES,
  fixture,
  inFolder,
  loadFixture,
  loadWritten,
  NAMES,
  PLAIN_EDGES,
  summary,
} from "./support.js";

const whole = { nodes: 6, edges: EDGES, features: FEATURES, classes: CLASSES };
const bytesOf = (name) => readFileSync(fixture(name));
const cellsOf = (path) =>
  Object.fromEntries(
    Table.open(path, { header: "yes" }, [])
      .columns()
      .map(({ name, cells }) => [name, cells]),
  );

test.each([
  ...["snappy", "gzip", "zstd", "brotli", "lz4", "plain", "v2"].map(
    (how) => `edges-${how}.parquet`,
  ),
  ...["lz4", "zstd", "uncompressed"].map((how) => `edges-${how}.feather`),
  ...["edges.arrows", "edges.jsonl", "edges.xlsx", "edges-lower.xlsx", "book.xlsx"],
])("%s lists edges, whatever it is called", async (name) => {
  expect(summary(await loadWritten({ data: bytesOf(name) }), NAMES).edges).toEqual(EDGES);
});

test.each([
  ...["nodes.parquet", "nodes.feather", "nodes.xlsx", "nodes.jsonl", "book.xlsx"],
  ...["vectors.parquet", "vectors.feather", "vectors.jsonl"],
])("%s gives nodes, features and labels", async (name) => {
  const load = async (options) => summary(await loadFixture("edges.jsonl", options), NAMES);
  expect(await load({ nodes: name })).toEqual(whole);
  expect((await load({ features: name })).features).toEqual(FEATURES);
  expect((await load({ labels: name })).classes).toEqual(CLASSES);
});

test("a folder may mix formats, and copies of a CSV file do not compete with it", async () => {
  const files = {
    "edges.parquet": bytesOf("edges-zstd.parquet"),
    "nodes.xlsx": bytesOf("nodes.xlsx"),
  };
  expect(summary(await loadWritten(files, { data: "." }), NAMES)).toEqual(whole);
  const copies = {
    "edges.csv": "source,target\na,b\n",
    "edges.parquet": bytesOf("edges-zstd.parquet"),
    "report.xlsx": bytesOf("nodes.xlsx"),
  };
  expect((await loadWritten(copies, { data: "." })).nodeIds).toEqual(["a", "b"]);
});

test.each(["long.parquet", "long.feather", "long.jsonl"])("%s keeps 64-bit ids", async (name) => {
  const ids = NAMES.map((_, node) => String(2n ** 62n + BigInt(node)));
  expect(summary(await loadFixture(name), ids)).toMatchObject({ nodes: 6, edges: PLAIN_EDGES });
});

test("dates, truth values, decimals, lists and structures become cells", () => {
  const plain = {
    when: ["2024-02-29T12:30:00.000Z", ""],
    day: ["2024-02-29", ""],
    yes: ["true", "false"],
  };
  expect(cellsOf(fixture("kinds.xlsx"))).toEqual(plain);
  for (const name of ["kinds.parquet", "kinds.feather"]) {
    expect(cellsOf(fixture(name))).toEqual({
      ...plain,
      share: [String(Math.fround(0.1)), ""],
      key: [String(2n ** 62n + 1n), ""],
      tags: ["a|b", ""],
      "place.x": ["1", ""],
      "place.y": ["2", ""],
    });
  }
});

test("JSON Lines may have late keys, Python's NaN, lists for rows, and gzip", async () => {
  const text = `${'{"id": "a", "x": NaN}\n'.repeat(3000)}{"y": {"z": "NaN 1"}, "id": "b"}\n`;
  const cells = await inFolder({ "n.jsonl.gz": gzipSync(text) }, (at) => cellsOf(at("n.jsonl.gz")));
  expect(Object.values(cells).map((column) => column.at(-1))).toEqual(["b", "", "NaN 1"]);
  expect(Object.keys(cells)).toEqual(["id", "x", "y.z"]);
  const lists = await loadWritten({ "e.txt": "# weighted\n[0, 1, 1.5]\n[1, 2, 2]\n" });
  expect(summary(lists).edges).toEqual(["0-1:1.5", "1-2:2"]);
  await expect(loadWritten({ "e.jsonl": '{"source":1,"target":2}\n{"source":\n' })).rejects.toThrow(
    /line 2: it cannot be read as JSON Lines/,
  );
});

describe("Excel", () => {
  function withSheet(rows, strings = "") {
    const members = unzipSync(bytesOf("edges.xlsx"));
    members["xl/worksheets/sheet1.xml"] = strToU8(
      `<worksheet><sheetData>${rows}</sheetData></worksheet>`,
    );
    members["xl/sharedStrings.xml"] = strToU8(`<sst>${strings}</sst>`);
    return loadWritten({ "e.xlsx": zipSync(members) });
  }
  const pair = (row, a, b) => `<row r="${row}"><c><v>${a}</v></c><c><v>${b}</v></c></row>`;

  test("asks which sheet, unless their names say", async () => {
    await expect(loadFixture("years.xlsx")).rejects.toThrow(/--sheet. It has "2023", "2024"/);
    await expect(loadFixture("years.xlsx", { sheet: "2025" })).rejects.toThrow(/no sheet "2025"/);
    expect(summary(await loadFixture("years.xlsx", { sheet: "2024" }), NAMES).edges).toEqual(EDGES);
  });

  test("reads a sheet of nodes beside that of the edges", async () => {
    expect(summary(await loadFixture("book.xlsx"), NAMES)).toEqual(whole);
  });

  test("joins runs of text, and leaves out phonetic guides", async () => {
    const strings =
      "<si><r><t>a</t></r><r><t>n_x006E_</t></r><rPh><t>x</t></rPh></si><si><t>b</t></si>";
    const row = '<row><c t="s"><v>0</v></c><c t="s"><v>1</v></c></row>';
    expect((await withSheet(row + row, strings)).nodeIds).toEqual(["ann", "b"]);
  });

  test("names a stray cell in the far corner, and a formula without a value", async () => {
    const rows = Array.from({ length: 1001 }, (_, row) => pair(row + 1, row, row + 1)).join("");
    const stray = '<row r="1048576"><c r="XFD1048576"><v>1</v></c></row>';
    await expect(withSheet(rows + stray)).rejects.toThrow(/row 1048576: it has 16384 cells/);
    const formula = '<row r="2"><c r="A2"><f>A1+1</f><v/></c></row>';
    await expect(withSheet(pair(1, 0, 1) + formula)).rejects.toThrow(
      /A2 has never been calculated/,
    );
  });
});

test.each(["CCO ethyl alcohol\nCN |$;$| amine\n", "# two\nCCO\tethyl alcohol\t3\n\nCN\tamine\t4"])(
  "a .smi file holds molecules and their names: %j",
  async (text) => {
    const dataset = await loadWritten({ "m.smi": text }, { idColumn: "name" });
    expect([dataset.graph.features.rows, idsOf(dataset)]).toEqual([5, ["ethyl alcohol", "amine"]]);
  },
);

test("molecules are known under any name, unless both columns hold them", async () => {
  expect((await loadWritten({ "m.txt": "CCO 1\nCC(=O)O 2\n" })).kind).toBe("graphs");
  expect((await loadWritten({ "m.txt": "CCO CC(=O)O\nCC(=O)O CN\n" })).kind).toBe("graph");
});

describe("sizes that no bytes back are refused", () => {
  test.each(["huge.parquet", "huge.feather"])("%s", (name) =>
    expect(loadFixture(name)).rejects.toThrow(/above the limit/),
  );

  test("a run that is longer than its Parquet page", async () => {
    const bytes = bytesOf("edges-plain.parquet");
    // The levels of a column with six values and no gap: their length, then one run of six 1s.
    const levels = bytes.indexOf(Buffer.from([2, 0, 0, 0, 12, 1]));
    bytes.set([0xfe, 0xff, 0xff, 0xff, 0x07], levels + 4);
    await expect(loadWritten({ "e.parquet": bytes })).rejects.toThrow(
      /run is longer than its page/,
    );
  });

  test("a match that overruns its LZ4 frame", () => {
    const frame = (block) =>
      Uint8Array.from([
        4,
        0x22,
        0x4d,
        0x18,
        0x40,
        0x40,
        0,
        block.length,
        0,
        0,
        0,
        ...block,
        0,
        0,
        0,
        0,
      ]);
    expect([...lz4Frame(frame([0x11, 7, 1, 0]), 6)]).toEqual([7, 7, 7, 7, 7, 7]);
    expect(() => lz4Frame(frame([0x1f, 7, 1, 0, 255, 255, 9]), 6)).toThrow(/overruns/);
  });

  test.each(["edges-lz4.feather", "edges.arrows", "kinds.parquet"])(
    "a huge number anywhere in %s gives a message or a table",
    (name) => {
      const bytes = bytesOf(name);
      const places = Array.from({ length: bytes.length >> 5 }, (_, k) => 32 * k + 4 * (k % 8));
      const files = places.map((at) => [at, Buffer.from(bytes).fill(0x7f, at + 1, at + 4)]);
      return inFolder(Object.fromEntries(files), (pathOf) => {
        const failures = places.flatMap((at) => {
          try {
            cellsOf(pathOf(String(at)));
            return [];
          } catch (error) {
            return error.name;
          }
        });
        expect(new Set(failures)).toEqual(new Set(["ArcgradError"]));
      });
    },
  );
});
