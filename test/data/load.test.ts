import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { describeDataset } from "../../src/data/core/dataset.js";
import { loadDataset } from "../../src/data/reading/load.js";
import { ArcgradError } from "../../src/ir/errors.js";
import {
  csrFiles,
  denseRows,
  EDGES,
  FEATURES,
  folderWith,
  geomGcnFiles,
  LABELS,
  npy,
  npz,
  pickle,
  pickledFeatures,
  pickledGraph,
  planetoidFiles,
  platonovFiles,
  SPLIT,
  tuFiles,
} from "./sample-files.js";

const NODE_FILE = "out1_node_feature_label.txt";
const load = (files) => loadDataset(folderWith(files));
const edgesOf = ({ graph }) => ({ source: [...graph.source], target: [...graph.target] });

test.each([
  ["planetoid", planetoidFiles()],
  ["npz-csr", csrFiles()],
  ["npz-platonov", platonovFiles()],
  ["geom-gcn", geomGcnFiles()],
])("%s gives back the graph that was written", async (format, files) => {
  const dataset = await load(files);
  const counts = { graphs: 1, nodes: 5, edges: 3, features: 3, classes: 3 };
  expect(describeDataset(dataset)).toEqual({ format, ...counts });
  expect(edgesOf(dataset)).toEqual(EDGES);
  expect(denseRows(dataset.graph.features)).toEqual(FEATURES);
  expect([...dataset.labels]).toEqual(LABELS);
  for (const part in SPLIT) expect([...dataset.splits[0][part]]).toEqual(SPLIT[part]);
  expect(dataset.notes).toContain("Self-loop entries dropped: 1.");
});

test("a TU folder is a batch, with attributes and one-hot node labels as features", async () => {
  const dataset = await load(tuFiles());
  expect(dataset).toMatchObject({ name: "TOY", level: "graph", classes: 2, graph: { graphs: 2 } });
  expect([...dataset.graph.graphOfNode]).toEqual([0, 0, 0, 1, 1]);
  expect([...dataset.labels]).toEqual([1, 0]);
  expect(edgesOf(dataset)).toEqual(EDGES);
  const expected = FEATURES.map((row, node) => [...row, 1 - (node % 2), node % 2]);
  expect(denseRows(dataset.graph.features)).toEqual(expected);
});

test("a graph without features gets its degrees, and a note", async () => {
  const absent = { "TOY_node_labels.txt": undefined, "TOY_node_attributes.txt": undefined };
  const { graph, notes } = await load({ ...tuFiles(), ...absent });
  expect(denseRows(graph.features).map((row) => row.indexOf(1))).toEqual([2, 1, 1, 1, 1]);
  expect(notes.join()).toMatch(/no features/);
});

test("Geom-GCN features may be lists of columns", async () => {
  const rows = "0\t2,0,2\t0\n1\t\t0\n2\t1\t0\n3\t1\t0\n4\t0\t1\n";
  const table = `node_id\tfeature(feature_amount:2)\tlabel\n${rows}`;
  const { graph } = await load({ ...geomGcnFiles(), [NODE_FILE]: table });
  const digits = denseRows(graph.features).map((row) => row.join(""));
  expect(digits).toEqual(["101", "000", "010", "010", "100"]);
});

test("negative node labels mean none, and gaps between classes are closed", async () => {
  const { labels, classes } = await load(csrFiles({ labels: npy("<i8", [7, -1, 3, 7, -100]) }));
  expect([[...labels], classes]).toEqual([[1, -1, 0, 1, -1], 2]);
});

test("CSR entries are sorted, repeats add up, and stored zeros are no edges", async () => {
  const dataset = await load(
    csrFiles({
      attr_indptr: npy("<i4", [0, 3, 3, 3, 3, 4]),
      attr_indices: npy("<i4", [2, 0, 2, 1]),
      attr_data: npy("<f4", [1, 5, 2, 7]),
      adj_data: npy("<f4", [1, 1, 1, 1, 0, 0]),
    }),
  );
  const { row, column, values } = dataset.graph.features;
  expect([row, column, values].map(String)).toEqual(["0,0,4", "0,2,1", "5,3,7"]);
  expect(describeDataset(dataset).edges).toBe(2);
});

test("arrays may be big-endian and in Fortran order", async () => {
  const features = npy(">f8", FEATURES, { fortranOrder: true });
  const { graph } = await load(platonovFiles({ node_features: features }));
  expect(denseRows(graph.features)).toEqual(FEATURES);
});

describe("detection", () => {
  test("an npz file is known by its content", async () => {
    const folder = folderWith({ download: csrFiles()["toy.npz"] });
    expect((await loadDataset(join(folder, "download"))).format).toBe("npz-csr");
  });

  test("a file picks one of several data sets in a folder", async () => {
    const folder = folderWith({ ...planetoidFiles("one"), ...planetoidFiles("two") });
    await expect(loadDataset(folder)).rejects.toThrow(/several data sets \(one, two\)/);
    expect((await loadDataset(join(folder, "ind.two.graph"))).name).toBe("two");
  });

  test("a missing path is named", async () => {
    const path = join(folderWith({}), "absent");
    await expect(loadDataset(path)).rejects.toThrow(`${path}: there is no such file or folder`);
  });
});

describe("text as other programs save it", () => {
  const utf16 = (text) => Buffer.from(`\ufeff${text}`, "utf16le");
  test.each([
    ["CRLF", (text) => text.replaceAll("\n", "\r\n")],
    ["bare CR", (text) => text.replaceAll("\n", "\r")],
    ["a byte-order mark", (text) => `\ufeff${text}`],
    ["UTF-16", utf16],
    ["big-endian UTF-16", (text) => utf16(text).swap16()],
    ["blank lines and comments", (text) => `# by hand\n${text.replaceAll("\n", " \n\n")}`],
    ["many blank lines", (text) => "\r\n".repeat(32760) + text],
  ])("%s", async (_, convert) => {
    for (const files of [tuFiles(), geomGcnFiles()]) {
      const converted = { ...files };
      for (const name in files) if (name.endsWith(".txt")) converted[name] = convert(files[name]);
      const [plain, other] = [await load(files), await load(converted)];
      expect({ ...other, name: plain.name }).toEqual(plain);
    }
  });

  test("fields may be quoted", async () => {
    const dataset = await load({ ...tuFiles(), "TOY_A.txt": '"1"," 2"\n"1"," 3"\n"4"," 5"\n' });
    expect(edgesOf(dataset)).toEqual(EDGES);
  });

  test("an edge file that may be cut short gets notes", async () => {
    const { notes } = await load({ ...tuFiles(), "TOY_A.txt": "1, 2\n1, 3" });
    expect(notes.filter((note) => /TOY_A.txt.* may be cut short/.test(note))).toHaveLength(2);
  });
});

describe("bad input names the file and the cause", () => {
  const planetoid = (part, content) => ({ ...planetoidFiles(), [`ind.toy.${part}`]: content });
  const tu = (part, content) => ({ ...tuFiles(), [`TOY_${part}.txt`]: content });
  const geomNodes = (rows) => ({ ...geomGcnFiles(), [NODE_FILE]: `id\tfeature\tlabel\n${rows}` });
  const withNaN = FEATURES.with(1, [0, 0, NaN]);

  test.each([
    [/known format.*Planetoid.*TU/, { "notes.txt": "hello" }],
    [/toy.npz: it is empty/, { "toy.npz": "" }],
    [/toy.npz: .*Git LFS/, { "toy.npz": "version https://git-lfs.github.com/spec/v1\n" }],
    [/toy.npz: its arrays \("sound"\)/, { "toy.npz": npz({ sound: npy("<f4", [1]) }) }],
    [/lacks ind.toy.allx.*toy.npz/, { ...planetoid("allx", undefined), ...csrFiles() }],
    [
      /ind.toy.graph: .*"builtins.print".* not run/,
      planetoid("graph", pickle("cbuiltins\nprint\n)R")),
    ],
    [/ind.toy.graph: node 9 is out of range/, planetoid("graph", pickledGraph([[9]]))],
    [/ind.toy.allx, array data: .*NaN/, planetoid("allx", pickledFeatures(withNaN))],
    [/test.index: test node 1 is out of range/, planetoid("test.index", "4\n1\n")],
    [/test.index: node 4 appears twice/, planetoid("test.index", "4\n4\n")],
    [/test.index: it lists 1 nodes, but tx has 2/, planetoid("test.index", "4\n")],
    [/adj_indices: entry \[5\] is 5/, csrFiles({ adj_indices: npy("<i4", [1, 2, 0, 2, 4, 5]) })],
    [/adj_indptr: .* do not rise/, csrFiles({ adj_indptr: npy("<i4", [0, 3, 2, 4, 6, 6]) })],
    [/the array attr_data is missing/, csrFiles({ attr_data: undefined })],
    [/labels: entry \[1\] is 0.5/, csrFiles({ labels: npy("<f4", [0, 0.5, 0, 0, 0]) })],
    [
      /labels: its type "\|O" is not supported/,
      csrFiles({
        labels: Buffer.from(
          npy("<i8", LABELS).toString("latin1").replace("'<i8'", " '|O'"),
          "latin1",
        ),
      }),
    ],
    [/toy.npz: node 0 appears twice/, csrFiles({ idx_test: npy("<i8", [0]) })],
    [/node_features: entry \[1, 2\] is NaN/, platonovFiles({ node_features: npy("<f4", withNaN) })],
    [/edges: entry \[0, 1\] is -1/, platonovFiles({ edges: npy("<i8", [[0, -1]]) })],
    [/edges: its shape is \[1, 3\]/, platonovFiles({ edges: npy("<i8", [[0, 1, 2]]) })],
    [/label.txt, line 2: "nan" is not a finite/, geomNodes("0\t1,nan\t0\n")],
    [/label.txt, line 3: it has 1 features/, geomNodes("0\t1,0\t0\n1\t1\t0\n")],
    [/label.txt: node 0 is listed twice/, geomNodes("0\t1\t0\n0\t1\t0\n")],
    [/edges.txt, line 3: node 2 is out of range/, geomNodes("0\t1\t0\n1\t1\t0\n")],
    [
      /label.txt, line 1: .*in that order/,
      { ...geomGcnFiles(), [NODE_FILE]: "label\tfeature\tid\n" },
    ],
    [/A.txt, line 2: "#N\/A" is not a whole/, tu("A", "1, 2\n#N/A, 3\n")],
    [/A.txt, line 1: node 0 is out of range/, tu("A", "0, 1\n")],
    [/A.txt: the edge 1, 5 joins two different graphs/, tu("A", "1, 5\n")],
    [/indicator.txt: graph ids must run from 1/, tu("graph_indicator", "1\n1\n1\n3\n3\n")],
    [/graph_labels.txt: it has 1 rows/, tu("graph_labels", "1\n")],
    [/attributes.txt, line 1: "" is not a finite/, tu("node_attributes", "1,,2\n")],
    [/attributes.txt, line 1: "1,5" is not a finite/, tu("node_attributes", "1,5;2,5\n")],
    [/attributes.txt, line 1: "1e60" is not a finite/, tu("node_attributes", "1e60\n")],
  ])("%s", async (message, files) => {
    const error = await load(files).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(ArcgradError);
    expect(error.message).toMatch(message);
  });
});
