import { datasetFromArrays, datasetFromGraphology, loadDataset } from "arcgrad";
import { describe, expect, test } from "vitest";
import { describeDataset } from "../../src/data/core/dataset.js";
import { HostRandom } from "../../src/data/core/host-random.js";
import { simpleGraphs } from "../../src/data/core/simple-graphs.js";
import { holdsCounts } from "../../src/data/features/holds-counts.js";
import { withFeatureSchema } from "../../src/data/features/schema-versions.js";
import { datasetWithEdges } from "../../src/data/features/structural-features.js";
import { GraphParts } from "../../src/data/subgraphs/graph-parts.js";
import { toDense } from "../../src/graph/matrix.js";
import { folderWith } from "./sample-files.js";

const edges = [
  [0, 1],
  [0, 1],
  [1, 2],
  [2, 3],
  [3, 0],
];
const VERSION_1 = { version: 1, stored: 0, columns: [], structural: "degree-and-position" };
const valuesOf = ({ graph }) => toDense(graph.features).values;
const rowsOf = (count, row) => Array.from({ length: count }, (_, k) => row(k));

describe("weights", () => {
  const link = '<edge source="a" target="b"><data key="w">1</data></edge>';
  test.each([
    ["edges.csv", "source,target,weight\na,b,1\na,b,1\n"],
    ["g.mtx", "%%MatrixMarket matrix coordinate real general\n2 2 2\n1 2 1\n1 2 1\n"],
    [
      "g.gml",
      `graph [ node [ id 0 ] node [ id 1 ] ${"edge [ source 0 target 1 weight 1 ] ".repeat(2)}]`,
    ],
    [
      "g.graphml",
      `<graphml><key id="w" for="edge" attr.name="weight"/><graph><node id="a"/><node id="b"/>${link}${link}</graph></graphml>`,
    ],
    [
      "g.json",
      JSON.stringify({
        nodes: [{ id: "a" }, { id: "b" }],
        links: Array(2).fill({ source: "a", target: "b", weight: 1 }),
      }),
    ],
  ])("repeats of weight 1 add up in %s", async (name, text) => {
    const { graph } = await loadDataset(folderWith({ [name]: text }));
    expect([...graph.weight]).toEqual([2, 2]);
  });

  test("they add up in graphology, but not where no weight is given", () => {
    const twice = (attributes) =>
      datasetFromGraphology({
        forEachNode: (visit) => ["a", "b"].forEach((id) => visit(id, {})),
        forEachEdge: (visit) => ["e", "f"].forEach((id) => visit(id, attributes, "a", "b")),
      }).graph.weight;
    expect([twice({ weight: 1 }), twice({})]).toEqual([Float32Array.of(2, 2), undefined]);
  });

  test("weights that are almost equal give almost the features of none", () => {
    const weighted = datasetFromArrays({ edges, weight: [2.5, 2.5, 5, 5, 5.00001] });
    const plain = valuesOf(datasetFromArrays({ edges }));
    valuesOf(weighted).forEach((value, at) => expect(value).toBeCloseTo(plain[at], 3));
  });

  test("in a set, a degree is measured in its own graph's mean weight", () => {
    const set = datasetFromArrays({
      edges: [
        [0, 1],
        [1, 2],
        [3, 4],
      ],
      weight: [10, 30, 0.5],
      graphOfNode: [0, 0, 0, 1, 1],
    });
    const firstThree = rowsOf(5, (node) => [...valuesOf(set).subarray(32 * node, 32 * node + 3)]);
    expect(firstThree).toEqual([
      [0.5, 0.5, 0],
      [0, 0, 1],
      [0, 0.5, 0.5],
      [0, 1, 0],
      [0, 1, 0],
    ]);
  });

  test("an edge of weight 0 in a graph made by hand is no edge", () => {
    const dataset = datasetFromArrays({ edges: [[0, 1]], nodes: 3 });
    const listed = {
      source: Int32Array.of(1, 2, 0, 0),
      target: Int32Array.of(0, 0, 1, 2),
      weight: Float32Array.of(1, 0, 1, 0),
    };
    const padded = datasetWithEdges(dataset, listed);
    expect(valuesOf(padded)).toEqual(valuesOf(dataset));
    expect(describeDataset(padded).edges).toBe(1);
    expect(simpleGraphs({ ...padded.graph, graphs: 1, graphOfNode: new Int32Array(3) })).toEqual([
      [[1], [0], []],
    ]);
    const { nodes } = new GraphParts(padded.graph).sample(Int32Array.of(0), [2], new HostRandom(0));
    expect([...nodes]).toEqual([0, 1]);
  });
});

test.each([
  [[1, 1, 1, 1, 1], undefined],
  [
    [1, 1, 0, 1, 1],
    [2, 1, 2, 0, 0, 1, 1, 1],
  ],
  [
    [0.5, 0.5, 1, 1, 1],
    [1, 1, 1, 1, 1, 1, 1, 1],
  ],
  [
    [2, 3, 4, 1, 7],
    [5, 7, 5, 4, 4, 1, 7, 1],
  ],
])("schema version 1 reads the weights %j as release 1.0 did", (weight, kept) => {
  const old = datasetFromArrays({ edges, weight }, { featureSchema: VERSION_1 });
  const unweighted = valuesOf(datasetFromArrays({ edges }));
  expect(old.graph.weight).toEqual(kept && Float32Array.from(kept));
  expect(valuesOf(old)).toEqual(unweighted);
  expect(valuesOf(datasetWithEdges(old, old.graph))).toEqual(unweighted);
  expect(describeDataset(old).edges).toBe(4);

  const takenBack = withFeatureSchema(datasetFromArrays({ edges, weight }), VERSION_1);
  expect(takenBack.graph).toEqual(old.graph);
  expect(takenBack.featureSchema).toEqual(VERSION_1);
});

const oneHot = (width, at) => rowsOf(width, (k) => Number(k === at % width));
test.each([
  [
    "words",
    true,
    { features: rowsOf(20, (k) => rowsOf(40, (word) => ((word + k) % 7 ? 0 : 1 + (k % 3)))) },
  ],
  ["one-hot codes", true, { features: rowsOf(20, (k) => oneHot(3, k)) }],
  ["proportions", true, { features: rowsOf(20, (k) => [k / 20, 1 - k / 20]) }],
  [
    "categories",
    true,
    { columns: { town: rowsOf(20, (k) => "abc"[k % 4]), job: rowsOf(20, (k) => "xy"[k % 2]) } },
  ],
  ["degrees", true, { graphOfNode: Array(20).fill(0) }],
  ["positions", false, {}],
  ["one column", false, { columns: { score: rowsOf(20, (k) => 1 + k / 4) } }],
  ["whole measurements", false, { features: rowsOf(20, (k) => [20 + k, k % 3, 170 - k]) }],
  [
    "many measurements",
    false,
    { features: rowsOf(20, (k) => rowsOf(40, (m) => 1 + ((k * m) % 9))) },
  ],
  [
    "signed values",
    false,
    { features: rowsOf(20, (k) => oneHot(40, k).map((on) => on * (k - 9))) },
  ],
  [
    "a number and a category",
    false,
    { columns: { kids: rowsOf(20, (k) => k % 4), job: rowsOf(20, (k) => "xy"[k % 2]) } },
  ],
  [
    "those two in one matrix",
    false,
    { features: rowsOf(20, (k) => [(k + 1) / 20, ...oneHot(30, k)]) },
  ],
])("holdsCounts of %s is %s", (_, expected, arrays) => {
  expect(holdsCounts(datasetFromArrays({ edges, nodes: 20, ...arrays }))).toBe(expected);
});

describe("warnings", () => {
  const star = rowsOf(9, (k) => [k + 1, 0]);
  test.each([
    [/no edges/, { edges: [], nodes: 3 }, {}],
    [/weigh 0.002 in all/, { edges: edges.slice(1), weight: Array(4).fill(0.001) }, {}],
    [/9 of 10 nodes have only outgoing edges/, { edges: star }, { directed: true }],
    [/look alike/, { edges, columns: { label: ["Yes", "Yes", "yes", "no"] } }, {}],
  ])("%s", (message, arrays, options) => {
    expect(datasetFromArrays(arrays, options).warnings).toEqual([expect.stringMatching(message)]);
  });

  test("ids that are written differently draw one, and a few labels none", async () => {
    const warningsFor = async (labels) => {
      const folder = folderWith({
        "e.csv": "source,target\na,b\nc,d\n",
        "l.csv": `id,label\n${labels}`,
      });
      return (await loadDataset(`${folder}/e.csv`, { labels: `${folder}/l.csv` })).warnings;
    };
    expect(await warningsFor("a,x\nb,y\nC,x\nD,y\n")).toEqual([
      expect.stringMatching(/differ only by case/),
      expect.stringMatching(/write ids alike/),
    ]);
    expect(await warningsFor("a,x\nb,y\n")).toEqual([]);
  });
});
