import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { adam, encoder, method, parameter, propagate } from "arcgrad";
import { tensor, train, trainRun } from "arcgrad";
import { bgrl, gcn, grace } from "arcgrad/models";
import { describe, expect, test } from "vitest";
import { decodeSafetensors, encodeSafetensors } from "../../src/data/results/safetensors.js";
import { toDense } from "../../src/graph/matrix.js";
import { datasetOf, workspace } from "./support.js";

const { bundleOf, newFolder } = workspace();
const data = datasetOf(40);
const { graph } = data;
const options = { widths: [8, 4], predictorWidth: 8, steps: 6 };
const library = { backend: "wasm", evaluate: false };
const bundle = await bundleOf(bgrl, { data, options, seed: 3 });
const trained = await train(bgrl, data, { ...library, options, seed: 3 });

describe("a method's bundle", () => {
  test("trains and embeds to the library's bits", async () => {
    const model = await bundle.load();
    expect(await model.train(graph)).toEqual(trained.losses);
    expect((await model.embed()).data).toEqual(trained.embedding.data);
    expect(await model.train()).toEqual([]);
  });

  test("goes on from its saved weights as if it had never stopped", async () => {
    const first = await bundle.load();
    await first.train(graph, { steps: 2 });
    const second = await bundle.load({ weights: await first.save() });
    const seen = [];
    const losses = await second.train(graph, { onStep: ({ step }) => seen.push(step) });
    expect([losses, seen]).toEqual([trained.losses.slice(2), [3, 4, 5, 6]]);
  });

  test("takes graphs of any size, and copies them at the call", async () => {
    const [model, other] = [await bundle.load(), datasetOf(57).graph];
    const alone = await (await bundle.load()).embed(other);
    const source = other.source.slice();
    const calls = [model.embed(graph), model.embed({ ...other, source })];
    source.fill(1e6);
    const [small, large] = await Promise.all(calls);
    expect([small.shape, large]).toEqual([[40, 4], alone]);
    expect((await model.embed({ features: [], source: [], target: [] })).shape).toEqual([0, 4]);
  });

  test("takes features as rows, flat or sparse", async () => {
    const model = await bundle.load();
    const rows = [
      [1, 0, 0, 0, 2, 0],
      [0, 0, 3, 0, 0, 0],
    ];
    const sparse = { rows: 2, columns: 6, row: [1, 0, 0], column: [2, 0, 4], values: [3, 1, 2] };
    const embed = (features) => model.embed({ features, source: [0], target: [1] });
    const expected = await embed(rows);
    expect(await embed(Float32Array.from(rows.flat()))).toEqual(expected);
    expect(await embed(sparse)).toEqual(expected);
  });

  test("of a supervised method takes labels, and holds none", async () => {
    const supervised = await bundleOf(gcn, { data, options: { steps: 3 } });
    const model = await supervised.load();
    await expect(model.step(graph)).rejects.toThrow("pass train, labels in its argument");
    const inputs = { ...graph, labels: data.labels, train: Array(40).fill(true) };
    const losses = await model.train(inputs);
    expect(losses[2]).toBeLessThan(losses[0]);
    const { tensors } = decodeSafetensors(
      readFileSync(join(supervised.out, "constants.safetensors")),
    );
    expect([...tensors.values()].filter(({ shape }) => shape.length > 0)).toEqual([]);
  });

  test("of a saved run has its weights", async () => {
    const out = join(newFolder(), "run");
    await trainRun(bgrl, data, { ...library, options, seed: 3, out, name: "bgrl" });
    const model = await (await bundleOf(out, { data })).load();
    expect((await model.embed(graph)).data).toEqual(trained.embedding.data);
    expect(await model.train()).toEqual([]);

    const checkpoint = await bundle.load({ weights: join(out, "checkpoint.safetensors") });
    expect((await checkpoint.embed(graph)).data).toEqual(trained.embedding.data);
    const elsewhere = await bundleOf(out, { data: datasetOf(12) });
    expect(elsewhere.programs).toEqual(["embed"]);
    expect((await (await elsewhere.load()).embed(graph)).data).toEqual(trained.embedding.data);
  });
});

describe("what cannot be free", () => {
  const around = (build) =>
    method({}, (own, _, context) => {
      const encode = encoder("gcn", own.feature, [4]);
      const { modules, x = own.x, driver } = build(own, context);
      const embedding = encode(own, x);
      const loss = () => embedding.square().mean();
      return { modules: { encode, ...modules }, embedding, loss, optimizer: adam(0.1), driver };
    });

  test("a step with a driver is left out, with a note", async () => {
    const { programs, notes } = await bundleOf(
      around(() => ({ driver: async () => ({}) })),
      { data },
    );
    expect([programs, notes]).toEqual([["embed"], [expect.stringMatching(/driver.*compile RUN/)]]);
  });

  test("tensors derived from the graph refuse another graph of the same size", async () => {
    const derived = around((own, context) => ({
      x: propagate(own, tensor(toDense(context.data.features).values, [own.node, own.feature])),
    }));
    const model = await (await bundleOf(derived, { data, only: ["embed"] })).load();
    expect((await model.embed(graph)).shape).toEqual([40, 4]);
    const turned = { ...graph, source: graph.target, target: graph.source };
    await expect(model.embed(turned)).rejects.toThrow("derived from another graph");
  });

  test("weights for each node fix their number", async () => {
    const learned = around(({ node, feature }) => {
      const x = parameter([node, feature], 1);
      return { x, modules: { x } };
    });
    const { load, notes } = await bundleOf(learned, { data, only: ["embed"] });
    expect(notes).toEqual([expect.stringContaining("weights for each node")]);
    await expect((await load()).embed(datasetOf(9).graph)).rejects.toThrow(/length (40|9) in/);
  });
});

describe("bad input", () => {
  const good = { features: Array(12).fill(1), source: [0], target: [1] };
  test.for([
    [{ ...good, target: [2] }, "target[0] is 2, which is none of the 2 nodes"],
    [{ ...good, source: [0.5] }, "source[0] is 0.5"],
    [{ ...good, source: [0, 1] }, "target has 1 entries, but needs 2"],
    [{ ...good, features: [[1], [2]] }, "takes 6 features for each node, but this graph has 1"],
    [{ ...good, features: [1, 2] }, "2 values do not fill rows of 6 features"],
    [{ ...good, features: Array(12).fill(NaN) }, "node 0 has the feature value NaN"],
    [{ ...good, features: Array(12).fill(1e60) }, "too large for f32"],
    [{ ...good, weight: [-1] }, "weight[0] is -1"],
    [{ ...good, weights: [2] }, 'there is no input "weights"'],
    [{ source: [0], target: [1] }, "features is not one"],
    [[1, 2], "expected an object"],
  ])("%j is refused, and the model goes on", async ([given, message]) => {
    const model = await bundle.load();
    await expect(model.embed(given)).rejects.toThrow(message);
    expect((await model.embed(good)).shape).toEqual([2, 4]);
    await model.close();
  });

  test("a call needs a graph, and an open model", async () => {
    const model = await bundle.load();
    await expect(model.embed()).rejects.toThrow("embed: pass a graph");
    await model.close();
    await expect(model.embed(good)).rejects.toThrow("the model is closed");
  });

  test("weights of another model are refused by name", async () => {
    const path = join(bundle.out, "weights.safetensors");
    const edited = (edit) => {
      const { tensors } = decodeSafetensors(readFileSync(path));
      edit(tensors, tensors.get("online.layers.0.bias"));
      return bundle.load({ weights: encodeSafetensors(tensors) });
    };
    const other = await bundleOf(grace, { data, only: ["embed"] });
    const weights = join(other.out, "weights.safetensors");
    await expect(bundle.load({ weights })).rejects.toThrow(/another model: it lacks "online/);
    await expect(edited((all, bias) => all.set("deeper", bias))).rejects.toThrow('has no "deeper"');
    await expect(edited((_, bias) => (bias.shape = [2, 4]))).rejects.toThrow("is F32[2, 4], not");
    await expect(edited((_, bias) => bias.values.fill(NaN))).rejects.toThrow("holds NaN");
    const cut = readFileSync(path).subarray(0, -4);
    await expect(bundle.load({ weights: cut })).rejects.toThrow("truncated");
  });

  test("a manifest from a newer version is refused by name", async () => {
    const settings = { data, only: ["embed"] };
    const { out, load } = await bundleOf(grace, settings);
    const path = join(out, "manifest.json");
    writeFileSync(path, readFileSync(path, "utf8").replace('"version": 1', '"version": 2'));
    await expect(load()).rejects.toThrow("manifest version 2, but this code reads version 1");
    await expect(bundleOf(grace, { ...settings, out })).rejects.toThrow("manifest version 2");
  });
});
