/** The tensors that the right and the wrong programs start from. */
import { axis, createGraph, indexInput, input, parameter, randomKey } from "arcgrad";
import { createTypedGraph, nodeType, relationBetween } from "arcgrad";

export const graph = createGraph({ features: [[1, 2, 3, 4]], source: [], target: [] });
export const { node, edge, feature, x, source, target, weight } = graph;
// As long as `feature`, so that only its name tells it apart.
export const hidden = axis("hidden", 4);
export const [head, channel, classes] = [axis("head", 2), axis("channel", 2), axis("class", 3)];
export const key = randomKey(0);

export const h = input("h", [node, hidden]);
export const w = parameter([feature, hidden], 0);
export const perNode = input("perNode", [node]);
export const heads = input("heads", [head, node, channel]);
export const logits = input("logits", [node, classes]);
export const labels = indexInput("labels", [node], classes);
export const mask = input("mask", [node], "bool");
export const counts = input("counts", [node], "i32");

export const typed = createTypedGraph({
  types: ["paper", "author", "venue"].map((name) => ({ name, features: [[1, 2]] })),
  relations: ["author", "venue"].map((to) => ({ from: "paper", to, source: [0], target: [0] })),
});
export const [paper, author] = [nodeType(typed, "paper"), nodeType(typed, "author")];
export const writes = relationBetween(typed, "paper", "author");
export const appears = relationBetween(typed, "paper", "venue");
