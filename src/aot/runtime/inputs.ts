/** Checks the argument of a call, before anything is changed. */
import { type Data, toHostTensor } from "../../dsl/host-data.js";
import type { GraphArrays } from "../../graph/check-graph.js";
import { HostTensor } from "../../ir/host-tensor.js";
import { evaluateSize } from "../../ir/size.js";
import { GRAPH_KEYS, type GraphValues, graphValues } from "./graph.js";
import type { Manifest } from "./manifest.js";
import { hasOwnInputs, takesEdgeFeatures } from "./needs.js";
import { fail } from "./origin.js";
import type { BundleTensor } from "./plans.js";

const TAKEN_KEYS = takesEdgeFeatures ? [...GRAPH_KEYS, "edgeFeatures"] : GRAPH_KEYS;

export interface Inputs {
  readonly graph?: GraphValues;
  readonly values: Map<BundleTensor, HostTensor>;
  readonly lengths: Map<string, number>;
}

function tensorValue(tensor: BundleTensor, given: unknown): HostTensor {
  const name = tensor.name!;
  const shaped = given as HostTensor;
  const isShaped = shaped?.data !== undefined && Array.isArray(shaped.shape);
  const data = isShaped ? new HostTensor(shaped.data, [...shaped.shape]) : (given as Data);
  const value = toHostTensor(name, data, tensor);
  if (!value.shape.every((length) => Number.isInteger(length) && length >= 0)) {
    fail(name, `[${value.shape.join(", ")}] is not a shape`);
  }
  const copy = new (tensor.dtype === "f32" ? Float32Array : Int32Array)(value.data);
  if (copy.includes(NaN)) fail(name, `element ${copy.findIndex(Number.isNaN)} is not a number`);
  return new HostTensor(copy, value.shape);
}

export function checkInputs(
  caller: string,
  given: unknown,
  manifest: Manifest<unknown>,
  tensors: readonly BundleTensor[],
): Inputs {
  const named = tensors.filter(({ role }) => role === "input");
  const lengthNames = manifest.programs.flatMap(({ lengths }) => lengths);
  const graphKeys = manifest.graph ? TAKEN_KEYS : [];
  const known = [...new Set([...graphKeys, ...named.map(({ name }) => name), ...lengthNames])];
  if (typeof given !== "object" || !given || Symbol.iterator in given) {
    fail(caller, `expected an object with some of: ${known.join(", ")}`);
  }
  const entries = Object.entries(given).filter(([, value]) => value !== undefined);
  const [values, lengths] = [new Map<BundleTensor, HostTensor>(), new Map<string, number>()];
  for (const [name, value] of entries) {
    const tensor = named.find((each) => each.name === name);
    if (hasOwnInputs && tensor) values.set(tensor, tensorValue(tensor, value));
    else if (hasOwnInputs && lengthNames.includes(name)) {
      if (!Number.isInteger(value) || value < 0) fail(name, `${value} is not a length`);
      lengths.set(name, value);
    } else if (!graphKeys.includes(name)) {
      fail(caller, `there is no input "${name}"; the inputs are: ${known.join(", ") || "none"}`);
    }
  }
  if (!entries.some(([name]) => graphKeys.includes(name))) return { values, lengths };
  const graph = graphValues(given as GraphArrays, manifest.graph!);
  for (const tensor of tensors.filter(({ role }) => role === "graph")) {
    const shape = tensor.axes.map(({ size }) => evaluateSize(size, (n) => graph.lengths.get(n)!));
    values.set(tensor, new HostTensor(graph.parts[tensor.name!], shape));
  }
  return { graph, values, lengths };
}
