/** Starts the variables of a model from stored tensors. */
import { allFinite } from "../../backends/reference/non-finite.js";
import { quoteAll } from "../../data/files/file-error.js";
import type { Pretrained } from "../../data/reading/load-pretrained.js";
import type { StoredTensor } from "../../data/results/stored-tensor.js";
import { type Modules, variablesOf } from "../../dsl/tree.js";
import type { AnyVariable, Assignment } from "../../dsl/variable.js";
import { lengthOf, range } from "../../ir/axis.js";
import { ArcgradError } from "../../ir/errors.js";
import { HostTensor } from "../../ir/host-tensor.js";

/** A stored tensor's name, and which of its axes goes to each of ours: [1, 0] transposes. */
export type WeightSource = string | { readonly name: string; readonly order: readonly number[] };

function permuted({ shape, values }: StoredTensor, order: readonly number[]): HostTensor {
  const strides = shape.map((_, k) => shape.slice(k + 1).reduce((a, b) => a * b, 1));
  const lengths = order.map((from) => shape[from]);
  const data = new Float64Array(values.length).map((_, at) => {
    let [rest, from] = [at, 0];
    for (let k = order.length - 1; k >= 0; k--) {
      from += (rest % lengths[k]) * strides[order[k]];
      rest = Math.floor(rest / lengths[k]);
    }
    return Number(values[from]);
  });
  return new HostTensor(data, lengths);
}

function valueFor(from: Pretrained, path: string, variable: AnyVariable, source: WeightSource) {
  const name = typeof source === "string" ? source : source.name;
  const stored = from.tensors.get(name);
  if (!stored) {
    throw new ArcgradError(
      `${from.name} has no tensor "${name}" for ${path}. It has ` +
        `${quoteAll([...from.tensors.keys()])}. Give the weights of this network.`,
    );
  }
  const order = typeof source === "string" ? range(stored.shape.length) : source.order;
  const shape = order.map((axis) => stored.shape[axis]);
  const wanted = variable.axes.map(lengthOf);
  // Frameworks differ on whether one number has the shape [] or [1].
  const squeezed = (lengths: readonly number[]) => lengths.filter((length) => length !== 1).join();
  if (order.length !== stored.shape.length || squeezed(shape) !== squeezed(wanted)) {
    throw new ArcgradError(
      `"${name}" of ${from.name} has the shape [${stored.shape.join(", ")}], which does not fit ` +
        `${path} ${variable}. Give weights that were trained on data with these features and widths.`,
    );
  }
  const values = new HostTensor(permuted(stored, order).data, wanted);
  if (allFinite(values)) return values;
  throw new ArcgradError(`"${name}" of ${from.name} holds NaN or infinity. Give other weights.`);
}

/**
 * The `weights` of a model, for every variable in `modules`. `locate` gets a variable's path and
 * says which stored tensor it takes, or undefined for one that keeps its own start.
 */
export function pretrainedWeights(
  from: Pretrained,
  modules: Modules,
  locate: (path: string) => WeightSource | undefined = (path) => path,
): Assignment[] {
  return [...variablesOf(modules)].flatMap(([path, variable]) => {
    const source = locate(path);
    return source === undefined ? [] : [variable.assign(valueFor(from, path, variable, source))];
  });
}
