import { gzipSync } from "node:zlib";
import { Molecule } from "openchemlib";
import { describe, expect, test } from "vitest";
import { idsOf } from "../../src/data/core/dataset.js";
import { describeData } from "../../src/data/kinds/kinds.js";
import { loadDataset } from "../../src/data/reading/load.js";
import { scaffoldOf, scaffoldSplit } from "../../src/data/reading/molecules/scaffold.js";
import { encodeSafetensors } from "../../src/data/results/safetensors.js";
import {
  EVENTS,
  GRAPH_LIST,
  HISTORIES,
  IDX_FILES,
  IMAGE_TABLE,
  MOLECULES,
  PIXELS,
} from "./other-files.js";
import { denseRows, folderWith, pickle } from "./sample-files.js";
import { expectRefusal, loadFiles, loadText, namedEdges, table } from "./user-files.js";

const graphSizes = ({ graph: { graphs, graphOfNode } }) =>
  Int32Array.from({ length: graphs }, (_, k) => graphOfNode.filter((own) => own === k).length);

describe("molecules", () => {
  test("become graphs of heavy atoms, and a bad row is dropped with its label", async () => {
    const dataset = await loadText(MOLECULES);
    expect(describeData(dataset)).toMatchObject({ graphs: 3, nodes: 12, edges: 9, features: 36 });
    expect(graphSizes(dataset)).toEqual(Int32Array.of(3, 7, 2));
    expect([...dataset.labels]).toEqual([0, 1, 0]);
    expect(idsOf(dataset)).toEqual(["CCO", "Oc1ccccc1", "[Na+].[Cl-]"]);
    expect(dataset.notes[0]).toMatch(/dropped: 1.*line 3: "C1CC\("/);
    // Oxygen, one neighbour, one hydrogen, no charge, no pi bond.
    const hydroxyl = denseRows(dataset.graph.features)[2];
    expect([...hydroxyl.keys()].filter((column) => hydroxyl[column])).toEqual([2, 18, 24, 29, 31]);
  });

  test("may have real-valued targets", async () => {
    const dataset = await loadText("id,smiles,logS\nm1,C,-0.5\nm2,CC,\n", { idColumn: "id" });
    expect(dataset).toMatchObject({ graphIds: ["m1", "m2"], targets: Float32Array.of(-0.5, NaN) });
  });

  test("share a scaffold when only side chains or the spelling differ", () => {
    const scaffold = (smiles) => {
      const molecule = Molecule.fromSmiles(smiles);
      molecule.ensureHelperArrays(Molecule.cHelperRings);
      return scaffoldOf(molecule);
    };
    expect(scaffold("CC(=O)c1ccccc1O")).toBe(scaffold("C1=CC=CC=C1"));
    expect(scaffold("c1ccccc1[C@H](C)C1CC1")).toBe(scaffold("C1CC1Cc1ccccc1"));
    expect(scaffold("O=C1CCCCC1")).not.toBe(scaffold("C1CCCCC1"));
    expect(scaffold("CCO")).toBe("");
  });

  test("are split by whole scaffolds, with rare ones tested", () => {
    const split = scaffoldSplit([..."xaabaabbay"]);
    expect(Object.values(split).map(String)).toEqual(["1,2,3,4,5,6,7,8", "9", "0"]);
  });
});

describe("a pickled list of graphs", () => {
  test("has no labels, and its first fifth is the test set", async () => {
    const dataset = await loadFiles({ graphs: GRAPH_LIST });
    expect(dataset).toMatchObject({ kind: "graphs", classes: 0 });
    expect([graphSizes(dataset).join(), ...namedEdges(dataset)]).toEqual(["2,1,1,1,1", "0-1"]);
    expect([...dataset.splits[0].test]).toEqual([0]);
  });

  test("is never run", () =>
    expectRefusal(
      loadFiles({ graphs: pickle("cbuiltins\nprint\n)R") }),
      /"builtins.print".* not run/,
    ));
});

describe("images", () => {
  const pixels = Uint8Array.from(PIXELS.flat());
  const labels = { shape: [2], values: Int32Array.of(7, 3) };
  const dark = PIXELS.map((image) => image.with(15, 0));

  test.each([
    ["a gzipped table", { "digits.csv.gz": gzipSync(IMAGE_TABLE) }],
    ["IDX files", IDX_FILES],
    [
      "arrays",
      { a: encodeSafetensors({ images: { shape: [2, 4, 4, 1], values: pixels }, labels }) },
    ],
  ])("come from %s", async (_, files) => {
    expect(await loadFiles(files, { whole: true })).toMatchObject({
      ...{ kind: "images", count: 2, height: 4, width: 4, channels: 1, pixels, brightest: 30 },
      ...{ labels: Int32Array.of(1, 0), classNames: ["3", "7"] },
    });
  });

  test("keep the split of an IDX folder", async () => {
    const { splits } = await loadFiles(IDX_FILES, { whole: true });
    expect(Object.values(splits[0]).map(String)).toEqual(["0", "", "1"]);
  });

  test("may have the label first", async () => {
    const images = await loadText(table(dark.map((image, row) => [row + 1, ...image])));
    expect([[...images.pixels], images.classNames]).toEqual([dark.flat(), ["1", "2"]]);
  });
});

describe("interactions", () => {
  const histories = ({ userIds, itemIds, start, items }) =>
    userIds.map((user, at) => {
      const history = Array.from(items.slice(start[at], start[at + 1]), (item) => itemIds[item]);
      return `${user}: ${history.join(" ")}`;
    });

  test("come one history to a line", async () => {
    expect(histories(await loadText(HISTORIES))).toEqual([
      "1: 10 20 30 40 50",
      "2: 30 10",
      "3: 50",
    ]);
  });

  test("come one event to a row, and are put in order of time", async () => {
    expect(histories(await loadText(EVENTS))).toEqual(["bo: pen", "ann: pen book"]);
    await expectRefusal(loadText(`${EVENTS}bo,cup,1,01/02/2024\n`), /line 5: "01\/02\/2024"/);
  });

  test("can be read as edges", async () => {
    const dataset = await loadText(EVENTS, { format: "edge-list", weightColumn: "rating" });
    expect(namedEdges(dataset)).toEqual(["bo-pen:5", "ann-pen:1", "ann-book:3"]);
  });
});

test("loadDataset refuses other kinds by name", async () => {
  await expectRefusal(loadDataset(folderWith(IDX_FILES)), /holds a set of images/);
  await expectRefusal(loadDataset(folderWith({ log: HISTORIES })), /holds an interaction log/);
});
