/** The types of the rows that a question is about. */
import type { LoadedData } from "../data/core/dataset.js";
import { type NodeRange, qualifiedId, type TypeLayout } from "../data/core/graph-types.js";
import { quote, quoteAll } from "../data/files/file-error.js";
import type { FeatureRecord } from "../data/kinds/kind.js";
import { kindOf } from "../data/kinds/kinds.js";
import { ArcgradError } from "../ir/errors.js";

/** Nothing where all nodes are of one type. `record` is what a run keeps of its data. */
export function typesInRecord({ nodeTypes, featureSchema }: FeatureRecord): TypeLayout | undefined {
  const relations = featureSchema?.types?.relations;
  return nodeTypes && relations && nodeTypes.length > 1
    ? { nodes: nodeTypes, relations }
    : undefined;
}

export const typesInData = (data: LoadedData): TypeLayout | undefined =>
  typesInRecord(kindOf(data).features?.(data) ?? {});

export function requireType(types: TypeLayout | undefined, name: string): NodeRange {
  const found = types?.nodes.find((type) => type.name === name);
  if (found) return found;
  const wayOut = types
    ? `Choose from ${quoteAll(types.nodes.map((type) => type.name))}`
    : "Leave it out";
  throw new ArcgradError(`The run has no type of node ${quote(name)}. ${wayOut}.`);
}

/** The ids of one type as its own files write them. */
export function bareIds(ids: readonly string[], { name, first, count }: NodeRange): string[] {
  const [own, prefix] = [ids.slice(first, first + count), qualifiedId(name, "")];
  return own.every((id) => id.startsWith(prefix)) ? own.map((id) => id.slice(prefix.length)) : own;
}
