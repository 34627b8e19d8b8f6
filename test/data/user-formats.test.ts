import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { idsOf } from "../../src/data/core/dataset.js";
import { LOAD_FLAGS } from "../../src/data/reading/load-options.js";
import { encodeNpy } from "../../src/data/results/npy.js";
import { denseRows, npy } from "./sample-files.js";
import {
  contentOf,
  EDGE_ROWS,
  expectRefusal,
  gmlText,
  graphmlText,
  LINQS_FILES,
  loadFiles,
  loadText,
  MATRIX_MARKET,
  namedEdges,
  NODE_ROWS,
  nodeLinkText,
  NODES,
  pygFiles,
  pygSafetensors,
  table,
  tableFiles,
} from "./user-files.js";

const clean = () => loadFiles(tableFiles(), { whole: true });
const withIndex = (rows) => rows.map((row, line) => [line === 0 ? "" : line - 1, ...row]);

test("node and edge tables give ids, weights, features and labels", async () => {
  const dataset = await clean();
  expect(dataset).toMatchObject({ kind: "graph", format: "node-edge-tables", classes: 2 });
  expect(dataset.nodeIds).toEqual(["Zoë", "007", "1e3", "Ann & “Bo”"]);
  const edges = ["Zoë-007:0.5", "Zoë-1e3:1200.25", "Zoë-Ann & “Bo”:1", "007-1e3:2"];
  expect(namedEdges(dataset)).toEqual(edges);
  expect(denseRows(dataset.graph.features).join(" ")).toBe("1.5,1,0 -2,0,1 0.25,1,0 4,0,1");
  expect([[...dataset.labels], dataset.classNames].join(" ")).toBe("1,0,1,0 blue,red");
});

describe("the same graph comes from", () => {
  test.each([
    ["graphml", graphmlText()],
    ["gml", gmlText()],
    ["node-link", nodeLinkText()],
  ])("%s, known by its content, and its gzip", async (format, text) => {
    for (const download of [text, gzipSync(text)]) {
      const dataset = await loadFiles({ download });
      expect(dataset.format).toBe(format);
      expect(contentOf(dataset)).toEqual(contentOf(await clean()));
    }
  });

  const columns = (...picked) => NODE_ROWS.map((row) => picked.map((column) => row[column]));
  const edges = table(EDGE_ROWS);
  const gephiNodes = NODE_ROWS.map((row, line) => [...row, line ? `Name ${line}` : "Label"]);
  test.each([
    ["tables given separately", tableFiles(), { nodes: "nodes.csv" }],
    ["tables with any names", { a: table(NODE_ROWS), b: edges }, { whole: true }],
    ["Gephi's tables", { edges, nodes: table(gephiNodes) }, { whole: true }],
    [
      "pandas tables with an index",
      { edges: table(withIndex(EDGE_ROWS)), nodes: table(withIndex(NODE_ROWS)) },
      { whole: true },
    ],
    [
      "files of features and of labels",
      { edges, x: table(columns(0, 1, 2)), y: table(columns(0, 3).slice(1).reverse(), "\t") },
      { features: "x", labels: "y" },
    ],
    [
      "columns chosen by name",
      {
        edges: table([
          ["Note", "To whom", "Who", "Sum"],
          ...EDGE_ROWS.slice(1).map((row) => ["-", ...row]),
        ]),
        nodes: table([["Person", "score", "city", "Team"], ...NODES]),
      },
      {
        nodes: "nodes",
        sourceColumn: "to whom",
        targetColumn: "3",
        weightColumn: "Sum",
        idColumn: "Person",
        labelColumn: "team",
      },
    ],
  ])("%s", async (_, files, options) => {
    expect(contentOf(await loadFiles(files, options))).toEqual(contentOf(await clean()));
  });
});

test.each([
  ["spaces and comments", "# a title\n% more\n10 2\n2   1\n#7 8\n", "1-2 2-10"],
  ["tabs mixed with spaces", "1\t2\n2 3\n3\t4\n", "1-2 2-3 3-4"],
  ["a third column of weights", "a b 2\nb c 0.5\n", "a-b:2 b-c:0.5"],
  ["weights on some lines", "a b\nb c 3\nc a 2\n", "a-b:1 a-c:2 b-c:3"],
  ["a third column of times", "1 2 1700000000\n2 3 1700000050\n", "1-2 2-3"],
  ["networkx's dicts", "0 1 {'weight': 4, 'k': 1}\n1 2 {'weight': 2, 'k': 1}\n", "0-1:4 1-2:2"],
  ["an unknown header above numbers", "buyer,seller\n1,2\n", "1-2"],
  ["pandas' numbered header", "0,1\na,b\nb,c\n", "a-b b-c"],
  ["ids that look like column names", "node1,node2\nnode2,name\n", "node1-node2 node2-name"],
  ["ids that are equal as numbers", "7,007\n7.0,7\n1e3,1000\n", "7-007 7-7.0 1e3-1000"],
  ["hashtags", "#a,#b\n#b,#c\n", "#a-#b #b-#c"],
  ["a line break in a quoted id", 'from,to\n"a\nb",c\n', "a\nb-c"],
  ["repeats and both directions", "a,b,1\na,b,2\nb,a,2\nb,c,5\nc,b,5\nc,c,9\n", "a-b:3 b-c:5"],
])("an edge list with %s", async (_, text, expected) => {
  expect(namedEdges(await loadText(text)).join(" ")).toBe(expected);
});

test("LINQS files give string ids and named classes", async () => {
  const dataset = await loadFiles(LINQS_FILES);
  expect(dataset).toMatchObject({ nodeIds: ["p9", "p2", "p5"], classNames: ["A", "B"] });
  expect(namedEdges(dataset)).toEqual(["p9-p2", "p2-p5"]);
  expect(denseRows(dataset.graph.features).join(" ")).toBe("0,1 1,0 1,1");
  expect([...dataset.labels]).toEqual([1, 0, 1]);
});

test("Matrix Market counts from 1, and keeps nodes without edges", async () => {
  const dataset = await loadText(MATRIX_MARKET);
  expect([idsOf(dataset).join(), ...namedEdges(dataset)]).toEqual(["1,2,3,4", "1-2:0.5", "2-3:2"]);
});

describe("JSON", () => {
  test("d3's links may give positions", async () => {
    const text =
      '{"nodes":[{"name":"a"},{"name":"b"}],"links":[{"source":1,"target":0,"value":3}]}';
    expect(namedEdges(await loadText(text))).toEqual(["a-b:3"]);
  });

  test("long ids are not rounded, and lists become columns", async () => {
    const [a, b] = ["9007199254740993", "9007199254740992"];
    const nodes = `{"id":${a},"x":[1,NaN],"y":0},{"id":${b},"x":[3,4],"y":1}`;
    const dataset = await loadText(`{"nodes":[${nodes}],"edges":[{"source":${a},"target":${b}}]}`);
    expect(dataset).toMatchObject({ nodeIds: [a, b], classes: 2 });
    expect(denseRows(dataset.graph.features).join(" ")).toBe("1,4 3,4");
  });
});

describe("PyG arrays", () => {
  test.each([
    ["npz", pygFiles()["toy.npz"]],
    ["safetensors", pygSafetensors()],
  ])("in %s are used as they are", async (_, download) => {
    const dataset = await loadFiles({ download });
    expect(namedEdges(dataset)).toEqual(["0-1:1", "1-2:2", "2-3:3"]);
    expect([...dataset.graph.features.values]).toEqual([1, 2, 3, 400]);
    expect([...dataset.labels]).toEqual([0, 1, -1, 1]);
    expect(Object.values(dataset.splits[0]).map(String)).toEqual(["0", "", "1,3"]);
  });

  test("with a batch vector are a set of graphs, here with targets", async () => {
    const absent = { edge_weight: undefined, train_mask: undefined };
    const arrays = { edge_index: npy("<i8", [[0], [1]]), batch: npy("<i8", [0, 0, 1, 1]) };
    const dataset = await loadFiles(pygFiles({ ...absent, ...arrays, y: npy("<f4", [0.5, 2]) }));
    expect(dataset).toMatchObject({ kind: "graphs", targets: Float32Array.of(0.5, 2) });
  });
});

describe("files beside the edges", () => {
  const edges = "2 0\n0 1\n";

  test("rows without ids go to the nodes with those numbers", async () => {
    const x = encodeNpy({ shape: [4, 1], values: Float32Array.of(5, 6, 7, 8) });
    const dataset = await loadFiles(
      { edges, x, y: "b\na\nb\na\n" },
      { features: "x", labels: "y" },
    );
    expect(dataset.nodeIds).toEqual(["0", "1", "2", "3"]);
    expect([...dataset.graph.features.values, ...dataset.labels]).toEqual([5, 6, 7, 8, 1, 0, 1, 0]);
  });

  test("a first column of few values is a feature, not the ids", async () => {
    const { graph } = await loadFiles({ edges, x: "1,0\n0,1\n1,1\n" }, { features: "x" });
    expect(denseRows(graph.features).join(" ")).toBe("1,0 0,1 1,1");
  });

  test("nodes on one side only are kept, with notes", async () => {
    const nodes = "id,class\n9,a\n0,a\n0,a\n1,b\n";
    const { nodeIds, labels, notes } = await loadFiles({ edges, nodes }, { nodes: "nodes" });
    expect([nodeIds.join(), labels.join()]).toEqual(["9,0,1,2", "0,0,1,-1"]);
    expect(notes.join()).toMatch(/merged: 1.*no row in .*"2".*no edges: "9"/);
  });

  test("labels replace those of any format", async () => {
    const files = { ...pygFiles(), y: "node,kind\n3,u\n0,v\n8,v\n" };
    const { labels, notes } = await loadFiles(files, { labels: "y" });
    expect([...labels]).toEqual([1, -1, -1, 0]);
    expect(notes.join()).toMatch(/match no node: "8"/);
  });

  test("what a folder holds besides is named", async () => {
    const { notes } = await loadFiles({ "a.gml": gmlText(), "b.txt": edges }, { whole: true });
    expect(notes).toContain('a.gml was read, but not "b.txt".');
  });
});

const withNodes = (nodes) => [{ edges: "a,b\nb,c\n", nodes }, { nodes: "nodes" }];
const text = (content, options) => [{ "data.txt": content }, options];

test.each([
  [/data.txt, line 1: .* a header or an edge.*--header/, text("who,whom\na,b\nb,c\n")],
  [/line 3: one end of the edge is missing/, text("source,target\na,b\nc,\n")],
  [/line 2: it has 3 cells/, text("source,target\nSmith, Ann,Bo\na,b\nb,c\n")],
  [/line 2: "#N\/A" is a spreadsheet's error/, text("a,b\n#N/A,b\n")],
  [/line 2: the weight "-1" is negative.*--weight-column none/, text("1 2 1\n2 3 -1\n")],
  [/line 1: the weight "inf"/, text("a b inf\nb c 1\nc a 2\n")],
  [/line 2: a quote opens here/, text('a,b\n"b,c\nc,d\n')],
  [/line 1: "lonely" is not a pair.*--delimiter/, text("lonely\nwords\n")],
  [/line 1: it has 5 columns and no header/, text("0,1,1,0,1\n1,0,0,1,1\n")],
  [/table of nodes.*--nodes/, text(table(NODE_ROWS))],
  [
    /no column "cost" for --weight-column.*"weight"/,
    text(table(EDGE_ROWS), { weightColumn: "cost" }),
  ],
  [/--decimal is "dot"/, text("1 2\n", { decimal: "dot" })],
  [/Excel workbook/, text("PK\x03\x04[Content_Types].xml")],
  [/nodes, line 3: the node "a" is listed twice/, withNodes("id,x\na,1\na,2\n")],
  [/none of its ids.*--id-column/, withNodes("id,x\nq,1\n")],
  [/nodes, line 4: "Total" .* row of totals/, withNodes("id,x\na,1\nb,2\nTotal,3\n")],
  [/line 1: its root is "svg"/, text("<?xml version='1.0'?><svg></svg>")],
  [/line 2: .*not well-formed/, text('<!DOCTYPE g [<!ENTITY a "b">]>\n<graphml>&a;</graphml>')],
  [/deeper than the limit/, text(`<graphml>${"<a>".repeat(200)}`)],
  [/deeper than the limit/, text("graph [ ".repeat(200))],
  [/line 2: this node has no id/, text("graph [\nnode [ label 1 ] ]")],
  [/line 2: it is not valid JSON/, text('{"nodes": [],\n}')],
  [/declares 3 entries, but has 2/, text(MATRIX_MARKET.replace("4 4 2", "4 4 3"))],
  [/declares 900000000 nodes/, text(MATRIX_MARKET.replace("4 4", "900000000 900000000"))],
  [/declares 900000000 nodes/, [pygFiles({ x: undefined, num_nodes: npy("<i8", [9e8]) })]],
])("bad input: %s", (message, [files, options]) =>
  expectRefusal(loadFiles(files, options), message),
);

test("the flags turn text into options that are accepted", async () => {
  const typed = { "--skip-lines": "1", "--delimiter": ":", "--header": "yes" };
  const flags = LOAD_FLAGS.filter(({ flag }) => flag in typed);
  const options = Object.fromEntries(
    flags.map(({ name, flag, parse }) => [name, parse(typed[flag])]),
  );
  expect(namedEdges(await loadText("1:2\nwho:whom\na:b\n", options))).toEqual(["a-b"]);
});
