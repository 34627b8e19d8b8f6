import { describe, expect, test } from "vitest";
import { generateDataset } from "../../src/data/generators/graphs.js";
import { datasetFromArrays } from "../../src/data/reading/memory/from-arrays.js";
import { datasetFromGraphology } from "../../src/data/reading/memory/from-graphology.js";
import {
  structuralFeatures,
  datasetWithEdges,
} from "../../src/data/features/structural-features.js";
import { denseRows, tuFiles } from "./sample-files.js";
import { contentOf, LINKS, loadFiles, namedEdges, NODES, tableFiles } from "./user-files.js";

const fromColumns = (columns, options) => datasetFromArrays({ edges: [[0, 1]], columns }, options);
const rowsOf = (dataset) => denseRows(dataset.graph.features);
const featureNames = (dataset) => dataset.featureSchema.columns.map((column) => column.name);
const throughJson = (value) => JSON.parse(JSON.stringify(value));

describe("columns", () => {
  const people = {
    class: ["a", "b", "a", "b"],
    team: ["x", "x", "y", "y"],
    copy: ["a", "b", "a", "b"],
    age: [1, 2, 3, 3],
    bio: ["p", "q", "r", "s"],
    user_id: [4, 5, 6, 7],
  };

  test("the label, its copies, free text and ids stay out of the features", () => {
    const dataset = fromColumns(people);
    expect(featureNames(dataset)).toEqual(["team", "age"]);
    expect(dataset.notes.join()).toMatch(/repeat the label: "copy".*"bio".*ids: "user_id"/);
  });

  test("options choose them, but never the label as a feature", () => {
    const options = { labelColumn: "team", ignoreColumns: ["copy"], categoryColumns: ["age"] };
    expect(rowsOf(fromColumns(people, options))[3]).toEqual([0, 1, 0, 0, 1]);
    expect(featureNames(fromColumns(people, { featureColumns: ["bio"] }))).toEqual(["bio"]);
    const both = { labelColumn: "age", featureColumns: ["AGE"] };
    expect(() => fromColumns(people, both)).toThrow(/both the label and a feature/);
  });

  test("wild scales become usable, and tame ones stay", () => {
    const [tame, year, tiny, huge] = [
      [0, 1, 2],
      [1990, 2000, 2010],
      [1e-9, 2e-9, 3e-9],
      [1e300, 2e300, 3e300],
    ];
    const dataset = fromColumns({ tame, year, tiny, huge });
    const high = expect.closeTo(Math.sqrt(1.5));
    expect(rowsOf(dataset)[2]).toEqual([2, high, high, high]);
    expect(dataset.notes).toContain('Rescaled to mean 0 and deviation 1: "year", "tiny", "huge".');
    expect(rowsOf(fromColumns({ year }, { scaling: "none" })).flat()).toEqual(year);
  });

  test("one extreme value does not flatten the others, and rare counts stay sparse", () => {
    const [low, middle] = rowsOf(fromColumns({ income: [10, 1000, 2000, 3000, 1e9] })).flat();
    expect(middle - low).toBeGreaterThan(0.05);
    const { features } = fromColumns({ count: [50, ...Array(19).fill(0)] }).graph;
    expect([...features.values]).toEqual([1]);
  });

  test("gaps get the median, and a typing error is refused", () => {
    expect(rowsOf(fromColumns({ a: [1, null, "NA", 2, 9] })).flat()).toEqual([1, 2, 2, 2, 9]);
    expect(() => fromColumns({ a: [1, 2, "3x", 4] })).toThrow(/entry 2 of a: "3x".*--category/);
  });

  test("numbers may be written as spreadsheets show them", () => {
    const cells = ["1,234.5", "50%", "$3", "(2)", "−1", "TRUE", "１２"];
    const dataset = fromColumns({ cells }, { scaling: "none" });
    expect(rowsOf(dataset).flat()).toEqual([1234.5, 0.5, 3, -2, -1, 1, 12]);
  });

  test("labels sort as numbers, merge 2.0 with 2, and become targets if they have fractions", () => {
    expect(fromColumns({ class: ["10", "2.0", "2", ""] })).toMatchObject({
      classNames: ["2", "10"],
      labels: Int32Array.of(1, 0, 0, -1),
    });
    expect(fromColumns({ y: [0.5, null] }).targets).toEqual(Float32Array.of(0.5, NaN));
    expect(fromColumns({ class: ["a", "A", "a"] }).notes.join()).toMatch(/"A" and "a" look alike/);
  });
});

describe("a feature schema", () => {
  const first = fromColumns({ year: [1990, 2000, 2010], city: ["Oslo", "Rome", "Oslo"] });
  const featureSchema = throughJson(first.featureSchema);

  test("gives other data the same columns and scales", () => {
    const later = { City: ["Rome", "Lima"], extra: [1, 2], YEAR: [2010, null] };
    const second = fromColumns(later, { featureSchema });
    expect(rowsOf(second)).toEqual([
      [rowsOf(first)[2][0], 0, 1],
      [0, 0, 0],
    ]);
    expect(second.featureSchema).toEqual(first.featureSchema);
  });

  test("refuses data that cannot fill it", () => {
    expect(() => fromColumns({ year: [1, 2] }, { featureSchema })).toThrow(/lacks .*"city"/);
    const stored = { version: 1, stored: 3, columns: [] };
    expect(() => fromColumns({}, { featureSchema: stored })).toThrow(/stores 0 features.*had 3/);
    expect(() => fromColumns({}, { featureSchema: { ...stored, version: 3 } })).toThrow(
      /later version/,
    );
  });

  test("keeps the code of TU node labels when some do not occur", async () => {
    const { featureSchema } = await loadFiles(tuFiles());
    const files = { ...tuFiles(), "TOY_node_labels.txt": "53\n".repeat(5) };
    expect(rowsOf(await loadFiles(files, { featureSchema }))[0]).toEqual([1, 0, 0, 0, 1]);
  });
});

describe("structural features", () => {
  const edges = [
    ["a", "b"],
    ["b", "c"],
    ["c", "a"],
    ["c", "d"],
    ["d", "e"],
  ];
  const nodeIds = ["a", "b", "c", "d", "e"];

  test("follow the ids, not the order of the file", () => {
    const forward = rowsOf(datasetFromArrays({ edges, nodeIds }));
    const backward = rowsOf(datasetFromArrays({ edges, nodeIds: nodeIds.toReversed() }));
    expect(forward[0]).toHaveLength(64);
    expect(backward.reverse().flat()).toEqual(forward.flat().map((x) => expect.closeTo(x, 5)));
  });

  test.each([
    ["alone", {}],
    ["beside other features", { columns: { size: [1, 2, 3, 4, 5] } }],
  ])("keep no trace of a held-out edge, %s", (_, arrays) => {
    const build = (edges) =>
      datasetFromArrays({ edges, nodeIds, ...arrays }, { addStructural: true });
    const [full, reduced] = [build(edges), build(edges.slice(1))];
    expect(rowsOf(datasetWithEdges(full, reduced.graph))).toEqual(rowsOf(reduced));
    expect(rowsOf(full)).not.toEqual(rowsOf(reduced));
  });

  test("reveal communities", () => {
    const { graph, labels } = generateDataset({ nodes: 300, classes: 4, homophily: 0.9 });
    const rows = denseRows(structuralFeatures({ nodes: 300, ...graph }));
    const distance = (a, b) => a.reduce((sum, value, at) => sum + (value - b[at]) ** 2, 0);
    const agrees = (row, node) => {
      const distances = rows.map((other) => (other === row ? Infinity : distance(row, other)));
      return labels[distances.indexOf(Math.min(...distances))] === labels[node];
    };
    // Chance would give a quarter.
    expect(rows.filter(agrees).length / rows.length).toBeGreaterThan(0.8);
  });
});

describe("graphs in code", () => {
  const fromFiles = async () => contentOf(await loadFiles(tableFiles(), { whole: true }));
  const column = (rows, position) => rows.map((row) => row[position]);

  test("arrays give what the files do", async () => {
    const dataset = datasetFromArrays({
      edges: LINKS,
      weight: column(LINKS, 2),
      nodeIds: column(NODES, 0),
      columns: { score: column(NODES, 1), city: column(NODES, 2) },
      labels: column(NODES, 3),
    });
    expect(contentOf(dataset)).toEqual(await fromFiles());
  });

  test("a graphology graph gives what the files do", async () => {
    const graph = {
      forEachNode: (visit) =>
        NODES.forEach(([id, score, city, group]) => visit(id, { score, city, group })),
      forEachEdge: (visit) => LINKS.forEach(([a, b, weight]) => visit("e", { weight }, a, b)),
    };
    expect(contentOf(datasetFromGraphology(graph))).toEqual(await fromFiles());
  });

  test("typed arrays may describe a set of graphs", () => {
    const [source, target] = [Int32Array.of(0), Int32Array.of(1)];
    const features = [[100], [200], [300]];
    const set = datasetFromArrays({
      source,
      target,
      features,
      graphOfNode: [0, 0, 1],
      labels: [1, -1],
    });
    expect(set).toMatchObject({ kind: "graphs", labels: Int32Array.of(1, 0) });
    expect([namedEdges(set), rowsOf(set)]).toEqual([["0-1"], features]);
  });

  test.each([
    [/entry 0 of the edges is 2/, { edges: [[0, 2]], nodes: 2 }],
    [/"z", which nodeIds lacks/, { edges: [["a", "z"]], nodeIds: ["a"] }],
    [/give nodeIds/, { edges: [["a", "b"]], labels: [0, 1] }],
    [/features\[1\] is NaN/, { edges: [], features: [[1], [NaN]] }],
    [/labels has 1 entries, but needs 2/, { edges: [], nodes: 2, labels: [0] }],
    [/joins two different graphs/, { edges: [[0, 1]], graphOfNode: [0, 1] }],
  ])("bad arrays: %s", (message, arrays) => {
    expect(() => datasetFromArrays(arrays)).toThrow(message);
  });
});
