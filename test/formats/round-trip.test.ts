import { readFileSync } from "node:fs";
import fc from "fast-check";
import { expect, test, vi } from "vitest";
import { lazyRows } from "../../src/answers/answer.js";
import { printAnswer } from "../../src/cli/answer-output.js";
import { countingIds, idsOf } from "../../src/data/core/dataset.js";
import { loadDataset } from "../../src/data/reading/load.js";
import { openParquet } from "../../src/data/reading/sources/parquet.js";
import { guarded, unguarded, unguardedIds } from "../../src/data/results/formula-guard.js";
import { saveEmbeddings } from "../../src/runs/embedding-files.js";
import { inFolder, loadWritten, summary } from "./support.js";
import { WRITERS } from "./writers.js";

const SEEDED = { seed: 18, numRuns: 15 };
const STEMS = ["n", "00", "Zoë ", "名", "a,b;", '"q" ', "<&>", "=1+", "#", "%", "*", "\\", "NaN "];

const graphs = fc
  .array(fc.constantFrom(...STEMS), { minLength: 3, maxLength: 12 })
  .chain((stems) => {
    const node = fc.nat(stems.length - 1);
    const edge = fc
      .tuple(node, node, fc.integer({ min: 1, max: 4000 }))
      .filter(([a, b]) => a !== b);
    const edges = fc.uniqueArray(edge, {
      minLength: 1,
      maxLength: 30,
      selector: ([a, b]) => `${a},${b}`,
    });
    return edges.map((list) => ({
      names: stems.map((stem, at) => `${stem}${at}`),
      source: list.map(([from]) => from),
      target: list.map(([, to]) => to),
      weight: list.map(([, , eighths]) => eighths / 8),
    }));
  });

const arcsOf = (ids, { source, target, weight }) =>
  Array.from(source, (from, k) => `${ids[from]} > ${ids[target[k]]}: ${weight?.[k] ?? 1}`).sort();

test.each(WRITERS)("a generated graph comes back from $format", (writer) =>
  fc.assert(
    fc.asyncProperty(graphs, async (graph) => {
      const { names, source, target } = graph;
      const ids = writer.ids === "names" ? names : countingIds(names.length, writer.ids);
      const kept = ids.filter(
        (_, node) => !writer.onlyEdges || [...source, ...target].includes(node),
      );
      const dataset = await loadWritten(writer.write(graph), { directed: true });
      expect(idsOf(dataset).toSorted()).toEqual(kept.toSorted());
      expect(arcsOf(idsOf(dataset), dataset.graph)).toEqual(
        arcsOf(ids, writer.noWeights ? { source, target } : graph),
      );
    }),
    SEEDED,
  ),
);

test("the formula guard can be undone, and leaves no formula", () => {
  const texts = fc.string({ unit: fc.constantFrom(..."'=+-@1a \t"), maxLength: 5 });
  const property = fc.property(texts, (text) => {
    expect(unguarded(guarded(text))).toBe(text);
    expect(guarded(text)).not.toMatch(/^\s*[=+@]|^-\D/);
  });
  fc.assert(property, { ...SEEDED, numRuns: 500 });
});

test("ids that were never guarded stay as they are", () => {
  expect(unguardedIds(["=1", "'=1"], () => true)).toEqual(["=1", "'=1"]);
  // As release 1.0 wrote the ids @a and '=1.
  expect(unguardedIds(["'@a", "'=1"], (id) => ["@a", "'=1"].includes(id))).toEqual(["@a", "'=1"]);
});

const ids = ["=1+1", "'=1+1", "@zoë", "-5", "007"];
const embedding = {
  shape: [5, 2],
  data: Float32Array.from({ length: 10 }, (_, at) => (at + 1) / 7),
};

test.each(["csv", "parquet", "txt", "safetensors"])(
  "embeddings.%s reads back as features",
  (ending) => {
    const edges = ids.slice(1).map((id, at) => `${id},${ids[at]}\n`);
    return inFolder({ "e.csv": `source,target\n${edges.reverse().join("")}` }, async (pathOf) => {
      const features = pathOf(`embeddings.${ending}`);
      await saveEmbeddings(features, { ids, embedding });
      const dataset = await loadDataset(pathOf("e.csv"), { features, scaling: "none" });
      const rows = ids.map((_, row) => String(embedding.data.subarray(2 * row, 2 * row + 2)));
      expect(summary(dataset, ids)).toMatchObject({ nodes: 5, features: rows });
      expect(dataset.warnings).toEqual([]);
    });
  },
);

test("the Projector gets two files without headers, and word2vec no id with a space", () =>
  inFolder({}, async (pathOf) => {
    const two = {
      ids: ["a\tb", "=c"],
      embedding: { shape: [2, 2], data: Float32Array.of(1, -2, 0.5, 0) },
    };
    await saveEmbeddings(pathOf("e.tsv"), two);
    const written = ["e.tsv", "e.metadata.tsv"].map((name) => readFileSync(pathOf(name), "utf8"));
    expect(written).toEqual(["1\t-2\n0.5\t0\n", "a b\n'=c\n"]);
    await expect(saveEmbeddings(pathOf("e.vec"), two)).rejects.toThrow(
      /cannot hold the id "a\\tb"/,
    );
  }));

test.each([0, 3])("an answer of %i rows is written as Parquet, with its types", (length) =>
  inFolder({}, (pathOf) => {
    const rows = lazyRows(length, (at) => ({ id: ids[at], cluster: at, score: at / 3 }));
    const quiet = [vi.spyOn(process.stdout, "write"), vi.spyOn(console, "log")];
    for (const spy of quiet) spy.mockImplementation(() => true);
    printAnswer(
      ["id", "cluster", "score"],
      { rows, notes: [], warnings: [] },
      { out: pathOf("a.parquet") },
    );
    for (const spy of quiet) spy.mockRestore();
    const [file, read] = [openParquet(pathOf("a.parquet")), []];
    file.forEach((values) => void read.push([...values]));
    expect([file.names, read]).toEqual([["id", "cluster", "score"], [...rows].map(Object.values)]);
  }),
);
