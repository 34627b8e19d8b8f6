/** The fixture comes from scripts/parity_layers.py. */
import { readFileSync } from "node:fs";
import * as arcgrad from "arcgrad";
import { axis, batchNorm, binaryCrossEntropy, cosine, createGraph, crossEntropy } from "arcgrad";
import { edgeSoftmax, evaluate, gatLayer, gcnLayer, ginLayer, gradients, index } from "arcgrad";
import { infoNce, layer, layerNorm, linear, maskedMean, mlp, parametersOf, prelu } from "arcgrad";
import { gatv2Layer, gineLayer, randomKey, sageLayer, softmaxBy, tensor, training } from "arcgrad";
import { withEdgeFeatures } from "arcgrad";
import { variablesOf } from "../../src/dsl/tree.js";
import { beforeAll, describe, expect, test } from "vitest";
import { expectClose, flat } from "../support/values.js";

const fixture = JSON.parse(readFileSync(new URL("fixtures/layers.json", import.meta.url), "utf8"));
const { source, target, kept, weight, ...given } = fixture.given;

const whole = createGraph({ features: given.other, source, target });
const { node, edge, feature } = whole;
const dropped = { ...whole, weight: tensor(kept, [edge]) };
const weighted = { ...whole, weight: tensor(weight, [edge]) };
const out = axis("out", 4);
const [other, shares] = [given.other, given.shares].map((rows) => tensor(rows, [node, feature]));
const labels = index(given.labels, [node], feature);

const onGraph = (graph, inner) => layer({ ...inner }, (x) => inner(graph, x));
const edgeFeature = axis("edgeFeature", 2);
const edgeRows = (x) =>
  x.gather(whole.source).mul(x.gather(whole.target)).add(weighted.weight).slice(1, edgeFeature);
const onEdges = (inner) =>
  layer({ ...inner }, (x) => inner(withEdgeFeatures(dropped, edgeRows(x)), x));
const inMode = (mode, inner) => layer({ ...inner }, (x) => inner(x, mode));
const bySegment = (reduce) => (x) => x.gather(whole.source)[reduce](whole.target);
const ofRows = ["softmax", "logSoftmax", "normalize"];
const pointwise = ["relu", "leakyRelu", "elu", "gelu", "silu", "softplus"];

const functions = {
  gcnLayer: onGraph(dropped, gcnLayer(feature, out)),
  "weighted gcnLayer": onGraph(weighted, gcnLayer(feature, out)),
  sageLayer: onGraph(dropped, sageLayer(feature, out)),
  ginLayer: onGraph(dropped, ginLayer(feature, out, { learnEpsilon: true })),
  gatLayer: onGraph(dropped, gatLayer(feature, out, { heads: 2 })),
  "mean gatLayer": onGraph(dropped, gatLayer(feature, out, { heads: 2, combine: "mean" })),
  ...Object.fromEntries(["sumBy", "meanBy", "maxBy", "minBy"].map((by) => [by, bySegment(by)])),
  edgeSoftmax: (x) => edgeSoftmax(dropped, x.gather(whole.source)),
  gineLayer: onEdges(gineLayer(feature, out, { learnEpsilon: true, edgeFeature })),
  gatv2Layer: onEdges(gatv2Layer(feature, out, { heads: 2 })),
  "gatv2Layer with edge features": onEdges(gatv2Layer(feature, out, { heads: 2, edgeFeature })),
  "mean gatv2Layer with edge features": onEdges(
    gatv2Layer(feature, out, { heads: 2, combine: "mean", edgeFeature }),
  ),
  softmaxBy: (x) => softmaxBy(x, labels),
  linear: linear(feature, out),
  mlp: mlp([feature, 5, out], { norm: "layer", activation: "gelu" }),
  layerNorm: layerNorm(feature),
  batchNorm: inMode(training(randomKey(0)), batchNorm(feature)),
  "evaluating batchNorm": inMode(whole.mode, batchNorm(feature)),
  ...Object.fromEntries([...pointwise, ...ofRows].map((name) => [name, arcgrad[name]])),
  tanh: (x) => x.tanh(),
  sigmoid: (x) => x.sigmoid(),
  prelu: prelu(),
  cosine: (x) => cosine(x, other),
  crossEntropy: (x) => crossEntropy(x, labels),
  maskedMean: (x) => maskedMean(crossEntropy(x, labels), labels.notEqual(1)),
  "binaryCrossEntropy with 0": (x) => binaryCrossEntropy(x, 0),
  "binaryCrossEntropy with 1": (x) => binaryCrossEntropy(x, 1),
  "binaryCrossEntropy with shares": (x) => binaryCrossEntropy(x, shares),
  infoNce: (x) => infoNce(x, other, 0.4),
  "cold infoNce": (x) => infoNce(x, other, 0.01),
};

function build(name) {
  const { x: rows, weights, output: expected } = fixture[name];
  const x = tensor(rows, [node, feature]);
  const output = functions[name](x);
  const waves = flat(expected).map((_, at) => Math.sin(at + 1));
  const loss = output.mul(tensor(waves, output.axes)).sum();
  const variables = variablesOf(functions[name]);
  return {
    outputs: { output, gradients: gradients(loss, { x, ...parametersOf(functions[name]) }) },
    assignments: Object.entries(weights).map(([path, value]) => variables.get(path).assign(value)),
  };
}

test("each case of the fixture is compared", () => {
  expect(["versions", "given", ...Object.keys(functions)].sort()).toEqual(
    Object.keys(fixture).sort(),
  );
});

describe.each(["reference", "native"])("on %s", (backend) => {
  const names = Object.keys(functions);
  let results;
  beforeAll(async () => {
    const cases = names.map(build);
    const assignments = cases.flatMap((each) => each.assignments);
    results = await evaluate(
      cases.map((each) => each.outputs),
      { backend, assignments },
    );
  });

  test.each(names)("%s has PyTorch's value and gradients", (name) => {
    const [actual, expected] = [results[names.indexOf(name)], fixture[name]];
    expectClose(actual.output, expected.output, 1e-4, "output");
    expect(Object.keys(actual.gradients).sort()).toEqual(Object.keys(expected.gradients).sort());
    for (const [path, gradient] of Object.entries(expected.gradients)) {
      expectClose(actual.gradients[path], gradient, 1e-4, path);
    }
  });
});
