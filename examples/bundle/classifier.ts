/** A node classifier for graphs with three features. */
import { adam, axis, createGraph, crossEntropy, encoder, gradients, indexInput } from "arcgrad";
import { linear, minimize, parametersOf } from "arcgrad";

// An example that gives the number of features. Each call of the bundle brings its own graph.
export const graph = createGraph({ features: [[0, 0, 0]], source: [], target: [] });

const classes = axis("class", 2);
const encode = encoder("gcn", graph.feature, [16]);
const classify = linear(encode.out, classes);
export const modules = { encode, classify };

/** The class of each node. */
const labels = indexInput("labels", [graph.node], classes);
const logits = classify(encode(graph));
const loss = crossEntropy(logits, labels).mean();

/** The embedding and the likeliest class of each node. */
export const predict = { outputs: { embedding: encode(graph), classes: logits.argmax(1) } };

/** The gradient of the loss for each parameter. */
export const gradient = { outputs: gradients(loss, parametersOf(modules)) };

/** One step of Adam. It gives the loss. */
export const step = {
  outputs: loss,
  updates: minimize(modules, { loss, optimizer: adam(0.05) }).updates,
};
