// Mistakes in a single call: an option that nothing reads, and an error inside a part.
import * as core from "arcgrad";
import { axis, createGraph, deliberate, encoder, mlp, randomKey, views } from "arcgrad";
import * as aot from "arcgrad/aot";
import * as parts from "arcgrad/parts";
import * as testing from "arcgrad/testing";
import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { noting } from "../../src/dsl/mistakes/notebook.js";
import { data, mistakesIn } from "./support.js";

beforeEach(() => void vi.spyOn(process, "emitWarning").mockImplementation(() => {}));
afterEach(() => void vi.restoreAllMocks());

const graph = createGraph(data.graph);
const { x, feature, node, weight } = graph;
const [out, other] = [axis("out", 2), axis("other", 6)];

async function saidBy(call) {
  const ignored = new Set();
  await noting({ ignored }, async () => call()).catch((error) => ignored.add(error.message));
  return [...ignored].join("\n");
}

/** The parameters in a function's source, without what is inside their brackets. */
function parametersOf(f) {
  let source = String(f).replace(/^[^(]*\(/, "");
  for (let last; last !== source;) {
    last = source;
    source = source.replace(/\{[^{}()[\]]*\}|\[[^{}()[\]]*\]|\([^{}()[\]]*\)/, (inner) =>
      inner[0] === "{" ? "OBJECT" : "",
    );
  }
  return source
    .split(")")[0]
    .split(",")
    .map((each) => each.trim());
}

const isOptions = (parameter) => /^(options|settings|rates|bounds)\b|= OBJECT$/.test(parameter);
const plain = core.method({}, () => ({}));
const typed = { types: [{ name: "paper", node, feature }], relations: [] };
/** The arguments that a function looks at before its options. */
const BEFORE = {
  train: [plain],
  trainRun: [plain],
  compare: [{ plain }],
  reverseDiffusion: [{}],
  rgcnLayer: [typed, feature, out],
  typedLinear: [typed, out],
};
const OTHERWISE_HELD = [
  // They take the options of a method as a whole.
  ...["scaleRows", "buildModel"],
  // A trait that nothing reads is found when the method is trained.
  ...["wrapMethod", "graphGenerator", "recommender", "imageMethod"],
  // It hands them to loadData.
  "loadDataFor",
];
const withOptions = Object.entries({ ...core, ...parts, ...testing, ...aot })
  .filter(([name, f]) => typeof f === "function" && !/^[A-Z]/.test(name))
  .map(([name, f]) => [name, f, parametersOf(f).findIndex(isOptions)])
  .filter(([name, , position]) => position >= 0 && !OTHERWISE_HELD.includes(name));

test("every public function with options names one that it does not have", async () => {
  const silent = [];
  for (const [name, f, position] of withOptions) {
    const before = Array.from({ length: position }, (_, k) => BEFORE[name]?.[k]);
    const said = await saidBy(() => f(...before, { unheardOf: 1 }));
    if (!said.includes('"unheardOf"')) silent.push(`${name}: ${said}`);
  }
  expect(silent).toEqual([]);
  expect(withOptions.length).toBeGreaterThan(60);
});

test.for([
  [
    () => parts.attention(feature, { head: 4 }),
    /^attention \(at .*calls.test.ts:\d+\).*mean "heads"/,
  ],
  [() => parts.attention(feature, { num_heads: 4 }), /Did you mean "heads"/],
  [() => parts.attention(feature, 4), /ignores 4. Give an object/],
  [() => parts.transformerBlock(feature, { hidden: 8, casual: true }), /^[^\n]*"causal"\?[^\n]*$/],
  [() => parts.gcnii(feature, out, { layers: 8 }), /ignores it. Its options are: depth/],
  [() => parts.attention(feature, deliberate("unknownOption", { head: 4 })), /^$/],
])("%s", async ([call, message]) => expect(await saidBy(call)).toMatch(message));

test("outside training it is a process warning, once, and the part is made", () => {
  for (let k = 0; k < 2; k++)
    expect(parts.denseGcn(feature, out, { deep: 1 })).toBeTypeOf("function");
  expect(process.emitWarning.mock.calls).toEqual([
    [expect.stringContaining('"deep"'), "ArcgradWarning"],
  ]);
});

test("a method may hand on all its options, unless one is a slip", () => {
  const build = (g, options) => {
    parts.attention(feature, options);
    views(g, { ...options, edgeDrop: [0, 0], featureDrop: [0, 0] }, randomKey(0));
    return { modules: {}, phases: [], embedding: g.x };
  };
  expect(mistakesIn(build, { heads: 2, rate: 0.1 })).toEqual([]);
  expect(mistakesIn(build, { head: 2, rate: 0.1 })).toEqual([
    expect.stringContaining('mean "heads"'),
  ]);
});

const narrow = core.zeros([node, out]);
const sequences = core.zeros([out, node, other]);

test.for([
  ["mlp", () => mlp([feature, 3, out])(narrow)],
  ["mlp", () => mlp([feature, out], { init: "he" })],
  ["mlp: widths", () => mlp([feature, 0, out])],
  ["mlp: norm", () => mlp([feature, 3, out], { norm: "group" })],
  ["linear", () => core.linear(feature, out)(narrow)],
  ["encoder", () => encoder("gin", feature, [2])(graph, narrow)],
  ["encoder", () => encoder("gcn", feature, [2], { dropout: 2 })(graph)],
  ["ginLayer: activation", () => core.ginLayer(feature, out, { activation: "swish" })],
  ["sageLayer", () => core.sageLayer(feature, out)(graph, narrow)],
  ["denseLayer", () => core.denseLayer(feature, 2)],
  ["gcnii", () => parts.gcnii(feature, out)(graph, narrow)],
  ["lstm", () => parts.lstm(feature, out)([narrow])],
  ["pooledGin", () => parts.pooledGin(axis("feature", 9), [2])(graph)],
  ["transformerBlock", () => parts.transformerBlock(feature, { heads: 3 })],
  ["attention", () => parts.attention(feature)(sequences)],
  ["embeddingTable", () => parts.embeddingTable(other, out)(graph.source)],
  ["movingAverage", () => core.movingAverage(mlp([feature, out]), 0.9)(narrow)],
  ["symmetricInfoNce", () => core.symmetricInfoNce(x, narrow, 0.5)],
  ["adjacencyCrossEntropy", () => core.adjacencyCrossEntropy(graph, weight)],
  ["leakyRelu", () => core.leakyRelu(x, weight)],
  ["pool", () => core.pool(graph, weight)],
  ["views", () => views(graph, { edgeDrop: [2, 0], featureDrop: [0, 0] }, randomKey(0))],
  ["kMeans", () => parts.kMeans(x, out, narrow)],
  // In a layer of one's own, it is the user who calls the operation.
  ["add", () => encoder(() => (_, h) => h.add(weight), feature, [2])(graph)],
  ["linear", () => core.layer({}, (h) => core.linear(feature, out)(h))(narrow)],
])("an error starts with %s", async ([name, call]) => {
  const said = await saidBy(call);
  expect(said).toMatch(new RegExp(`^${name}: (?!\\w+: ).*calls.test.ts`));
});
