/** The usual GCN and GIN of PyTorch Geometric code, and where their state dictionaries keep things. */
import { quoteAll } from "../../data/files/file-error.js";
import type { Pretrained } from "../../data/reading/load-pretrained.js";
import type { Tensor } from "../../dsl/tensor.js";
import { type Modules, variablesOf } from "../../dsl/tree.js";
import type { Assignment } from "../../dsl/variable.js";
import type { Graph } from "../../graph/graph.js";
import { forPart } from "../../graph/mode.js";
import type { Axis } from "../../ir/axis.js";
import { ArcgradError } from "../../ir/errors.js";
import type { Node } from "../../ir/node.js";
import { fail } from "../../ir/origin.js";
import { relu } from "../../nn/activations.js";
import { dropout } from "../../nn/dropout.js";
import { gcnLayer, ginLayer } from "../../nn/graph/graph-layers.js";
import { batchNorm } from "../../nn/norms.js";
import { widthAxis } from "../../nn/stack.js";
import { pretrainedWeights, type WeightSource } from "../../train/pretrained/weights.js";

export interface Network {
  readonly modules: Modules;
  readonly weights: readonly Assignment[];
  /** A row for each node or graph. It may read stand-ins, each paired with a variable of `modules`. */
  encode(graph: Graph): { rows: Tensor<[string, string]>; standIns?: [Node, Node][] };
}

export interface PygShape {
  readonly kind: "gcn" | "gin";
  readonly widths: readonly number[];
  /** The width inside each GIN layer. Default: that of its output. */
  readonly hidden?: readonly number[];
}

const DROPOUT = 0.5;

/** ReLU and dropout stand between the layers. A GIN has batch norms inside and after each. */
export function pygNetwork(feature: Axis, { kind, widths, hidden }: PygShape): Network {
  if (widths.length === 0) fail("widths", "give at least one");
  const axes = [feature, ...widths.map((width) => widthAxis("hidden", width))];
  const layers = axes.slice(1).map((to, k) => {
    if (kind === "gcn") return { conv: gcnLayer(axes[k], to) };
    const options = { learnEpsilon: true, norm: "batch", hidden: hidden?.[k] } as const;
    return { conv: ginLayer(axes[k], to, options), norm: batchNorm(to) };
  });
  const rowsOf = (graph: Graph) =>
    layers.reduce((h: Tensor<["node", string]>, { conv, norm }, k) => {
      const output = conv(graph, k === 0 ? h : dropout(relu(h), DROPOUT, forPart(graph.mode, k)));
      return norm?.<["node"]>(output, graph.mode) ?? output;
    }, graph.x);
  return { modules: layers, weights: [], encode: (graph) => ({ rows: rowsOf(graph) }) };
}

const NORM_PARTS = {
  scale: "weight",
  shift: "bias",
  "running.mean": "running_mean",
  "running.variance": "running_var",
};

/** The stored name of each variable of layer k, by its path within the layer. */
function storedNames(conv: string, k: number): Record<string, string> {
  const norm = (path: string, name: string) =>
    Object.entries(NORM_PARTS).map(([ours, theirs]) => [`${path}.${ours}`, `${name}.${theirs}`]);
  return {
    "conv.project.weight": `${conv}.lin.weight`,
    "conv.bias": `${conv}.bias`,
    "conv.epsilon": `${conv}.eps`,
    "conv.update.layers.0.weight": `${conv}.mlp.0.weight`,
    "conv.update.layers.0.bias": `${conv}.mlp.0.bias`,
    "conv.update.layers.1.weight": `${conv}.mlp.3.weight`,
    "conv.update.layers.1.bias": `${conv}.mlp.3.bias`,
    ...Object.fromEntries(norm("conv.update.after.0.norm", `${conv}.mlp.1`)),
    ...Object.fromEntries(norm("norm", `batch_norms.${k}`)),
  };
}

function storedShape({ tensors }: Pretrained, convOf: (k: number) => string): PygShape {
  function outputs(part: string, k = 0): number[] {
    const stored = tensors.get(`${convOf(k)}.${part}.weight`);
    return stored ? [stored.shape[0], ...outputs(part, k + 1)] : [];
  }
  if (outputs("lin").length > 0) return { kind: "gcn", widths: outputs("lin") };
  return { kind: "gin", widths: outputs("mlp.3"), hidden: outputs("mlp.0") };
}

function refuse({ name }: Pretrained, tensors: string[]): never {
  throw new ArcgradError(
    `${name} holds ${quoteAll(tensors)}, which is no part of a plain GCN (conv1.lin.weight, ...) or ` +
      "GIN (convs.0.mlp.0.weight, ...). Give one of these, or the folder of a saved run.",
  );
}

/** Reads the kind and the widths off the stored tensors. None may be left over. */
export function storedPygNetwork(feature: Axis, from: Pretrained): Network {
  const stored = [...from.tensors.keys()].filter((name) => !name.endsWith("num_batches_tracked"));
  const isListed = stored.some((name) => name.startsWith("convs."));
  const convOf = (k: number): string => (isListed ? `convs.${k}` : `conv${k + 1}`);
  const shape = storedShape(from, convOf);
  if (shape.widths.length === 0) refuse(from, stored);
  const network = pygNetwork(feature, shape);
  const unused = new Set(stored);
  function locate(path: string): WeightSource | undefined {
    if (path.endsWith("running.weight")) return undefined;
    const [k, ...rest] = path.split(".");
    const name = storedNames(convOf(Number(k)), Number(k))[rest.join(".")];
    unused.delete(name);
    return path.endsWith("weight") ? { name, order: [1, 0] } : name;
  }
  const weights = pretrainedWeights(from, network.modules, locate);
  if (unused.size > 0) refuse(from, [...unused]);
  // PyTorch's averages need no correction for their start.
  const divisors = [...variablesOf(network.modules)].filter(([path]) => !locate(path));
  return { ...network, weights: [...weights, ...divisors.map(([, each]) => each.assign(1))] };
}
