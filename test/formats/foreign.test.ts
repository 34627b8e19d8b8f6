import { expect, test } from "vitest";
import { loadFixture, loadWritten } from "./support.js";

const EDGES = "source,target\na,b\n";

test.each([
  ["old.pt", /torch\.save.*numpy\.savez/],
  ["new.pt", /torch\.save.*numpy\.savez/],
  ["graph.db", /SQLite/],
  ["graph.tar.gz", /tar archive.*Unpack/],
  ["v4.mat", /MATLAB 4/],
])("%s is refused by name, as data and as nodes", async (name, message) => {
  await expect(loadFixture(name)).rejects.toThrow(message);
  await expect(loadFixture("a.mtx", { nodes: name })).rejects.toThrow(message);
});

test.each([
  ["DOT", "/* made */\n// by hand\nstrict digraph G\n{\n a -> b\n}"],
  ["DIMACS", "c two\nc\np edge 2 1\ne 1 2\n"],
  ["LEDA", "LEDA.GRAPH\nvoid\nvoid\n-2\n"],
  ["LGL", "# a\nb 1\nc 2\n# b\nc 1\n"],
  ["graph6", ">>graph6<<A_\n"],
  ["TGF", "1 a\n2 b\n3 c\n#\n1 2\n2 3\n"],
  ["UCINET", "DL N=2\nformat = edgelist1\ndata:\n1 2\n"],
  ["RDF", "<x:a> <x:knows> <x:b> .\n"],
  ["RDF", "@prefix x: <x:> .\nx:a x:knows x:b .\n"],
  ["GDF", "nodedef>name VARCHAR\na\n"],
  ["web page", "<!DOCTYPE html>\n<html></html>"],
  ["web page", '<table border="1">\n<tr></tr>\n</table>'],
  ["SDF", "water\n  tool\n\n  1  0  0  0  0  0  0  0  0  0999 V2000\n"],
  ["HDF5", "\x89HDF\r\n\x1a\n\0\0"],
  ["MATLAB 7.3", `${"MATLAB 7.3 MAT-file".padEnd(124)}\0\x02IM`],
  ["\\.xls", "\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1\0\0"],
  ["R data", "X\n\0\0\0\x03\0\x04"],
  ["zip archive", `PK\x03\x04${"\0".repeat(26)}edges.csv`],
  ["binary file", "\x07\0\0\0\x01\x02\0\0\xfe\xff\0"],
])("%s is known by its content", async (name, content) => {
  const files = { "e.csv": EDGES, other: Buffer.from(content, "latin1") };
  const message = new RegExp(`looks like .*${name}.*, which cannot be read\\. \\w`);
  await expect(loadWritten(files, { data: "other" })).rejects.toThrow(message);
  await expect(loadWritten({ other: files.other }, { data: "." })).rejects.toThrow(message);
  await expect(loadWritten(files, { features: "other" })).rejects.toThrow(message);
});

test.each([
  ["PAR1 ORC1\nORC1 BZh9\n", 3],
  ["graph tree\ntree path\n", 3],
  ["c d\np c\n", 3],
  ["# first\n1 2\n# second\n2 3\n", 3],
  ["1 2\n2 3\n#\n3 4\n4 5\n5 1\n", 5],
  ["dl n\nn x\n", 3],
])("the edge list %j resembles another format, but is read", async (text, nodes) => {
  expect((await loadWritten({ "e.txt": text }, { header: "no" })).nodeIds).toHaveLength(nodes);
});

test("--format overrules a guess about text", async () => {
  const dataset = await loadWritten({ "e.lgl": "1 2\n2 3\n" }, { format: "edge-list" });
  expect(dataset.nodeIds).toEqual(["1", "2", "3"]);
});
