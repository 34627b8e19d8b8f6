import { readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { openSession, trainRun } from "arcgrad";
import { fastrp } from "arcgrad/models";
import { beforeAll, describe, expect, test } from "vitest";
import { decodeSafetensors, encodeSafetensors } from "../../src/data/results/safetensors.js";
import { toDense, toSparse } from "../../src/graph/matrix.js";
import { inC } from "./c-graph.js";
import * as programs from "./programs.js";
import { datasetOf, root, run, workspace } from "./support.js";

const { bundleOf, newFolder, top } = workspace();
const [small, large] = [datasetOf(9, 70).graph, datasetOf(700, 70).graph];
const bundle = await bundleOf(programs, { target: "native", only: ["embed", "step", "histogram"] });
const inBundle = (name) => join(bundle.out, name);

/** Files that C must refuse, beside one that it must take. */
function writeWeights() {
  const bytes = readFileSync(inBundle("weights.safetensors"));
  const { tensors } = decodeSafetensors(bytes);
  const [[name, first]] = tensors;
  const files = {
    cut: bytes.subarray(0, -4),
    text: "not weights at all",
    lacking: encodeSafetensors({}),
    deeper: encodeSafetensors(new Map([...tensors, ["deeper", first]])),
    wider: encodeSafetensors({ [name]: { shape: [1], values: new Float32Array(1) } }),
  };
  for (const [file, contents] of Object.entries(files)) writeFileSync(inBundle(file), contents);
  return ["trained.safetensors", ...Object.keys(files), "absent"];
}

const succeed = async (program, ...args) => {
  const { code, stdout, stderr } = await run(bundle.out, program, args);
  expect(code, stderr).toBe(0);
  return stdout;
};

describe("a native bundle", () => {
  let lines, expected;
  beforeAll(async () => {
    symlinkSync(`${root}node_modules`, join(top, "node_modules"));
    await expect(bundle.load({ host: bundle.host })).rejects.toThrow("Run make");
    const graphs = [
      inC("small", small, toDense(small.features)),
      inC("large", large, toSparse(large.features)),
    ];
    writeFileSync(inBundle("graph.h"), ['#include "model.h"', ...graphs].join("\n"));
    await succeed("make");
    await succeed(
      "cc",
      "-std=c99",
      "-I.",
      `${root}test/aot/caller.c`,
      "libmodel.a",
      "-lm",
      "-pthread",
    );
    lines = (await succeed("./a.out", ...writeWeights())).trimEnd().split("\n");

    const session = await openSession({ backend: "native", modules: programs.modules });
    const [embed, step] = [
      await session.compile(programs.embed),
      await session.compile(programs.step),
    ];
    expected = [(await embed.run(programs.graph.assign(small))).data];
    await step.run(programs.graph.assign(large));
    await step.run();
    expected.push((await embed.run()).data);
    await session.close();
  });

  test("gives a C program the library's bits, on two graphs and after training", () => {
    expect([lines[1], lines[6]].map((line) => Float32Array.from(JSON.parse(line)))).toEqual(
      expected,
    );
  });

  test("calls the C program's host function", () => expect(lines[8]).toBe("[11,0,2.5,0]"));

  test("names each mistake to C", () => {
    const mistakes = [0, 4, 5, 7, 9, 10, 11].map((k) => lines[k]);
    expect(mistakes).toEqual([
      "embed: set a graph first",
      expect.stringMatching(/^graph: source\[\d+\] is \d+, which is none of the 9 nodes/),
      "graph: the model takes 70 features for each node, but this graph has 3",
      "histogram: set the host function flip first",
      "histogram: the host function flip returned 7",
      expect.stringContaining("element 2 of bin is 2, outside its axis of length 2"),
      expect.stringContaining('the axis "item" has length 1 in values but 3 in bin'),
    ]);
  });

  test("takes its own saved weights, and no others", () => {
    const causes = [
      /^fine$/,
      /not whole/,
      /not whole/,
      /it lacks/,
      /no "deeper"/,
      /another shape/,
      /Cannot read/,
    ];
    expect(lines.slice(12)).toEqual(causes.map((cause) => expect.stringMatching(cause)));
  });

  test("runs from Node, on the weights that C saved", async () => {
    const model = await bundle.load({
      host: bundle.host,
      weights: inBundle("trained.safetensors"),
    });
    expect((await model.embed(large)).data).toEqual(expected[1]);
    await model.close();
  });
});

test("a bundle that reads no features takes a graph with none from C, but no wrong width", async () => {
  const [data, out] = [datasetOf(9), newFolder()];
  const settings = { backend: "native", evaluate: false, options: { width: 4, hopWeights: [1] } };
  const { embedding } = await trainRun(fastrp, data, { ...settings, out, name: "fastrp" });
  const own = await bundleOf(out, { target: "native", data, only: ["embed"] });
  const bare = inC("bare", data.graph, { rows: 9, columns: 0, values: [0] });
  const caller = `#include "fastrp.h"
#include <stdio.h>
${bare.replace("(const float[]){0}", "0")}
int main(void) {
  fastrp_model *model = fastrp_open("weights.safetensors", 1);
  ArcgradTensor result;
  ArcgradGraph narrow = bare;
  narrow.columns = 2;
  if (fastrp_set_graph(model, &narrow)) puts(fastrp_error());
  if (fastrp_set_graph(model, &bare) || fastrp_embed(model, &result)) return puts(fastrp_error());
  for (int at = 0; at < result.count; at++) printf("%.9g\\n", result.floats[at]);
}`;
  writeFileSync(join(own.out, "caller.c"), caller);
  const script =
    "make -s libfastrp.a CFLAGS=-O0 && cc caller.c libfastrp.a -lm -pthread && ./a.out";
  const { stdout, stderr } = await run(own.out, "sh", ["-c", script]);
  const [refusal, ...values] = stdout.trimEnd().split("\n");
  expect(refusal, stderr).toMatch(/takes 6 features for each node, but this graph has 2/);
  expect(values.map(Number), stdout).toEqual([...embedding.data].map((x) => expect.closeTo(x, 5)));
});
