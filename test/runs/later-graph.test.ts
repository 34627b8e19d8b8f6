// A run on a graph without features, applied to a later version of that graph.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { asMatrix, datasetFromArrays, embedRun, generateDataset } from "arcgrad";
import { linearProbe, loadPretrained, openRun, train, trainRun } from "arcgrad";
import { auto, dgi, fastrp, magprompt, node2vec, prone } from "arcgrad/models";
import { describe, expect, test } from "vitest";
import { arcgrad, workspace } from "../aot/support.js";
import { expectClose, meanOf } from "../support/values.js";

const { newFolder, bundleOf } = workspace();
const backend = "native";
const [NODES, OLD, CLASSES] = [600, 570, 6];

const planted = generateDataset({ nodes: NODES, edgesPerNode: 4, classes: CLASSES, features: 1 });
const pairs = [...planted.graph.source].map((from, edge) => [from, planted.graph.target[edge]]);
const upTo = (count) => Array.from({ length: count }, (_, node) => node);

/** The graph on these nodes, numbered in their order. */
function among(nodes, prefix = "n") {
  const kept = new Set(nodes);
  return datasetFromArrays({
    nodeIds: nodes.map((node) => prefix + node),
    edges: pairs
      .filter((ends) => ends.every((end) => kept.has(end)))
      .map((ends) => ends.map((end) => prefix + end)),
    labels: nodes.map((node) => planted.labels[node]),
  });
}
const [earlier, later] = [among(upTo(OLD)), among(upTo(NODES).reverse())];

const cosine = (a, b) =>
  a.reduce((sum, x, k) => sum + x * b[k], 0) / Math.hypot(...a) / Math.hypot(...b);

async function saved(name, method, settings) {
  const out = newFolder();
  const result = await trainRun(method, earlier, {
    name,
    out,
    backend,
    evaluate: false,
    ...settings,
  });
  return { out, result, run: await openRun(out) };
}

const onStructure = { structure: true, options: { widths: [32], steps: 5 } };

describe.for([
  ["auto", auto, { options: { width: 32, groups: 16 } }],
  ["dgi", dgi, onStructure],
  ["fastrp", fastrp, { options: { width: 64 } }],
  ["prone", prone, { options: { width: 16 } }],
  ["node2vec", node2vec, { options: { width: 16, steps: 150, length: 20 } }],
])("a run of %s", ([name, method, settings]) => {
  test("keeps old nodes near where they were, and puts new ones in the same space", async () => {
    const { run, result } = await saved(name, method, settings);
    const { embedding, warnings } = await embedRun(run, method, later, { backend });
    const [before, after] = [result.embedding.toArray(), embedding.toArray().reverse()];
    expect(meanOf(before.map((row, node) => cosine(row, after[node])))).toBeGreaterThan(0.95);
    expect(warnings).toEqual([]);

    const values = Float32Array.from([...before, ...after.slice(OLD)].flat());
    const [old, added] = [upTo(OLD), upTo(NODES).slice(OLD)].map((nodes) => Int32Array.from(nodes));
    const split = { train: old.subarray(0, 400), validation: old.subarray(400), test: added };
    const probe = linearProbe({ ...asMatrix(embedding), values }, planted.labels, CLASSES, split);
    expect(probe.accuracy).toBeGreaterThan(85);
  });
});

describe("fitted positions and roles", async () => {
  const { out, run, result } = await saved("dgi", dgi, onStructure);

  test("beat the loader's, and add no step", async () => {
    const [fitted, loaded] = await Promise.all(
      [true, false].map((structure) => train(dgi, earlier, { ...onStructure, backend, structure })),
    );
    expect(fitted.metric.test).toBeGreaterThan(loaded.metric.test + 10);
    expect(fitted.losses).toHaveLength(5);
  });

  test("are refused where the data has features", async () => {
    await expect(train(dgi, planted, { structure: true })).rejects.toThrow(/data that has none/);
  });

  test("embed a graph of other nodes, with a warning", async () => {
    const { embedding, warnings } = await embedRun(run, dgi, among(upTo(OLD), "other"), {
      backend,
    });
    expect(new Set(embedding.toArray().map(String)).size).toBeGreaterThan(OLD / 2);
    expect(warnings).toEqual([expect.stringMatching(/570 of the 570 nodes .* never seen/)]);
  });

  test("are computed whole when parts are asked for, with a warning", async () => {
    const { embedding, warnings } = await embedRun(run, dgi, earlier, { backend, partSize: 50 });
    expect(embedding.data).toEqual(result.embedding.data);
    expect(warnings).toEqual([expect.stringMatching(/computed whole/)]);
  });

  test("reach a prompt on the run's encoder", async () => {
    const pretrained = await loadPretrained(out);
    const options = { variant: "probe", epochs: 30, rate: 0.1 };
    const { metric } = await train(magprompt, earlier, {
      backend,
      pretrained,
      options,
      split: "30/10/60",
    });
    expect(metric.test).toBeGreaterThan(70);
  });

  test("make a bundle that needs only the edges, and takes new nodes", async () => {
    const model = await (await bundleOf(out, { data: earlier })).load();
    const grown = among(upTo(NODES));
    const { source, target } = grown.graph;
    const expected = (await embedRun(run, dgi, grown, { backend })).embedding;
    expectClose([...(await model.embed({ source, target })).data], expected, 1e-3);
    expect((await model.embed({ source: [0], target: [1] })).shape).toEqual([OLD, 32]);
    await expect(model.embed({ source: [-1], target: [0] })).rejects.toThrow(/source/);
    await model.close();
  });

  test("go on from the run's weights on a later graph", async () => {
    const further = (options, more) =>
      trainRun(dgi, later, { name: "dgi", out: newFolder(), backend, from: run, options, ...more });
    const [still, longer] = [
      await further({ steps: 0 }),
      await further({ steps: 3 }, { task: "link" }),
    ];
    expect(still.embedding.data).toEqual(
      (await embedRun(run, dgi, later, { backend })).embedding.data,
    );
    expect(still.record).toMatchObject({
      structure: true,
      options: { widths: [32] },
      from: { path: out },
    });
    expect(longer.warnings).toContainEqual(
      expect.stringMatching(/may have trained on what is now tested/),
    );
    await expect(further({}, { out, overwrite: true })).rejects.toThrow(/the run to start from/);
    await expect(further({ widths: [8] })).rejects.toThrow(/in the shape \[/);
  });
});

test("the command line fits them, and trains a run further", async () => {
  const folder = newFolder();
  writeFileSync(join(folder, "edges.csv"), `source,target\n${pairs.join("\n")}\n`);
  const recordOf = async (out, flags) => {
    const { code, stderr } = await arcgrad(folder, `train ${flags} --no-eval --out ${out}`);
    expect(code, stderr).toBe(0);
    return JSON.parse(readFileSync(join(folder, out, "run.json"), "utf8"));
  };
  const first = await recordOf("a", "dgi --data edges.csv --steps 2 --set widths=32");
  const second = await recordOf("b", "--from a --steps 1");
  expect(first.structure).toBe(true);
  expect(second).toMatchObject({ method: "dgi", structure: true, data: { path: first.data.path } });
  expect(second.options).toEqual({ ...first.options, steps: 1 });
});
