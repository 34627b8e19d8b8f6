/** Isolated nodes, empty segments, zero edges and zero rows, in every layer and loss. */
import { axis, batchNorm, binaryCrossEntropy, cosine, createGraph, crossEntropy } from "arcgrad";
import { edgeSoftmax, gatLayer, gcnLayer, ginLayer, gradients, infoNce, layerNorm } from "arcgrad";
import { maskedMean, meanWeights, mlp, normalize, normalizeFeatures, openSession } from "arcgrad";
import { parametersOf, randomKey, sageLayer, softmax, symmetricWeights, training } from "arcgrad";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { flat, valuesOf } from "../support/values.js";

const features = [
  [1, 2],
  [0, 0],
  [-3, 1],
];
const none = { source: [], target: [] };
const graphs = {
  "an isolated node and a zero row": { features, source: [0], target: [1] },
  "no edges": { features, ...none },
  "only dropped edges": { features, source: [0, 1], target: [1, 0], weight: [0, 0] },
  "only zero rows": {
    features: [
      [0, 0],
      [0, 0],
    ],
    source: [0, 1],
    target: [1, 1],
  },
  "one node": { features: [[1, 2]], ...none },
  "no nodes": { features: { rows: 0, columns: 2, values: new Float32Array() }, ...none },
  "an empty graph in a batch": { features, ...none, graphs: 3, graphOfNode: [0, 0, 2] },
};

const graph = createGraph(graphs["no edges"], { sparse: false });
const { x, feature, weight, source, target, graphOfNode } = graph;
const [out, mode] = [axis("out", 2), training(randomKey(0))];
const graphLayers = Object.entries({ gcnLayer, sageLayer, ginLayer, gatLayer }).map(
  ([name, make]) => [name, make(feature, out)],
);
const rowLayers = Object.entries({
  mlp: mlp([feature, 2, out], { activation: "elu" }),
  batchNorm: batchNorm(feature),
  layerNorm: layerNorm(feature),
});
const values = {
  ...Object.fromEntries(graphLayers.map(([name, apply]) => [name, apply(graph, x)])),
  ...Object.fromEntries(rowLayers.map(([name, apply]) => [name, apply(x, mode)])),
  meanWeights: meanWeights(graph).weight,
  symmetricWeights: symmetricWeights(graph).weight,
  normalizeFeatures: normalizeFeatures(graph).x,
  edgeSoftmax: edgeSoftmax(graph, x.gather(source)),
  maxBy: x.gather(source).maxBy(target),
  meanBy: x.meanBy(graphOfNode),
  normalize: normalize(x),
  softmax: softmax(x),
  cosine: cosine(x, x.abs()),
  infoNce: infoNce(x, x.abs(), 0.5),
  coldInfoNce: infoNce(x, x.abs(), 0.001),
  crossEntropy: crossEntropy(x, x.argmin(-1)),
  binaryCrossEntropy: binaryCrossEntropy(x.mul(1e3), 0.5),
  maskedMean: maskedMean(x, x.greater(100)),
};
// A NaN or an infinity in any one term reaches the gradient of their sum.
const total = Object.values(values)
  .map((value) => value.sin().sum())
  .reduce((a, b) => a.add(b));
const parameters = parametersOf(Object.fromEntries([...graphLayers, ...rowLayers]));
const outputs = { ...values, ...gradients(total, { x, weight, ...parameters }) };

describe.each(["reference", "native"])("on %s", (backend) => {
  let session, program;
  beforeAll(async () => {
    session = await openSession({ backend });
    program = await session.compile({ outputs });
  });
  afterAll(() => session.close());

  test.for(Object.entries(graphs))("%s gives finite values and gradients", async ([, arrays]) => {
    const results = Object.entries(await program.run(graph.assign(arrays)));
    expect(results.filter(([, value]) => !flat(value).every(Number.isFinite))).toEqual([]);
  });
});

test("a zero row has cosine 0 with everything, and gets no gradient", async () => {
  const cosines = cosine(x, x.add(1));
  const [value, slope] = await valuesOf([cosines, gradients(cosines.sum(), x)]);
  expect([value[1], slope[1]]).toEqual([0, [0, 0]]);
});
