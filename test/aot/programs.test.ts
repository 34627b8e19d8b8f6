import { cpSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { openSession } from "arcgrad";
import { describe, expect, test } from "vitest";
import { typeErrors } from "../support/type-check.js";
import * as programs from "./programs.js";
import { datasetOf, root, run, workspace } from "./support.js";

const { bundleOf, newFolder } = workspace();
const bundle = await bundleOf(programs);
const binned = { [programs.AWKWARD]: 2, values: [1, 2, 3], bin: [0, 0, 2], bins: 4 };

describe("programs", () => {
  test("equal the library's, in several blocks and after a step", async () => {
    const { graph } = datasetOf(700, 70);
    const model = await bundle.load({ host: bundle.host });
    const session = await openSession({ backend: "wasm", modules: programs.modules });
    const step = await session.compile(programs.step);
    expect(await model.step(graph)).toBe((await step.run(programs.graph.assign(graph))).item());
    expect((await model.slope()).data).toEqual(
      (await session.evaluate(programs.slope.outputs)).data,
    );
    await session.close();
  });

  test("take inputs, lengths and host functions by name", async () => {
    await expect(bundle.load()).rejects.toThrow('calls "flip" on the host');
    const model = await bundle.load({ host: { flip: ([x]) => [x.toArray().reverse()] } });
    const [sums, { total }] = await model.histogram(binned);
    expect([sums.toArray(), total]).toEqual([[11, 0, 2.5, 0], 13.5]);
    await model.set({ bins: 3 });
    expect((await model.histogram())[0].shape).toEqual([3]);
  });

  test.for([
    [{ bin: [0, 0, 4] }, 'Element 2 of "bin" index<bins>[item] is 4, outside bins of length 4'],
    [{ values: [1, 2] }, /"item" has length (2|3) in/],
    [{ values: [[1, 2, 3]] }, "values: the data's shape is [1, 3], but the axes are [item]"],
    [{ values: [1, NaN, 3] }, "values: element 1 is not a number"],
    [{ bins: -1 }, "bins: -1 is not a length"],
    [{ bins: undefined }, "pass bins in its argument"],
  ])("refuse %j", async ([change, message]) => {
    const model = await bundle.load({ host: bundle.host });
    await expect(model.histogram({ ...binned, ...change })).rejects.toThrow(message);
  });

  test("refuse a host result of the wrong length", async () => {
    const model = await bundle.load({ host: { flip: () => [[1]] } });
    await expect(model.histogram(binned)).rejects.toThrow("3 values, but the function gave 1");
  });

  test("need their graph exported, and names that the model does not use", async () => {
    const { embed, graph } = programs;
    await expect(bundleOf({ embed })).rejects.toThrow("export one graph");
    await expect(bundleOf({ graph, save: embed })).rejects.toThrow('Rename "save"');
    await expect(bundleOf({ graph })).rejects.toThrow("neither a method nor a program");
    await expect(bundleOf(programs, { only: ["x"] })).rejects.toThrow("Choose from: embed, hist");
  });
});

describe("a user's file", () => {
  test("becomes a typed bundle that runs with nothing installed", async () => {
    const folder = newFolder();
    cpSync(`${root}examples/bundle`, folder, { recursive: true });
    writeFileSync(join(folder, "package.json"), '{ "type": "module" }');
    const { out } = await bundleOf(join(folder, "classifier.ts"), {
      out: join(folder, "classifier"),
    });
    const flags = ["--disallow-code-generation-from-strings", "main.js"];
    expect(await run(folder, process.execPath, flags)).toMatchObject({ stdout: "0 0 1 1\n" });

    const types = readFileSync(join(out, "index.d.ts"), "utf8");
    expect(types).toContain("/** A node classifier for graphs with three features. */\nexport int");
    expect(types).toContain("/** One step of Adam. It gives the loss. */\n  step(");
    expect(types).toMatch(/The class of each node\.[^/]*\/\n {2}readonly labels/);
    expect(types).toContain("Result<readonly [node: number, embedding: 16]>");

    const wrong = [
      "model.predict({ features: [[1, 2, 3]], source: [] })",
      "model.predict({ ...graph, features: 'x' })",
      "model.predict({ ...graph, weights: [1] })",
      "model.step(graph)",
      "model.step({ ...graph, labels: [[0]] })",
      "model.embed(graph)",
      "(await model.predict()).embedding.shape[1] === 8",
      "(await model.gradient()).nothing",
      "other.load()",
      "other.load({ host: { flip: () => 1 } })",
    ];
    const right = [
      "(await model.step({ ...graph, labels: new Int32Array(1) })).toFixed()",
      "(await model.predict(graph)).embedding.toArray()[0][0].toFixed()",
      "load({ weights: await model.save(), threads: 1 })",
      "other.load({ host: { flip: ([x]) => [x.data] } })",
    ];
    const head = [
      `import { load } from "./classifier/index.js"; import * as other from "${bundle.out}/index.js";`,
      "const [model, graph] = [await load(), { features: [[1, 2, 3]], source: [0], target: [0] }];",
    ];
    const asSource = (text) => text.replace("export function", "export declare function");
    const sources = {
      [join(folder, "use.ts")]: [head.join(""), ...wrong, ...right].join(";\n"),
      [join(folder, "own.ts")]: asSource(types),
      [join(folder, "odd.ts")]: asSource(readFileSync(join(bundle.out, "index.d.ts"), "utf8")),
    };
    const lines = new Set(typeErrors(sources).map(({ path, line }) => `${path.slice(-6)}:${line}`));
    expect([...lines]).toEqual(wrong.map((_, k) => `use.ts:${k + 2}`));
  });

  test("has its type errors and impure code reported with file and line, and is not run", async () => {
    const folder = newFolder();
    const helper = ["const { random: draw } = Math;", "export const noise = () => draw();"];
    const main = [
      'import { createGraph } from "arcgrad"; import { noise } from "./helper.js";',
      "export const graph = createGraph({ features: [[1]], source: [], target: [] });",
      "export const a = { outputs: graph.x.add(graph.weight) };",
      "export const b = { outputs: graph.x.mul(Math.random() + noise()) };",
      "export const c = { outputs: graph.x.mul(Date.now()).add(+new Date()).add(+new Date(0)) };",
      "export const d = { driver: async () => console.log(performance.now(), { now: 1 }.now) };",
      'throw new Error("It ran.");',
    ];
    writeFileSync(join(folder, "helper.ts"), helper.join("\n"));
    writeFileSync(join(folder, "main.ts"), main.join("\n"));
    const { message } = await bundleOf(join(folder, "main.ts")).catch((error) => error);
    expect(message.match(/\w+\.ts:\d+: \S+ \S+ \w+/g)).toEqual([
      "main.ts:3: No overload matches",
      "main.ts:4: Math.random is impure",
      "main.ts:5: Date.now is impure",
      "main.ts:5: Date is impure",
      "helper.ts:1: random is impure",
    ]);
  });
});
