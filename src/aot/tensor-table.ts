/** Numbers the tensors of a bundle, and gives those that live between runs a name and a role. */
import type { Stored } from "../backends/runnable-plan.js";
import { soleVariable } from "../dsl/sessions/leaf-store.js";
import { variablesOf } from "../dsl/tree.js";
import { readsEdgeFeatures } from "../graph/edge-features.js";
import type { Axis } from "../ir/axis.js";
import type { Node } from "../ir/node.js";
import { zeroInitializer } from "../ir/operations.js";
import { fixedValue, type Size } from "../ir/size.js";
import { GRAPH_KEYS } from "./runtime/graph.js";
import type { AxisEntry, SizeEntry, TensorEntry } from "./runtime/manifest.js";
import { graphParts, namer, type Subject } from "./subjects/subject.js";

type LeafNode = Node<"leaf">;
export type Identity = Required<Pick<TensorEntry, "name" | "role">>;

export const sizeEntry = (size: Size): SizeEntry =>
  fixedValue(size) ??
  soleVariable({ name: "", size }) ??
  size.terms.map(({ factor, variables }) => [factor, ...variables] as const);

export const axisEntry = ({ name, size }: Axis): AxisEntry => [name, sizeEntry(size)];

/** `leaves` are those of all programs, so that leaving one out renames nothing. */
export function identify(subject: Subject, leaves: readonly LeafNode[]): Map<Node, Identity> {
  const parts = subject.graph ? graphParts(subject.graph) : new Map<Node, string>();
  const paths = new Map([...variablesOf(subject.modules)].map(([path, x]) => [x.node, path]));
  const ofEdges = readsEdgeFeatures(leaves, subject.graph) ? ["edgeFeatures"] : [];
  const [inputName, constantName] = [namer(subject.graph && [...GRAPH_KEYS, ...ofEdges]), namer()];
  let unnamed = 0;
  function identityOf(leaf: LeafNode): Identity {
    const { initializer, role, label } = leaf.op.leaf;
    if (parts.has(leaf)) return { name: parts.get(leaf)!, role: "graph" };
    if (initializer) {
      const name = paths.get(leaf) ?? `#${unnamed++}`;
      const mayBeAbsent = name[0] === "#" && role === "state" && initializer === zeroInitializer;
      return { name, role: mayBeAbsent ? "state" : "weight" };
    }
    const wanted = subject.inputName(leaf);
    if (wanted !== undefined) return { name: inputName(wanted), role: "input" };
    return { name: constantName(label), role: "constant" };
  }
  return new Map(leaves.map((leaf) => [leaf, identityOf(leaf)]));
}

export class TensorTable {
  readonly entries: TensorEntry[] = [];
  readonly leafIds = new Map<Stored, number>();

  constructor(private readonly identities: ReadonlyMap<Stored, Identity>) {}

  private add(tensor: Stored): number {
    const { dtype, axes, into } = tensor;
    const identity = this.identities.get(tensor);
    const sizes = identity?.role === "constant" ? (tensor as LeafNode).op.leaf.sizes : undefined;
    const lengths = sizes?.size ? Object.fromEntries(sizes) : undefined;
    const type = { dtype, axes: axes.map(axisEntry), into: into && axisEntry(into) };
    return this.entries.push({ ...identity, ...type, lengths }) - 1;
  }

  /** Numbers the tensors of one program. Only leaves are shared with other programs. */
  scope(): (tensor: Stored) => number {
    const own = new Map<Stored, number>();
    return (tensor) => {
      const ids = this.identities.has(tensor) ? this.leafIds : own;
      if (!ids.has(tensor)) ids.set(tensor, this.add(tensor));
      return ids.get(tensor)!;
    };
  }
}
