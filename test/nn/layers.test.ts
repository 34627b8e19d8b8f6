import {
  axis,
  batchNorm,
  createGraph,
  dropout,
  encoder,
  evaluation,
  gatLayer,
  gcnLayer,
} from "arcgrad";
import { ginLayer, inTraining, mlp, ones, parametersOf } from "arcgrad";
import { randomKey, sageLayer, tensor, training } from "arcgrad";
import { describe, expect, test } from "vitest";
import { expectClose, meanOf, valuesOf } from "../support/values.js";

const features = [
  [1, 0],
  [2, -1],
  [0, 3],
  [-2, 1],
];
const graph = createGraph({ features, source: [0, 1, 2, 3, 1], target: [1, 0, 1, 1, 2] });
const { feature } = graph;
const [out, key] = [axis("out", 4), randomKey(0)];

describe.each(Object.entries({ gcnLayer, sageLayer, ginLayer, gatLayer }))("%s", (_, make) => {
  const apply = make(feature, out);
  const on = (arrays) =>
    valuesOf(apply(graph, graph.x), { modules: apply, assignments: graph.assign(arrays) });

  test("treats an edge of weight 0 as absent", async () => {
    const dropped = await on({ features, source: [0, 3, 2], target: [1, 1, 1], weight: [1, 0, 1] });
    expectClose(dropped, await on({ features, source: [0, 2], target: [1, 1] }));
  });

  test("follows a relabelling of the nodes and a reordering of the edges", async () => {
    const rows = await on({ features, source: [0, 2, 1], target: [1, 1, 3] });
    const mirrored = { features: features.toReversed(), source: [2, 1, 3], target: [0, 2, 2] };
    expectClose(await on(mirrored), rows.toReversed());
  });
});

describe("dropout", () => {
  const x = ones([axis("item", 10_000)]);

  test("zeroes its share of the elements and keeps the mean", async () => {
    const values = await valuesOf(dropout(x, 0.75, training(key)));
    expect(new Set(values)).toEqual(new Set([0, 4]));
    expectClose(meanOf(values), 1, 0.07);
  });

  test("does nothing in evaluation, and leaves nothing at rate 1", async () => {
    expect(dropout(x, 0.5, evaluation)).toBe(x);
    expect(await valuesOf(dropout(x, 1, training(key)).sum())).toBe(0);
  });
});

describe("stacks", () => {
  test("an encoder activates its last layer, and an MLP does not, unless told", async () => {
    const lowest = await valuesOf(
      [
        encoder(gcnLayer, feature, [8, 8])(graph),
        encoder(gcnLayer, feature, [8, 8], { activateLast: false })(graph),
        mlp([feature, 8, out], { activateLast: true })(graph.x),
        mlp([feature, 8, out])(graph.x),
      ].map((output) => output.min()),
    );
    expect(lowest.map(Math.sign)).toEqual([0, -1, 0, -1]);
  });

  test("each layer has a norm and a PReLU slope of its own", () => {
    const encode = encoder(gcnLayer, feature, [3, 3], { norm: "layer", activation: "prelu" });
    const paths = Object.keys(parametersOf(encode)).filter((path) => /slope|scale/.test(path));
    expect(paths).toHaveLength(4);
    expect(encode.outputs(graph).map(String)).toEqual([
      "f32[node, hidden=3]",
      "f32[node, embedding=3]",
    ]);
  });

  test("each layer draws its own dropout", async () => {
    const wide = axis("wide", 2000);
    const identity = (_, to) => (__, h) => h.rename(-1, to);
    const encode = encoder(identity, wide, [2000, 2000], { dropout: 0.5 });
    const output = encode(inTraining(graph, key), ones([graph.node, wide]));
    expectClose(
      await valuesOf(output.greater(0).toF32().mean(), { lengths: { node: 4 } }),
      0.25,
      0.08,
    );
  });

  test("attention dropout acts in training alone", async () => {
    const apply = gatLayer(feature, out, { heads: 2, dropout: 1 });
    const sizes = [inTraining(graph, key), graph].map((g) => apply(g, g.x).abs().sum());
    expect((await valuesOf(sizes)).map(Math.sign)).toEqual([0, 1]);
  });
});

// prettier-ignore
test.for([
  [/3 heads cannot share a width of 4/, () => gatLayer(feature, out, { heads: 3 })],
  [/1 or more heads, not 0/, () => gatLayer(feature, out, { heads: 0, combine: "mean" })],
  [/"sum" is none of: concat, mean/, () => gatLayer(feature, out, { combine: "sum" })],
  [/"swish" is none of: relu, /, () => mlp([feature, 3, out], { activation: "swish" })],
  [/"group" is none of: batch, /, () => mlp([feature, 3, out], { norm: "group" })],
  [/needs a mode/, () => mlp([feature, 3, out], { norm: "batch" })(graph.x)],
  [/^encoder: widths: give at least one/, () => encoder(gcnLayer, feature, [])],
  [/^encoder: widths: .* one is 0/, () => encoder(gcnLayer, feature, [4, 0])],
  [/^dropout: .* but is 50/, () => dropout(graph.x, 50, evaluation)],
])("a layer is refused: %s", ([message, build]) => expect(build).toThrow(message));

test("under weighted attention, an edge of weight 2 counts as two edges", async () => {
  const apply = gatLayer(feature, out, { heads: 2, weighted: true });
  const on = (arrays) =>
    valuesOf(apply(graph, graph.x), { modules: apply, assignments: graph.assign(arrays) });
  const heavy = await on({ features, source: [0, 2, 3], target: [1, 1, 1], weight: [2, 1, 0] });
  expectClose(heavy, await on({ features, source: [0, 0, 2], target: [1, 1, 1] }));
});

describe("batch norm", () => {
  const norm = batchNorm(feature);
  const rowsOf = async (x, counted) =>
    (await valuesOf(norm(x, training(key), counted), { modules: norm })).flat(2);

  test("takes its statistics over all axes but the last", async () => {
    const blocks = tensor(features.flat(), [axis("image", 2), axis("row", 2), feature]);
    expectClose(await rowsOf(blocks), await rowsOf(graph.x));
  });

  test("leaves out the rows that are not counted", async () => {
    const some = await rowsOf(graph.x, tensor([1, 1, 1, 0], [graph.node]).greater(0));
    const three = tensor(features.slice(0, 3), [axis("row", 3), feature]);
    expectClose(some.slice(0, 6), await rowsOf(three));
  });
});
