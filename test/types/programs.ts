/** Right programs, free of casts. `is` holds each result to one type, in the checker and in the IR. */
import { after, arange, axis, type Axis, batchNorm, concat, cosine, crossEntropy } from "arcgrad";
import { customGradient, type DType, edgeSoftmax, encoder, eye, gatLayer, gcnLayer } from "arcgrad";
import { grad, gradients, type Graph, hostCall, infoNce, joinAxes, jvp, layer } from "arcgrad";
import { layerNorm, linear, mlp, movingAverage, type Names, oneHot, parameter } from "arcgrad";
import { propagate, relu, softmax, sparse, stack, state, sub, type Tensor, tensor } from "arcgrad";
import { index, nodeSlots, randomWalks, tracker, valueAndGrad, vjp, where, zeros } from "arcgrad";
import { channel, classes, counts, edge, feature, graph, h, head, heads } from "./given.js";
import { hidden, key, labels, logits, mask, node, perNode, source } from "./given.js";
import { target, w, weight, x } from "./given.js";
import { joinTypes, meanAlong, reversed, rgcnLayer, typedLinear } from "arcgrad";
import { author, paper, typed, writes } from "./given.js";

/** A name that is only known to be a string is written "?". */
type NameText<Name extends string> = string extends Name ? "?" : Name;
type AxesText<A> = A extends [infer First extends string, ...infer Rest]
  ? `${NameText<First>}${Rest extends [] ? "" : ", "}${AxesText<Rest>}`
  : A extends []
    ? ""
    : never;
type DTypeText<D extends DType> = [D] extends [{ into: infer N extends string }]
  ? `index<${NameText<N>}>`
  : { [One in DType]: [D] extends [One] ? One : never }[DType];

export const claims: { built: string; claimed: string }[] = [];

function is<A extends Names, D extends DType>(
  value: Tensor<A, D>,
  claimed: NoInfer<`${DTypeText<D>}[${AxesText<A>}]`>,
): void {
  claims.push({ built: String(value).replace(/=[^,\]]+/g, ""), claimed });
}

export function wrongClaims(): void {
  // @ts-expect-error The order counts.
  is(x, "f32[feature, node]");
  // @ts-expect-error So does being an index.
  is(source, "i32[edge]");
  // @ts-expect-error A wide type is not the exact one.
  is(zeros<[string]>([node]), "f32[node]");
}

// Data
is(tensor([[1, 2]], ["row", "column"]), "f32[row, column]");
is(tensor([[1, 2]], [node, "column"]), "f32[node, column]");
is(index([0], ["pick"], node), "index<node>[pick]");
is(tensor([1, 0], [head], { dtype: "bool" }), "bool[head]");
is(sparse(weight, source, target), "f32[node, node]");
is(key.normal([node, head]), "f32[node, head]");
is(key.bernoulli([node, feature], perNode), "bool[node, feature]");
is(key.choice([edge], node), "index<node>[edge]");

// Broadcasting
is(x.mul(perNode).add(1), "f32[node, feature]");
is(perNode.mul(x), "f32[node, feature]");
is(x.sum().sub(x), "f32[node, feature]");
is(sub(1, x), "f32[node, feature]");
is(x.add(x.T), "f32[node, feature]");
is(x.T.add(x), "f32[feature, node]");
is(x.greater(x.T), "bool[node, feature]");
is(perNode.less(x).and(mask), "bool[node, feature]");
is(perNode.broadcast([node, edge]).mul(weight), "f32[node, edge]");
is(where(mask, 1, 0), "f32[node]");
is(where(mask, x, 0), "f32[node, feature]");
is(where(mask, 0, x), "f32[node, feature]");
is(where(mask, x, x.T), "f32[node, feature]");
is(where(x.less(0), 0, x.T), "f32[node, feature]");
is(where(mask, 0, counts), "i32[node]");

// Integers and indices
is(source.add(target), "i32[edge]");
is(counts.remainder(2).clamp(0, 1), "i32[node]");
is(counts.clampToIndex(classes), "index<class>[node]");
is(where(mask, key.permutation(node), arange(node)), "index<node>[node]");
is(where(mask, labels, counts), "i32[node]");
is(where(mask, counts, labels), "i32[node]");
is(labels.gather(source), "index<class>[edge]");
is(x.gather(key.choice([node, head], node)), "f32[node, head, feature]");
is(x.gather(source).mul(weight).maxBy(target), "f32[node, feature]");
is(x.meanBy(graph.graphOfNode), "f32[graph, feature]");
is(logits.argmax(-1), "index<class>[node]");
is(logits.argmin(node), "index<node>[class]");
is(logits.argmax(classes).equal(labels).toF32().mean(), "f32[]");
is(logits.argsort().slice(classes, head), "index<class>[node, head]");
is(oneHot(labels), "f32[node, class]");

is(heads.sumBy(key.choice([head, node], edge)), "f32[edge, channel]");
is(heads.meanBy(key.choice([head, node, channel], edge)), "f32[edge]");
is(counts.maxBy(key.choice([], edge)), "i32[edge, node]");
is(randomWalks(graph, source, classes, key), "index<node>[edge, class]");

// Flat and padded layouts
const slots = nodeSlots(graph);
is(slots.pad(h), "f32[graph, slot, hidden]");
is(slots.pad(h).sumBy(slots.members), "f32[node, hidden]");
is(slots.unpad(slots.pad(perNode)), "f32[node]");
const flat = heads.flatten([head, node], "pair");
is(flat, "f32[pair, channel]");
is(flat.unflatten(flat.axes[0], [head, node]), "f32[head, node, channel]");
is(
  heads.flatten([node, channel], "pair").unflatten(-1, [channel, node]),
  "f32[head, channel, node]",
);
is(heads.flatten([head, node, channel], "all"), "f32[all]");
is(heads.unflatten(node, [node, axis("one", 1)]), "f32[head, node, one, channel]");
is(key.choice([node, head], node).flatten([node, head], "pair"), "index<node>[pair]");

// Reductions
is(heads.cumsum(node), "f32[head, node, channel]");
is(labels.cumsum(0, { exclusive: true }), "i32[node]");
is(heads.sum(node), "f32[head, channel]");
is(heads.mean(head, channel), "f32[node]");
is(heads.max(0), "f32[node, channel]");
is(heads.min(1), "f32[head, channel]");
is(heads.logSumExp(2), "f32[head, node]");
is(labels.sum(-1), "i32[]");
const anyWidth: Tensor<["node", string]> = x;
is(anyWidth.mean(node), "f32[?]");
is(anyWidth.sum(anyWidth.axes[1]), "f32[node]");
is(anyWidth.rename(anyWidth.axes[1], hidden), "f32[node, hidden]");

// Products
is(x.matmul(w), "f32[node, hidden]");
is(h.matmul(h.mean(node)), "f32[node]");
is(perNode.matmul(x), "f32[feature]");
is(heads.matmul(zeros([channel, classes])), "f32[head, node, class]");
is(heads.matmul(zeros([head, channel, classes])), "f32[head, node, class]");
is(x.contract(h, [hidden, feature]), "f32[hidden, feature]");
is(x.contract(h, [node, feature, hidden]), "f32[node, feature, hidden]");
is(x.contract(x, []), "f32[]");

// Repeated axes
const pairs = h.matmul(h.T);
is(pairs, "f32[node, node]");
is(where(eye(node), 0, pairs).logSumExp(1), "f32[node]");
is(pairs.sub(pairs.max(1).broadcast([node, node], [0])), "f32[node, node]");
is(pairs.argmax(1), "index<node>[node]");
is(linear(hidden, hidden)(pairs.matmul(h)), "f32[node, hidden]");

// Attention with heads
const split = h.reshape([node, head, channel]).transpose([head, node, channel]);
const attention = softmax(split.matmul(split.transpose([head, channel, node])).div(Math.SQRT2));
is(attention, "f32[head, node, node]");
const attended = attention.matmul(split).transpose([node, head, channel]);
is(attended.reshape([node, hidden]), "f32[node, hidden]");
const onEdges = attended.gather(source).mul(attended.gather(target)).sum(channel);
is(edgeSoftmax(graph, onEdges), "f32[edge, head]");

// Joining and cutting
const both = joinAxes("both", [feature, hidden]);
const several = [1, 2, 3].map((factor) => x.mul(factor));
is(concat([x, h], -1, both), "f32[node, both]");
is(concat([x, h], -1, "both").slice(both, hidden, feature), "f32[node, hidden]");
is(concat([h, w], 0, "rows"), "f32[rows, hidden]");
is(concat(several, 0, "rows"), "f32[rows, feature]");
is(concat([source, arange(node)], 0, "all"), "index<node>[all]");
is(concat([labels, counts], 0, "all"), "i32[all]");
is(stack([x, x.exp()], head), "f32[head, node, feature]");
is(stack(several, "view"), "f32[view, node, feature]");
is(x.slice(-1, head, 1).pad(head, classes), "f32[node, class]");

// Layers, generic in their axes
function gated<In extends string, Out extends string>(from: Axis<In>, to: Axis<Out>) {
  const [value, gate, norm] = [linear(from, to), linear(from, to), layerNorm(to)];
  return layer({ value, gate, norm }, <R extends Names>(rows: Tensor<[...R, In]>) =>
    norm(relu(value(rows)).mul(gate(rows).sigmoid())),
  );
}
function centred<F extends string>(g: Graph, rows: Tensor<["node", F]>): Tensor<["node", F]> {
  const norms: Tensor<["node"]> = rows.square().sum(rows.axes[1]).sqrt();
  return propagate(g, rows.sub(rows.mean(g.node)).div(norms));
}
const gram = <N extends string, F extends string>(z: Tensor<[N, F]>): Tensor<[F, F]> =>
  z.T.matmul(z);
const doubled = <R extends Names, D extends DType>(rows: Tensor<["node", ...R], D>) =>
  concat([rows, rows], 0, "twice");
is(gated(channel, classes)(heads), "f32[head, node, class]");
is(gated(feature, hidden).gate.weight, "f32[feature, hidden]");
is(centred(graph, h), "f32[node, hidden]");
const paired = <N extends string, R extends Names>(rows: Tensor<[N, "head", ...R]>) =>
  rows.flatten([rows.axes[0], head], "pair");
is(paired(attended), "f32[pair, channel]");
is(gram(h), "f32[hidden, hidden]");
is(doubled(mask), "bool[twice]");
is(mlp([feature, 8, 8, classes])(x), "f32[node, class]");
is(batchNorm(hidden)(gcnLayer(feature, hidden)(graph, x), graph.mode), "f32[node, hidden]");
is(gatLayer(feature, hidden, { heads: 2 })(graph, x), "f32[node, hidden]");
is(movingAverage(encoder(gcnLayer, feature, [4, 2]), 0.9)(graph), "f32[node, embedding]");
is(
  crossEntropy(logits, labels)
    .add(cosine(h, h))
    .add(infoNce(h, h, 0.5)),
  "f32[node]",
);

// Derivatives over trees
const weights = { w, biases: [parameter([hidden], 0)] };
const predict = (p: { w: Tensor<["feature", "hidden"]>; biases: Tensor<["hidden"]>[] }) =>
  x.matmul(p.w).add(p.biases[0]);
const [value, slopes] = valueAndGrad((p: typeof weights) => predict(p).sum())(weights);
is(value, "f32[]");
is(slopes.biases[0], "f32[hidden]");
is(gradients(predict(weights).sum(), weights).w, "f32[feature, hidden]");
const slope = grad((y: Tensor<["node"]>) => y.pow(3).sum());
is(grad((y: Tensor<["node"]>) => slope(y).sum())(perNode), "f32[node]");
const [outputs, pull] = vjp((p) => ({ out: predict(p), size: p.w.sum() }), weights);
is(pull({ out: h, size: outputs.size }).w, "f32[feature, hidden]");
is(jvp(predict, weights, slopes)[1], "f32[node, hidden]");
is(jvp(([a, b]) => a.matmul(b), [x, w], [x, w])[1], "f32[node, hidden]");
const scaled = customGradient(
  (rows: Tensor<["node", "hidden"]>, by: Tensor<["node"]>) => rows.mul(by),
  (cotangent, [rows, by]) => [cotangent.mul(by), cotangent.mul(rows).sum(hidden)],
);
is(scaled(h, perNode), "f32[node, hidden]");

// Beyond arithmetic
const rank = axis("rank", 2);
const [values, vectors] = hostCall("eigen", [pairs], [[rank], [node, rank]], () => []);
is(values, "f32[rank]");
is(vectors, "f32[node, rank]");
const copied = <N extends string>(y: Tensor<[N]>): Tensor<[N]> =>
  hostCall("copy", [y], [[y.axes[0]]], ([{ data }]) => [data])[0];
is(copied(perNode), "f32[node]");
is(gradients(h.mul(perNode).sum(), [h, perNode])[1], "f32[node]");
const centre = state([hidden]);
const follow = tracker(centre, (current, observed) => current.add(observed).div(2));
is(follow(x, h.mean(node)), "f32[node, feature]");
is(after([w.becomes(w.mul(2))], { out: x.matmul(w) }).out, "f32[node, hidden]");

// Typed graphs
is(paper.x.gather(writes.source).sumBy(writes.target), "f32[author, feature]");
is(meanAlong(reversed(writes), author.x), "f32[paper, feature]");
const byType = rgcnLayer(typed, hidden, channel)(typed, typedLinear(typed, hidden));
is(byType(author), "f32[author, channel]");
is(
  joinTypes(typed, (type) => relu(byType(type))),
  "f32[node, channel]",
);
