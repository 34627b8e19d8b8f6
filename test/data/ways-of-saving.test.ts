import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import {
  contentOf,
  EDGE_ROWS,
  expectRefusal,
  gmlText,
  graphmlText,
  loadFiles,
  loadText,
  namedEdges,
  NODE_ROWS,
  nodeLinkText,
  table,
  tableFiles,
} from "./user-files.js";

const utf16 = (text) => Buffer.from(text, "utf16le");
const windows1252 = (text) =>
  Buffer.from(text.replaceAll("“", "\x93").replaceAll("”", "\x94"), "latin1");
const mapFiles = (files, convert) =>
  Object.fromEntries(Object.entries(files).map(([name, text]) => [name, convert(text)]));

async function expectCleanResult(files) {
  const clean = await loadFiles(tableFiles(), { whole: true });
  expect(contentOf(await loadFiles(files, { whole: true }))).toEqual(contentOf(clean));
}

test.each([
  ["a byte-order mark", (text) => `\ufeff${text}`],
  ["UTF-16", (text) => utf16(`\ufeff${text}`)],
  ["big-endian UTF-16", (text) => utf16(`\ufeff${text}`).swap16()],
  ["Windows-1252", windows1252],
  ["decomposed accents", (text) => text.normalize("NFD")],
  ["CRLF", (text) => text.replaceAll("\n", "\r\n")],
  ["bare CR", (text) => text.replaceAll("\n", "\r")],
  ["no last line break", (text) => text.trimEnd()],
  ["gzip of UTF-16", (text) => gzipSync(utf16(`\ufeff${text}`))],
])("every text format may have %s", async (_, convert) => {
  const formats = [tableFiles(), { g: graphmlText() }, { g: gmlText() }, { g: nodeLinkText() }];
  for (const files of formats) await expectCleanResult(mapFiles(files, convert));
});

const mapCells = (rows, convert) => rows.map((row) => row.map(convert));
const withHeader = ([header, ...body], convert) => [header.map(convert), ...body];
const german = (cell) => (typeof cell === "number" ? cell.toLocaleString("de") : cell);

test.each([
  ["tabs", (rows) => table(rows, "\t")],
  ["semicolons with decimal commas", (rows) => table(mapCells(rows, german), ";")],
  ["Excel's line that names the delimiter", (rows) => `sep=;\n${table(rows, ";")}`],
  ["quoted fields", (rows) => table(mapCells(rows, (cell) => `"${cell}"`))],
  ["quoted decimal commas", (rows) => table(mapCells(rows, (cell) => `"${german(cell)}"`))],
  ["cells guarded as formulas", (rows) => table(mapCells(rows, (cell) => `="${cell}"`))],
  ["spaces around cells", (rows) => table(rows, " , ")],
  ["capitals in the header", (rows) => table(withHeader(rows, (name) => name.toUpperCase()))],
  ["stray spaces in the header", (rows) => table(withHeader(rows, (name) => ` ${name}\u00a0`))],
  ["blank rows", (rows) => `\n${table(rows).replaceAll("\n", "\n,,\n  \n")}`],
  ["a title", (rows) => `Our network\n\n${table(rows)}`],
  ["a title padded with commas", (rows) => `Our network,,\n${table(rows)}`],
  ["titles with commas", (rows) => `Survey, May\nBy Ann, Bo, Cy\n${table(rows, ";")}`],
  ["empty columns on both sides", (rows) => table(rows.map((row) => ["", ...row, "", ""]))],
  ["a repeated header", (rows) => table(rows.toSpliced(3, 0, rows[0]))],
  ["a code fence", (rows) => `\`\`\`csv\n${table(rows)}\`\`\`\n`],
])("tables may have %s", (_, write) =>
  expectCleanResult({ "edges.csv": write(EDGE_ROWS), "nodes.csv": write(NODE_ROWS) }),
);

test("UTF-16 needs no byte-order mark", async () => {
  expect(namedEdges(await loadText(utf16("é,b\nb,c\n")))).toEqual(["é-b", "b-c"]);
});

test("line ends and accents may straddle the pieces that are decoded", async () => {
  for (let padding = 65_520; padding < 65_532; padding++) {
    const text = `# ${"x".repeat(padding)}\r\ne\u0301,b\r\nb,\u00e9\r\nb,\r\n`;
    await expectRefusal(loadText(text), /line 4: one end/);
    expect((await loadText(text.slice(0, -4))).nodeIds).toEqual(["é", "b"]);
  }
});

test("a large file is read from the disk in pieces, unless it is not UTF-8", async () => {
  const text = `${`# ${"€".repeat(999)}\n`.repeat(400)}é,b\nb,c\n`;
  for (const content of [text, windows1252(text.replaceAll("€", "eur"))]) {
    expect((await loadText(content)).nodeIds).toEqual(["é", "b", "c"]);
  }
});

describe("what is ambiguous names the file, the line and the flag", () => {
  test("a code page", async () => {
    const cyrillic = Buffer.from("a,b\nb,\xcc\xee\xf1\xea\xe2\xe0\n", "latin1");
    await expectRefusal(loadText(cyrillic), /data.txt, line 2: .*--encoding/);
    expect((await loadText(cyrillic, { encoding: "windows-1251" })).nodeIds[2]).toBe("Москва");
    const { notes } = await loadText(windows1252("a,b\nb,é\n"));
    expect(notes[0]).toMatch(/read as Windows-1252.*line 2.*--encoding/);
  });

  test("one character in another encoding", () => {
    const mixed = Buffer.concat([Buffer.from("é,b\n"), windows1252("b,é\n")]);
    return expectRefusal(loadText(mixed), /data.txt, line 2: the text is UTF-8, but/);
  });

  test("a mark that may separate thousands", async () => {
    const text = "source;target;weight\na;b;7\nb;c;1.250\n";
    await expectRefusal(loadText(text), /line 3: "1.250" could mean 1.25 or 1250.*--decimal/);
    expect(namedEdges(await loadText(text, { decimal: "comma" }))[1]).toBe("b-c:1250");
    expect(namedEdges(await loadText(text, { decimal: "point" }))[1]).toBe("b-c:1.25");
    expect(namedEdges(await loadText(`${text}c;d;0,5\n`))[1]).toBe("b-c:1250");
  });
});
