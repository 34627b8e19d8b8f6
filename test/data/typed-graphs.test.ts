import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { datasetFromArrays, generateDataset, loadDataset, splitEdges } from "arcgrad";
import { vgae } from "arcgrad/models";
import { HostRandom } from "arcgrad/parts";
import { Command } from "commander";
import { afterAll, describe, expect, test } from "vitest";
import { withDataFlags } from "../../src/cli/flags.js";
import { describeTypes, typeOfNode } from "../../src/data/core/graph-types.js";
import { generateTypedGraph, parseEnds } from "../../src/data/generators/typed-graphs.js";
import { kindOf } from "../../src/data/kinds/kinds.js";
import { corruptDataset } from "../../src/data/splits/corruption.js";
import { twoSidedWarnings } from "../../src/data/splits/two-sides.js";
import { toDense } from "../../src/graph/matrix.js";
import { fingerprintOf } from "../../src/runs/fingerprint.js";
import { threeEdgePaths } from "../../src/train/baselines/pair-scores.js";
import { prepare } from "../../src/train/prepare.js";
import { typedArraysOf } from "../../src/train/typed/arrays.js";
import { dataPath, dataTest } from "../support/shared-data.js";

const folder = mkdtempSync(join(tmpdir(), "arcgrad-typed-"));
afterAll(() => rmSync(folder, { recursive: true }));

function file(name, ...lines) {
  writeFileSync(join(folder, name), `${lines.join("\n")}\n`);
  return join(folder, name);
}

const between = (from, to, path, name) => ({ from, to, path, ...(name && { name }) });
const buys = between("user", "item", file("buys.txt", "1 1", "1 2", "2 2", "2 2"));
const views = between("user", "item", file("views.txt", "1 1", "3 1"));
const users = file("users.csv", "id,age,class", "3,1.5,a", "1,2.5,b", "2,0.5,a", "4,1,b");
const pairsIn = ({ nodeIds }, { source, target }) =>
  Array.from(source, (from, edge) => `${nodeIds[from]} ${nodeIds[target[edge]]}`).sort();

describe("reading", () => {
  test("each type has its own ids, and two relations between one pair both survive", async () => {
    const data = await loadDataset([buys, views]);
    expect(data.nodeIds).toEqual(["user:1", "user:2", "user:3", "item:1", "item:2"]);
    expect(data.types.relations.map((each) => [each.name, ...pairsIn(data, each)])).toEqual([
      ["buys", "user:1 item:1", "user:1 item:2", "user:2 item:2"],
      ["views", "user:1 item:1", "user:3 item:1"],
    ]);
    expect(data.graph.source).toHaveLength(8);
  });

  test("ids stay bare where no two types share one", async () => {
    const data = await loadDataset([between("user", "item", file("bare.txt", "1 7", "2 8"))]);
    expect(data.nodeIds).toEqual(["1", "2", "7", "8"]);
  });

  test("a type's files order its nodes, and give it columns and labels of its own", async () => {
    const data = await loadDataset([buys], { types: { user: { nodes: users } } });
    expect(data.nodeIds).toEqual(["user:3", "user:1", "user:2", "user:4", "item:1", "item:2"]);
    expect(pairsIn(data, data.types.relations[0])).toEqual([
      "user:1 item:1",
      "user:1 item:2",
      "user:2 item:2",
    ]);
    expect([...toDense(data.graph.features).values]).toEqual([
      1.5, 0, 2.5, 0, 0.5, 0, 1, 0, 0, 1, 0, 1,
    ]);
    expect([...data.labels]).toEqual([0, 1, 0, 1, -1, -1]);
    expect(data.notes.join()).not.toMatch(/without a label/);
    expect(kindOf(data).colouring(data)).toMatchObject({
      names: ["a", "b", "item"],
      of: Int32Array.of(0, 1, 0, 1, 2, 2),
    });
    const widths = typedArraysOf(data, data.types).types.map(({ features }) => features.columns);
    expect(widths).toEqual([1, 64]);
  });

  test("the type with labels is the main one, and a split is read by its ids", async () => {
    const types = { item: { labels: file("kinds.csv", "id,label", "1,x", "2,y") } };
    const data = await loadDataset([buys], {
      types,
      splitFiles: [file("train.txt", "2"), file("test.txt", "id", "1")],
    });
    expect(data.types.main).toBe("item");
    expect([data.splits[0].train, data.splits[0].test].map(([node]) => data.nodeIds[node])).toEqual(
      ["item:2", "item:1"],
    );
  });

  test("later data gets the earlier order of types, relations and columns", async () => {
    const types = { user: { nodes: users } };
    const named = [
      { ...buys, name: "buys" },
      { ...views, name: "views" },
    ];
    const { featureSchema } = await loadDataset(named, { types });
    const follows = between("item", "item", file("with.txt", "1 2"));
    const later = await loadDataset([follows, named[1]], { types, featureSchema });
    expect(later.types.nodes.map(({ name }) => name)).toEqual(["user", "item"]);
    const sizes = describeTypes(later.types).relations.map(({ name, edges }) => [name, edges]);
    expect(sizes).toEqual([
      ["buys", 0],
      ["views", 2],
      ["item:item", 1],
    ]);
    await expect(loadDataset(named, { featureSchema })).rejects.toThrow(
      /the type "user": it lacks/,
    );
    expect(() => datasetFromArrays({ edges: [[0, 1]] }, { featureSchema })).toThrow(
      /earlier data had "user", "item"/,
    );
  });

  test.for([
    [{ nodes: users }, /--nodes user=FILE/],
    [
      { types: { person: { nodes: users } } },
      /no type of node "person". Choose from "user", "item"/,
    ],
    [{ types: { user: { labels: users }, item: { labels: users } } }, /all have labels/],
    [{ types: { user: { nodes: users } }, ignoreColumns: ["height"] }, /no column "height"/],
    [{ splitFiles: [file("stray.txt", "1", "9"), users] }, /line 2: "9" is none of the data's ids/],
  ])("a mistake in the files of nodes is refused: %#", async ([options, message]) => {
    await expect(loadDataset([buys], options)).rejects.toThrow(message);
  });

  test("types of edge alone make a typed graph, which the fingerprint tells apart", () => {
    const edges = [
      [0, 1],
      [1, 2],
      [0, 1],
    ];
    const [first, second] = ["aab", "abb"].map((kinds) =>
      datasetFromArrays({ edges, edgeTypes: kinds }),
    );
    expect(describeTypes(first.types).relations.map(({ name, edges }) => [name, edges])).toEqual([
      ["a", 2],
      ["b", 1],
    ]);
    expect(fingerprintOf(first).parts.edges).toBe(fingerprintOf(second).parts.edges);
    expect(fingerprintOf(first).parts.relations).not.toBe(fingerprintOf(second).parts.relations);
  });

  test("nodes in memory may have their types in any order", () => {
    const data = datasetFromArrays({
      edges: [
        [0, 1],
        [2, 1],
      ],
      nodeTypes: "uiu",
      features: [[0], [5], [0]],
      labels: [null, "x", null],
    });
    expect(data.nodeIds).toEqual(["0", "2", "1"]);
    expect([data.types.main, ...data.labels]).toEqual(["i", -1, -1, 0]);
    expect(describeTypes(data.types).types.map(({ features }) => features)).toEqual([0, 1]);
  });

  test("the flags give relations and files by type, and leave a path with = alone", () => {
    function flagsOf(...words) {
      let flags;
      withDataFlags(new Command())
        .action((given) => void (flags = given))
        .parse(words, { from: "user" });
      return flags;
    }
    const words = [
      "--relation",
      "a:b=x=1.csv",
      "--relation",
      "a:r:a=y",
      "--nodes",
      "a=n",
      "--nodes",
      "b=m",
    ];
    expect(flagsOf(...words, "--labels", "a=l")).toMatchObject({
      data: [between("a", "b", "x=1.csv"), between("a", "a", "y", "r")],
      types: { a: { nodes: "n", labels: "l" }, b: { nodes: "m" } },
      nodes: undefined,
    });
    expect(flagsOf("--features", "data/year=2020.csv").features).toBe("data/year=2020.csv");
  });

  dataTest("ACM loads as it is stored", async () => {
    const at = (name) => dataPath(`acm/${name}`);
    const { types, splits, labels } = await loadDataset(
      [between("paper", "author", at("pa.txt")), between("paper", "subject", at("ps.txt"))],
      {
        types: { paper: { features: at("p_feat.npz"), labels: at("labels.npy") } },
        splitFiles: ["train", "val", "test"].map((part) => at(`${part}_20.npy`)),
      },
    );
    const described = describeTypes(types);
    expect(described.types.map(({ nodes, features }) => [nodes, features])).toEqual([
      [4019, 1902],
      [7167, 0],
      [60, 0],
    ]);
    expect(described.relations.map(({ edges }) => edges)).toEqual([13407, 4019]);
    const perClass = [0, 1, 2].map(
      (own) => splits[0].train.filter((k) => labels[k] === own).length,
    );
    expect(perClass).toEqual([20, 20, 20]);
  });
});

describe("links", () => {
  const data = generateTypedGraph(parseEnds(["a:b", "a:likes:b", "a:c", "a:a"]), 60, 0);
  const endsOf = ({ types }, { source, target }) =>
    Array.from(source, (from, k) =>
      [from, target[k]].map((node) => typeOfNode(types.nodes, node)).join(),
    );

  test("each non-edge joins the same two types as a held-out edge, the same way round", () => {
    const nodeTypes = Array.from({ length: 30 }, (_, node) => (node < 10 ? "item" : "user"));
    const edges = nodeTypes.slice(10).flatMap((_, k) => [
      [10 + k, k % 10],
      [10 + k, (3 * k + 1) % 10],
    ]);
    for (const each of [data, datasetFromArrays({ edges, nodeTypes }, { directed: true })]) {
      const { positive, negative } = splitEdges(each.graph, "70/30", 0, each.types).test;
      expect(endsOf(each, negative)).toEqual(endsOf(each, positive));
      expect(
        pairsIn(each, each.graph).filter((pair) => pairsIn(each, negative).includes(pair)),
      ).toEqual([]);
    }
  });

  test("a held-out pair is in no relation of the typed view, and noise is in one", () => {
    const pairsOfView = (view) => {
      const first = (name) => data.types.nodes.find((type) => type.name === name).first;
      const pairs = typedArraysOf(view, data.types).relations.flatMap(
        ({ from, to, source, target }) =>
          source.map((node, k) => [first(from) + node, first(to) + target[k]].sort().join()),
      );
      return new Set(pairs);
    };
    const pairsOfUnion = ({ source, target }) =>
      new Set(Array.from(source, (node, k) => [node, target[k]].sort().join()));
    const { train } = splitEdges(data.graph, "50/50", 0, data.types);
    expect(pairsOfView({ ...data, graph: train })).toEqual(pairsOfUnion(train));
    const noisy = corruptDataset(data, { extraEdges: 0.2 }, new HostRandom(0));
    expect(pairsOfView(noisy).size).toBeGreaterThan(pairsOfView(data).size);
    expect(pairsOfView(noisy)).toEqual(pairsOfUnion(noisy.graph));
  });

  test("paths of three edges are weighted by the degrees of their inner nodes", () => {
    const { graph } = datasetFromArrays({
      edges: [
        [0, 1],
        [1, 2],
        [2, 3],
        [2, 4],
      ],
    });
    const scores = threeEdgePaths(
      5,
      graph,
    )({ source: Int32Array.of(0, 0), target: Int32Array.of(3, 2) });
    expect(scores[0]).toBeCloseTo(1 / Math.sqrt(2 * 3), 12);
    expect(scores[1]).toBe(0);
  });

  test("two sides draw a warning unless they have types, and a tree draws none", () => {
    const edges = Array.from({ length: 70 }, (_, k) => [k % 7, 7 + (k % 11)]);
    const nodeTypes = "u".repeat(7) + "i".repeat(11);
    const { instance } = prepare(vgae, datasetFromArrays({ edges }), { task: "link" });
    expect(instance.warnings).toEqual([expect.stringMatching(/two sides.*--bipartite/)]);
    const tree = Array.from({ length: 99 }, (_, k) => [k >> 1, k + 1]);
    const others = [{ edges, nodeTypes }, { edges: [...edges, [0, 1]] }, { edges: tree }].map(
      (each) => datasetFromArrays(each),
    );
    expect([...others, generateDataset({ nodes: 50 })].flatMap(twoSidedWarnings)).toEqual([]);
  });
});
