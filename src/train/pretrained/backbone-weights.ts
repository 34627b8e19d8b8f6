/** Starts an image backbone from a saved run or from a PyTorch state dict. */
import { quoteAll } from "../../data/files/file-error.js";
import type { Pretrained } from "../../data/reading/load-pretrained.js";
import { variablesOf } from "../../dsl/tree.js";
import type { AnyVariable, Assignment } from "../../dsl/variable.js";
import { ArcgradError } from "../../ir/errors.js";
import type { Backbone } from "../../nn/vision/backbone.js";
import { pretrainedWeights, type WeightSource } from "./weights.js";

const PYTORCH_NAMES = [
  [/scale$/, "weight"],
  [/shift$/, "bias"],
  [/running\.mean$/, "running_mean"],
  [/running\.variance$/, "running_var"],
] as const;

/** By rank. PyTorch holds a linear layer as [out, in], and filters as [out, in, row, column]. */
const PYTORCH_ORDERS: Record<number, number[] | undefined> = { 2: [1, 0], 4: [2, 3, 1, 0] };

/** The usual names of a classifier, and a counter that batch norm does not read. */
const NO_PART_OF_A_BACKBONE = /^(linear|fc|head|classifier)\.|num_batches_tracked$/;

/** Our batch norm divides its averages by this number. PyTorch's need no correction. */
const isDivisor = (path: string): boolean => path.endsWith("running.weight");

function pyTorchSource(path: string, { axes }: AnyVariable): WeightSource {
  const name = PYTORCH_NAMES.reduce((text, [ours, theirs]) => text.replace(ours, theirs), path);
  const order = path.endsWith("weight") ? PYTORCH_ORDERS[axes.length] : undefined;
  return order ? { name, order } : name;
}

/** A deeper network has every tensor of a shallower one, and would load without a word. */
function refuseLeftovers(from: Pretrained, used: readonly WeightSource[]): void {
  const names = new Set(used.map((source) => (typeof source === "string" ? source : source.name)));
  const belongs = (name: string): boolean =>
    from.run ? name.startsWith("backbone.") : !NO_PART_OF_A_BACKBONE.test(name);
  const left = [...from.tensors.keys()].filter((name) => belongs(name) && !names.has(name));
  if (left.length === 0) return;
  throw new ArcgradError(
    `This backbone has no place for ${quoteAll(left)} of ${from.name}. ` +
      "Choose the kind of backbone and the number of blocks that the weights were trained with.",
  );
}

/**
 * The `weights` of a backbone. A run must have listed it among its modules as `backbone`. A file is
 * read with PyTorch's names and layouts, and its classifier is left out.
 */
export function backboneWeights(from: Pretrained, backbone: Backbone): Assignment[] {
  const sources = new Map<string, WeightSource>();
  const divisors: Assignment[] = [];
  for (const [path, variable] of variablesOf(backbone)) {
    if (from.run) sources.set(path, `backbone.${path}`);
    else if (isDivisor(path)) divisors.push(variable.assign(1));
    else sources.set(path, pyTorchSource(path, variable));
  }
  refuseLeftovers(from, [...sources.values()]);
  return [...pretrainedWeights(from, backbone, (path) => sources.get(path)), ...divisors];
}
