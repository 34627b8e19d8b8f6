import type { EdgeList } from "../../core/edges.js";
import { invalid } from "../../files/file-error.js";
import type { StoredData } from "../stored-data.js";
import { distinctValues } from "./labels.js";

/** Checks that graphs are numbered from 0 without gaps, and that no edge joins two of them. */
export function batchOf(
  place: string,
  graphOfNode: Int32Array,
  { source, target }: EdgeList,
): NonNullable<StoredData["batch"]> {
  const distinct = distinctValues(graphOfNode);
  const gap = distinct.findIndex((graph, position) => graph !== position);
  if (gap >= 0) throw invalid(place, `graph ${gap} has no nodes`);
  const bridge = source.findIndex((node, edge) => graphOfNode[node] !== graphOfNode[target[edge]]);
  if (bridge >= 0) {
    throw invalid(
      place,
      `the edge ${source[bridge]}, ${target[bridge]} joins two different graphs`,
    );
  }
  return { graphs: distinct.length, graphOfNode };
}
