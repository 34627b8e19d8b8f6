import { describe, expect, test } from "vitest";
import { describeDataset } from "../../src/data/core/dataset.js";
import { describeData } from "../../src/data/kinds/kinds.js";
import { previewOf } from "../../src/data/kinds/preview.js";
import { loadData } from "../../src/data/reading/load.js";
import { expectRefusal, loadFiles, loadText, namedEdges } from "../data/user-files.js";
import { dataPath, dataTest } from "../support/shared-data.js";
import {
  edgeLines,
  lines,
  NAMES,
  PAIRS,
  pairKey,
  ratingPairs,
  rolesOf,
  weightsOf,
} from "./support.js";

const NUMBERS = NAMES.map((_, node) => node);
const expected = (ids = NAMES) =>
  Object.fromEntries(PAIRS.map(([a, b]) => [pairKey(ids[a], ids[b]), 1]));

async function expectGraph(text, ids = NAMES, options = {}) {
  const dataset = await loadText(text, options);
  expect([weightsOf(dataset), dataset.warnings]).toEqual([expected(ids), []]);
  return dataset;
}

describe("ids may", () => {
  const styles = {
    "hold bars": [(id) => `sp|${id}|X`, " ,"],
    "hold semicolons": [(id) => `https://x.example/?a=${id};b=1`, " ,\t"],
    "start with #": [(id) => `#${id}`, " ,"],
    "start with %": [(id) => (id === "ann" ? "%zz" : id), " \t"],
    "be tuples": [(id) => `(${id}, 1)`, " ,"],
  };
  test.each(Object.entries(styles))("%s", async (_, [spell, delimiters]) => {
    const ids = NAMES.map(spell);
    for (const mark of delimiters)
      await expectGraph(
        edgeLines((a, b) => a + mark + b, ids),
        ids,
      );
  });

  test.each([
    ["pandas' floats", (a, b) => `${a},${b}.0`],
    ["NumPy's floats", (a, b) => `${a}.000000000000000000e+00 ${b}.000000000000000000e+00`],
  ])("be %s", (_, rowOf) => expectGraph(edgeLines(rowOf, NUMBERS), NUMBERS));

  test("be floats in the table of nodes, in the edges, or in both", async () => {
    for (const [inEdges, inNodes] of [
      [".0", ""],
      ["", ".0"],
      [".0", ".0"],
    ]) {
      const edges = edgeLines((a, b) => `${a}${inEdges},${b}${inEdges}`, NUMBERS);
      const nodes = lines(
        NUMBERS.map((id) => [id + inNodes, id % 2]),
        ",",
        "id,class\n",
      );
      const { nodeIds, labels } = await loadFiles({ edges, nodes }, { nodes: "nodes" });
      expect([nodeIds.join(), labels.join("")]).toEqual([NUMBERS.join(), "0101010101"]);
    }
  });

  test("differ by a no-break space, or be R's 1e+05", async () => {
    expect((await loadText("from,to\nA B,c\nc,d\nd,A\u00a0B\n")).nodeIds).toEqual([
      "A B",
      "c",
      "d",
    ]);
    expect((await loadText("1 1e+05\n100000 2\n")).nodeIds).toEqual(["1", "2", "100000"]);
  });

  test("keep fractions that matter", async () => {
    expect((await loadText("1.0 1.1\n1.1 2.0\n2.0 1.0\n")).nodeIds).toEqual(["1.0", "1.1", "2.0"]);
  });
});

test.each([", ", " , ", " | ", "; "])("%j may stand between the cells", async (mark) => {
  for (const ids of [NAMES, NUMBERS])
    await expectGraph(
      edgeLines((a, b) => [a, b, 1].join(mark), ids),
      ids,
    );
});

describe("the header", () => {
  test.each([
    ["a comma in quoted cells only", "from;to;note\n", (a, b) => `${a};${b};"x,y"`],
    ["a semicolon in every row", "person1,person2,channels\n", (a, b) => `${a},${b},mail;chat`],
    ["a semicolon in quoted cells", "p,q,note\n", (a, b) => `${a},${b},"x;y"`],
    [
      "BioGRID's mark",
      "#BioGRID Interaction ID\tSymbol A\tSymbol B\n",
      (a, b, k) => `${k}\t${a}\t${b}`,
    ],
    ["a gap at the start of the rows", "#note,from,to\n", (a, b, k) => `${k ? "x" : ""},${a},${b}`],
    ["a rule below it", "# to from\n# -------\n", (a, b) => `${b} ${a}`],
  ])("may go with %s", (_, top, rowOf) => expectGraph(top + edgeLines(rowOf)));

  test("is the first row if a flag names a cell of it", () =>
    expectGraph(`who,whom\n${edgeLines((a, b) => `${a},${b}`)}`, NAMES, {
      sourceColumn: "who",
      targetColumn: "whom",
    }));

  test("is no remark that happens to have as many words", async () => {
    const dataset = await loadText(`# a small graph\n${edgeLines((a, b) => `${a} ${b} 2.5`)}`);
    expect(rolesOf(dataset)).toBe("1=source 2=target 3=weight");
  });

  test("in a comment names the label, unless a flag counts the columns as before", async () => {
    const nodes = lines(
      NAMES.map((id, k) => [id, k / 4, k % 2]),
      ",",
      "#id,score,label\n",
    );
    const files = { edges: edgeLines((a, b) => `${a} ${b}`), nodes };
    for (const labelColumn of [undefined, "3"]) {
      const dataset = await loadFiles(files, { nodes: "nodes", labelColumn });
      expect(describeDataset(dataset)).toMatchObject({ features: 1, classes: 2 });
    }
  });

  test("of numbers is not repeated by the edge 0, 1", () =>
    expectGraph(`0,1\n${edgeLines((a, b) => `${a},${b}`, NUMBERS)}`, NUMBERS, { header: "yes" }));

  test("gives the direction, if its words do", async () => {
    const { graph, nodeIds } = await loadText("to_user,from_user\nann,bob\n", { directed: true });
    expect(nodeIds[graph.source[0]]).toBe("bob");
  });
});

describe("other layouts", () => {
  test("an edge_index of two rows", () =>
    expectGraph(lines([0, 1].map((side) => PAIRS.map((pair) => pair[side]))), NUMBERS));

  test("a matrix without ids, also of three nodes", async () => {
    const { graph } = await loadText("0 2 0\n2 0 3\n0 3 0\n");
    expect(namedEdges({ graph })).toEqual(["0-1:2", "1-2:3"]);
  });

  test("a matrix that is longer than a first look at it", async () => {
    const ring = Array.from({ length: 200 }, (_, row) =>
      Array.from({ length: 200 }, (_, column) => Number((row + 1) % 200 === column)),
    );
    expect(describeData(await loadText(lines(ring)))).toMatchObject({ nodes: 200, edges: 200 });
  });

  test("a rectangular matrix, once a flag says that it is one", async () => {
    const text = ",x,y,z\na,1,0,0\nb,0,2,1\nc,0,0,1\nd,1,0,0\ne,0,1,0\n";
    await expectRefusal(loadText(text), /--format adjacency-matrix/);
    const dataset = await loadText(text, { format: "adjacency-matrix" });
    expect(dataset.types.nodes.map(({ count }) => count)).toEqual([5, 3]);
    expect(weightsOf(dataset)["b~y"]).toBe(2);
  });

  test.each([
    ["% a triangle, a lone node and a tail\n5 4\n2 3\n1 3\n1 2 5\n\n3\n", "1-2 1-3 2-3 3-5"],
    ["5 2 011\n9 2 7\n9 1 7 3 4\n9 2 4\n9\n9\n", "1-2:7 2-3:4"],
  ])("METIS: %j", async (text, edges) => {
    const dataset = await loadText(text);
    expect([dataset.nodeIds.join(""), namedEdges(dataset).join(" ")]).toEqual(["12345", edges]);
  });

  test("SIF with several targets and a lone node", async () => {
    const dataset = await loadFiles({ "g.sif": "a pp b c\nb pd c\nd\n" });
    expect([dataset.nodeIds.join(), ...namedEdges(dataset)]).toEqual([
      "a,b,c,d",
      "a-b",
      "a-c",
      "b-c",
    ]);
    expect(dataset.types.relations.map(({ name }) => name).sort()).toEqual(["pd", "pp"]);
  });

  test("nodes and edges in one table", async () => {
    const text = "_id,_labels,age,_start,_end,_type\n0,:A,3,,,\n1,:B,4,,,\n2,:A,5,,,\n,,,0,1,K\n";
    const counts = { nodes: 3, edges: 1, features: 1, classes: 2 };
    expect(describeDataset(await loadText(text))).toMatchObject(counts);
  });

  test("a table in which each node names its parent", async () => {
    const options = { sourceColumn: "id", targetColumn: "boss" };
    const dataset = await loadText("id,boss,age\n0,,5\n1,0,6\n2,1,7\n3,NA,8\n", options);
    expect([dataset.nodeIds.join(), ...namedEdges(dataset)]).toEqual(["0,1,2,3", "0-1", "1-2"]);
  });

  test("a line of counts includes nodes without edges", async () => {
    const dataset = await loadText(`12 13\n${edgeLines((a, b) => `${a} ${b}`, NUMBERS)}`);
    expect(describeDataset(dataset)).toMatchObject({ nodes: 12, edges: 13 });
  });

  test("molecules may have a source and a target", async () => {
    const text = "smiles,source,target\nCCO,assay,BRAF\nCN,assay,EGFR\n";
    expect((await loadText(text)).format).toBe("smiles");
  });

  test.each(["UTC", "+00", "+0000", "+00:00", "Z"])(
    "times of a log may end in %s",
    async (zone) => {
      const text = `user,item,time\nu,b,2024-03-01 10:30:00 ${zone}\nu,a,2024-03-01 12:00:00+02\n`;
      const { items, itemIds } = await loadText(text);
      expect(Array.from(items, (item) => itemIds[item])).toEqual(["a", "b"]);
    },
  );
});

describe("two kinds of id", () => {
  const pairs = ratingPairs(20, 33, 200);
  const ratings = pairs.map((pair, k) => [...pair, 1 + (k % 5), 880_000_000 + k]);
  const named = lines(pairs, ",", "author_id,paper_id\n");
  const sizesOf = ({ types }) => types?.nodes.map(({ name, count }) => `${name} ${count}`);

  test.each(["\t", "::"])("show in ratings with %j between the cells", async (delimiter) => {
    const dataset = await loadText(lines(ratings, delimiter));
    expect([sizesOf(dataset), dataset.warnings]).toEqual([["source 20", "target 33"], []]);
  });

  test("take the names of their columns, and yield to flags", async () => {
    expect(sizesOf(await loadText(named))).toEqual(["author 20", "paper 33"]);
    expect(await loadText(named, { bipartite: false })).toMatchObject({
      warnings: [],
      nodeIds: { length: 33 },
    });
    expect(sizesOf(await loadText("from,to\n1,2\n2,1\n", { bipartite: true }))).toEqual([
      "from 2",
      "to 2",
    ]);
  });

  test("show in columns of types", async () => {
    const text = "source,source_type,target,target_type\n1,drug,1,gene\n1,gene,2,gene\n";
    expect(sizesOf(await loadText(text))).toEqual(["drug 1", "gene 2"]);
  });

  test("stay one, with a warning, beside a file of nodes that has no type", async () => {
    const labels = lines(Array.from({ length: 33 }, (_, k) => [k + 1, k % 2]));
    const { warnings } = await loadFiles({ named, labels }, { labels: "labels" });
    expect(warnings).toEqual([expect.stringMatching(/--bipartite .* author=FILE/)]);
  });

  test.each([
    ["friends", lines(pairs, ",", "user_id,friend_id\n")],
    ["random edges with loops", lines(ratingPairs(20, 20, 200))],
    [
      "a crawl that lists both directions",
      lines(
        pairs.flatMap(([a, b]) =>
          b <= 20
            ? [
                [a, b],
                [b, a],
              ]
            : [[a, b]],
        ),
      ),
    ],
  ])("are not seen in %s", async (_, text) => {
    const dataset = await loadText(text);
    expect([dataset.types, dataset.warnings]).toEqual([undefined, []]);
  });
});

describe("further columns", () => {
  const header = "edge_id,source,target,type,km,mode,time,source_class,target_class\n";
  const text =
    header +
    edgeLines((a, b, k) => [
      k,
      a,
      b,
      k % 2 ? "p" : "q",
      k / 2,
      k % 3 ? "bus" : "car",
      `2024-01-${10 + k}`,
      a[0],
      b[0],
    ]);
  const featuresOf = ({ featureSchema }) => featureSchema.edges?.columns.map(({ name }) => name);

  test("are features, but for ids, times and what describes the ends", async () => {
    const dataset = await loadText(text);
    expect(featuresOf(dataset)).toEqual(["km", "mode"]);
    expect(rolesOf(dataset)).toMatch(/^edge_id=unused source=source target=target type=relation/);
  });

  test("follow the flags", async () => {
    const options = { relationColumn: "mode", edgeFeatureColumns: ["time", "edge_id"] };
    const dataset = await loadText(text, options);
    expect(featuresOf(dataset)).toEqual(["time", "edge_id"]);
    expect(dataset.featureSchema.edges.columns[0].type).toBe("number");
    expect(dataset.types.relations.map(({ name }) => name).sort()).toEqual(["bus", "car"]);
    const plain = await loadText(text, { relationColumn: "none", edgeFeatureColumns: ["none"] });
    expect([plain.types, featuresOf(plain)]).toEqual([undefined, undefined]);
  });

  test("are those of the earlier data under its schema", async () => {
    const { featureSchema, graph } = await loadText(text, { edgeFeatureColumns: ["time"] });
    expect((await loadText(text, { featureSchema })).graph.edgeFeatures).toEqual(
      graph.edgeFeatures,
    );
  });

  test("are shown with the first edges and nodes", async () => {
    const preview = previewOf(await loadText("from,to,weight,note\nb,a,0.1,x\nb,c,2,y\n"), false);
    expect(preview.firstEdges).toEqual([
      { source: "b", target: "a", weight: 0.1 },
      { source: "b", target: "c", weight: 2 },
    ]);
    expect(preview.firstNodes[0]).toEqual({ id: "b", degree: 2 });
    expect(preview.columns.map(({ role }) => role)).toEqual([
      "source",
      "target",
      "weight",
      "unused",
    ]);
  });
});

test.each([
  [/"Ann" and "ann"|"ann" and "Ann"/, "from,to\nann,bob\nbob,Ann\n"],
  [/"7" and "007"/, "7 1\n1 007\n"],
  [/relations "likes" and "Likes"/, "from,type,to\na,likes,b\nb,Likes,c\n"],
  [/were rounded/, "from,to\n1.23456E+18,1.23457E+18\n"],
  [/"NA" was read as a node/, "from,to\nann,bob\nbob,NA\n"],
  [/looks like years.*--weight-column 3/, edgeLines((a, b, k) => `${a} ${b} ${1990 + k}`)],
  [
    /two kinds of node.*--bipartite/,
    "1 1 5 880000000\n1 2 3 880000001\n2 3 4 880000002\n3 1 4 880000003\n",
  ],
  [
    /column 1 and column 3 fit too/,
    lines(ratingPairs(20, 20, 99).map(([a, b], k) => [a, k % 3, b])),
  ],
  [/could be an adjacency list/, "1 2 3 4 5\n2 1 2\n3 1\n4 5 1\n5 3\n"],
])("a doubt is a warning: %s", async (doubt, text) => {
  expect((await loadText(text)).warnings).toEqual([expect.stringMatching(doubt)]);
});

test.each([
  [/Quote ids that contain spaces/, edgeLines((a, b) => `${a} X${a} ${b} X${b}`)],
  [/holds fractions.*--source-column/, "0.13 0.72\n0.55 0.31\n0.91 0.04\n"],
  [/line 3: one end of the edge is missing/, "1,2\n2,3\n3,NA\n"],
  [/different lengths/, "9 9\n2 3\n2 3 4\n1 2 5 6\n"],
  [/binary file/, Buffer.from(Array.from({ length: 999 }, (_, k) => 1 + ((k * 37) % 255)))],
  [/limit of 2000000 cells/, `from,to\n1,2\n1,2${",".repeat(2_000_000)}x\n`],
])("no reading fits: %s", (message, text) => expectRefusal(loadText(text), message));

test.each([
  ["meta.json", '{"title": "tiny"}'],
  ["meta.txt", "name: Tiny\ncode: TC\n"],
  ["scores.csv", "metric,value\naccuracy,0.9\nloss,0.2\n"],
  ["runs.csv", "name,seconds\nfirst,3\n"],
  ["acknowledgements.txt", "Thanks to all\nwho helped us here\n"],
])("a folder may hold %s beside the edges", async (name, text) => {
  const dataset = await loadFiles(
    { graph: edgeLines((a, b) => `${a} ${b}`), [name]: text },
    { whole: true },
  );
  expect(weightsOf(dataset)).toEqual(expected());
  expect(dataset.notes).toContain(`graph was read, but not "${name}".`);
});

dataTest("real edge lists keep their counts, and draw no warning", async () => {
  for (const [path, labels, counts] of [
    ["wiki/Wiki_edgelist.txt", "wiki/wiki_labels.txt", [2405, 11596, 17]],
    [
      "usa-airports/usa-airports.edgelist",
      "usa-airports/labels-usa-airports.txt",
      [1190, 13599, 4],
    ],
    ["lastfm", undefined, [7624, 27806, 18]],
    ["cora_linqs/cora.cites", undefined, [2708, 5278, 0]],
  ]) {
    const format = path.endsWith(".cites") ? "edge-list" : undefined;
    const dataset = await loadData(dataPath(path), { labels: labels && dataPath(labels), format });
    const { nodes, edges, classes } = describeDataset(dataset);
    expect([nodes, edges, classes, dataset.warnings, dataset.types]).toEqual([
      ...counts,
      [],
      undefined,
    ]);
  }
});

dataTest("ACM's papers and authors are told apart by their numbers alone", async () => {
  const { types } = await loadData(dataPath("acm/pa.txt"));
  expect(types.nodes.map(({ count }) => count)).toEqual([4019, 7167]);
});
