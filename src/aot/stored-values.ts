/** The values that a bundle carries. */
import type { StoredTensor } from "../data/results/stored-tensor.js";
import { Tensor } from "../dsl/tensor.js";
import { Variable } from "../dsl/variable.js";
import type { HostTensor } from "../ir/host-tensor.js";
import type { Node } from "../ir/node.js";
import { fixedValue } from "../ir/size.js";
import { graphParts, type Subject } from "./subjects/subject.js";
import type { Identity } from "./tensor-table.js";

export interface StoredValues {
  readonly weights: ReadonlyMap<string, StoredTensor>;
  readonly constants: ReadonlyMap<string, StoredTensor>;
}

async function valueOf({ session, graph }: Subject, leaf: Node): Promise<HostTensor> {
  const variable = new Variable(leaf);
  const isFixed = leaf.axes.every(({ size }) => fixedValue(size) !== undefined);
  if (isFixed || !graph || session.assigned.has(leaf)) return session.read(variable);
  // A weight for each node or edge takes its size from the graph.
  const parts = [...graphParts(graph).keys()].map((node) => new Tensor(node));
  return (await session.evaluate([variable, ...parts]))[0];
}

export async function storedValues(
  subject: Subject,
  identities: ReadonlyMap<Node, Identity>,
): Promise<StoredValues> {
  const [weights, constants] = [new Map<string, StoredTensor>(), new Map<string, StoredTensor>()];
  for (const [leaf, { name, role }] of identities) {
    const isStarted = role === "state" && subject.session.assigned.has(leaf);
    if (role !== "weight" && role !== "constant" && !isStarted) continue;
    const { data, shape } = await valueOf(subject, leaf);
    const values = leaf.dtype === "f32" ? new Float32Array(data) : new Int32Array(data);
    (role === "constant" ? constants : weights).set(name, { shape, values });
  }
  return { weights, constants };
}
