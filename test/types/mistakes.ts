/** One mistake on each line, with the operation and the shapes that its message must name. */
import { batchNorm, concat, cosine, crossEntropy, dropEdges, dropout, gatLayer } from "arcgrad";
import { gcnLayer, grad, infoNce, jvp, layerNorm, linear, maskedMean, oneHot } from "arcgrad";
import { propagate, stack, state, type Tensor, tracker, vjp, where, zeros } from "arcgrad";
import { customGradient } from "arcgrad";
import { channel, classes, counts, edge, feature, graph, h, head, heads } from "./given.js";
import { hidden, key, labels, logits, mask, node, perNode, source } from "./given.js";
import { target, w, weight, x } from "./given.js";
import { sumAlong } from "arcgrad";
import { appears, author, paper, writes } from "./given.js";

const [X, H, W] = ["[node, feature=4]", "[node, hidden=4]", "[feature=4, hidden=4]"];
const HEADS = "[head=2, node, channel=2]";
const double = (y: Tensor<["node", "feature"]>) => y.mul(2);
const track = tracker(state([hidden]), (_, observed) => observed);

// prettier-ignore
export const mistakes: [build: () => unknown, operation: string, ...named: string[]][] = [
  // Broadcasting
  [() => perNode.add(weight), "add", "[node]", "[edge]"],
  [() => x.sub(h), "sub", X, H],
  [() => x.mul(weight), "mul", X, "[edge]"],
  [() => weight.maximum(h), "maximum", "[edge]", H],
  [() => perNode.greater(weight), "greater", "[node]", "[edge]"],
  [() => where(mask, weight, 0), "where", "[node]", "[edge]"],
  [() => where(mask, x, h), "where", X, H],
  [() => perNode.broadcast([edge, feature]), "broadcast", "[node]", "[edge, feature=4]"],
  [() => key.bernoulli([node], x), "bernoulli", X, "[node]"],
  // Products
  [() => h.matmul(w), "matmul", H, W],
  [() => h.matmul(x), "matmul", H, X],
  [() => heads.matmul(x), "matmul", HEADS, X],
  [() => x.matmul(x), "matmul", X],
  [() => x.matmul(w.T), "matmul", X, "[hidden=4, feature=4]"],
  [() => x.matmul(perNode), "matmul", X, "[node]"],
  [() => heads.matmul(heads), "matmul", HEADS],
  [() => heads.matmul(zeros([edge, channel, node])), "matmul", HEADS, "[edge, channel=2, node]"],
  [() => x.contract(w, [node, classes]), "contract", X, W, "class=3"],
  [() => x.contract(zeros([hidden, head]), [node, head]), "contract", X, "[hidden=4, head=2]"],
  // Indices
  [() => weight.gather(source), "gather", "[edge]", "into node"],
  [() => w.gather(source), "gather", W, "into node"],
  [() => logits.gather(labels), "gather", "[node, class=3]", "into class=3"],
  [() => x.T.gather(source), "gather", "[feature=4, node]", "into node"],
  [() => x.gather(labels), "gather", X, "into class=3"],
  [() => x.gather(source.add(1)), "gather", "i32[edge]", "clampToIndex"],
  [() => x.gather(weight), "gather", "f32[edge]"],
  [() => x.gather(logits.argmax(classes)), "gather", X, "into class=3"],
  [() => x.sumBy(target), "sumBy", X, "[edge]"],
  [() => perNode.meanBy(target), "meanBy", "[node]", "[edge]"],
  [() => heads.sumBy(key.choice([node, head], edge)), "sumBy", HEADS, "[node, head=2]"],
  [() => oneHot(counts), "oneHot", "i32[node]"],
  // Axes
  [() => x.sum(edge), "sum", X, "edge"],
  [() => x.mean(2), "mean", X, "position 2"],
  [() => x.sum("node"), "sum", X, '"node"'],
  [() => x.cumsum(edge), "cumsum", X, "edge"],
  [() => x.flatten([node, edge], "pair"), "flatten", X, "[node, edge]"],
  [() => x.unflatten(hidden, [head, channel]), "unflatten", X, "hidden=4"],
  [() => x.argmax(hidden), "argmax", X, "hidden=4"],
  [() => x.argmax(), "argmax", X],
  [() => x.transpose([feature, edge]), "transpose", X, "edge"],
  [() => heads.transpose([node, head]), "transpose", HEADS, "[node, head=2]"],
  [() => x.slice(hidden, head), "slice", X, "hidden=4"],
  [() => x.rename(hidden, feature), "rename", X, "hidden=4"],
  [() => concat([x, h], 0, "both"), "concat", X, H],
  [() => concat([x, w], -1, "both"), "concat", X, W],
  [() => stack([x, h], head), "stack", X, H],
  [() => zeros([3, 4]), "zeros", "got 3"],
  // Dtypes
  [() => perNode.add(counts), "add", "f32[node]", "i32[node]"],
  [() => x.mul(mask), "mul", `f32${X}`, "bool[node]"],
  [() => counts.less(perNode), "less", "i32[node]", "f32[node]"],
  [() => counts.exp(), "exp", "i32[node]"],
  [() => counts.pow(2), "pow", "i32[node]"],
  [() => counts.mean(), "mean", "i32[node]"],
  [() => mask.sum(), "sum", "bool[node]"],
  [() => perNode.not(), "not", "f32[node]", "greater(0)"],
  [() => perNode.clampToIndex(node), "clampToIndex", "f32[node]"],
  [() => where(perNode, x, 0), "where", "needs bool"],
  [() => where(mask, perNode, counts), "where", "f32[node]", "i32[node]"],
  [() => concat([perNode, counts], -1, "both"), "concat", "f32[node]", "i32[node]"],
  [() => stack([perNode, mask], head), "stack", "f32[node]", "bool[node]"],
  [() => key.fold(perNode.sum()), "fold", "f32[]"],
  [() => x * 2, "operator", X, "mul()"],
  // Derivatives and state
  [() => grad(double)(x), "grad", X, "scalar"],
  [() => jvp(double, x, h), "jvp", X, H],
  [() => vjp(double, x)[1](h), "vjp", X, H],
  [() => vjp(customGradient(double, (g) => [g.T]), x)[1](x), "derivative", X, "[feature=4, node]"],
  [() => w.becomes(w.T), "becomes", W, "[hidden=4, feature=4]"],
  [() => track(x, x.mean(node)), "tracker", "[hidden=4]", "[feature=4]"],
  // Layers and losses
  [() => linear(feature, head)(h), "linear", "feature=4", H],
  [() => linear(4, 2), "linear", "got 4"],
  [() => layerNorm(feature)(h), "layerNorm", "feature=4", H],
  [() => batchNorm(feature)(h, graph.mode), "batchNorm", "feature=4", H],
  [() => batchNorm(head)(heads, graph.mode), "batchNorm", HEADS],
  [() => dropout(x, 0.5, true), "dropout", "graph.mode"],
  [() => gcnLayer(feature, head)(graph, h), "gcnLayer", "feature=4", H],
  [() => gcnLayer(feature, head)(x, graph), "gcnLayer", "(graph, h)", X],
  [() => gatLayer(hidden, head)(graph, w), "gatLayer", "node", W],
  [() => propagate(graph, weight), "propagate", "[edge]", "node"],
  [() => dropEdges(graph, perNode, key), "dropEdges", "[node]", "[edge]"],
  [() => cosine(x, h), "cosine", X, H],
  [() => infoNce(x, h, 0.5), "infoNce", X, H],
  [() => crossEntropy(logits.T, labels), "crossEntropy", "[class=3, node]", "index<class>[node]"],
  [() => crossEntropy(logits, counts), "crossEntropy", "[node, class=3]", "i32[node]"],
  [() => crossEntropy(h, key.permutation(node)), "crossEntropy", H, "index<node>[node]"],
  [() => maskedMean(x, mask), "maskedMean", X, "bool[node]"],
  // Typed graphs
  [() => paper.x.gather(writes.target), "gather", "[paper, feature=2]", "into author"],
  [() => paper.x.add(author.x), "add", "[paper, feature=2]", "[author, feature=2]"],
  [() => writes.weight.sumBy(appears.target), "sumBy", "paper:author", "paper:venue"],
  [() => sumAlong(writes, author.x), "sumAlong", "[author, feature=2]", "into paper"],
];
