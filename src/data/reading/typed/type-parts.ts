/** Each type of node as a graph of its own without edges, to which files of nodes can be joined. */
import { countingIds } from "../../core/dataset.js";
import { groupBy } from "../../core/grouping.js";
import { placeRows } from "../../core/matrices.js";
import { placeColumn } from "../columns/column.js";
import type { StoredData } from "../stored-data.js";

const NO_EDGES = { source: new Int32Array(), target: new Int32Array() };

/** A part has the name of its type. A type without nodes gets none. */
export function partsByType(stored: StoredData): StoredData[] {
  const { names, of } = stored.nodeTypes!;
  const ids = stored.nodeIds ?? countingIds(stored.nodes);
  const { start, members } = groupBy(of, names.length);
  const parts = names.map((name, type): StoredData => {
    const own = members.subarray(start[type], start[type + 1]);
    const place = new Int32Array(stored.nodes).fill(-1);
    own.forEach((node, position) => (place[node] = position));
    const columns = stored.columns?.map((column) => placeColumn(column, place, own.length));
    const features = stored.features && placeRows(stored.features, place, own.length);
    return {
      name,
      format: stored.format,
      nodes: own.length,
      nodeIds: Array.from(own, (node) => ids[node]),
      nodesFromEdges: stored.nodesFromEdges,
      edges: NO_EDGES,
      features: features?.values.some((value) => value !== 0) ? features : undefined,
      columns: columns?.filter(({ cells }) => cells.some((cell) => cell !== "")),
      splits: [],
      notes: [],
    };
  });
  return parts.filter(({ nodes }) => nodes > 0);
}
