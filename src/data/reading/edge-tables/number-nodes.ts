// From the ids at the ends of edges to the nodes of a graph.
import { NodeIndex, sortIfNumbered } from "../node-index.js";
import type { StoredData, Typing } from "../stored-data.js";
import type { IdGraph } from "./id-spaces.js";

export type Nodes = Pick<StoredData, "nodes" | "nodeIds" | "nodeTypes" | "nodesFromEdges">;

/** The type of the source and of the target of each edge, as a position in `names`. */
export interface EndTypes {
  readonly names: readonly string[];
  typeAt(side: number, edge: number): number;
}

export const typesBySide = (names: readonly string[]): EndTypes => ({
  names,
  typeAt: (side) => side,
});

/** Renumbers the edges in place. With `types`, an id is a node of each type that it has. */
export function numberNodes({ ids, edges }: IdGraph, types?: EndTypes): Nodes {
  const ends = [edges.source, edges.target];
  if (!types) {
    const nodeIds = sortIfNumbered(ids, ends);
    return { nodes: nodeIds.length, nodeIds, nodesFromEdges: true };
  }

  const indices = types.names.map((name) => new NodeIndex(name));
  const isLinked = new Uint8Array(ids.length);
  ends.forEach((nodes, side) => {
    // Looking an id up once for each type, and not for each edge, saves most of the time.
    const [lastType, lastNumber] = [
      new Int32Array(ids.length).fill(-1),
      new Int32Array(ids.length),
    ];
    nodes.forEach((node, edge) => {
      const type = types.typeAt(side, edge);
      if (lastType[node] !== type) lastNumber[node] = indices[type].add(ids[node]);
      lastType[node] = type;
      isLinked[node] = 1;
      nodes[edge] = lastNumber[node];
    });
  });
  ids.forEach((id, node) => isLinked[node] || indices[0].add(id));

  const ranks = indices.map(({ size }) => new Int32Array(size).map((_, node) => node));
  const idsByType = indices.map((index, type) => sortIfNumbered(index.ids, [ranks[type]]));
  const nodeIds = idsByType.flat();
  const nodeTypes: Typing = { names: types.names, of: new Int32Array(nodeIds.length) };
  let first = 0;
  ranks.forEach((rank, type) => {
    rank.forEach((node, at) => (rank[at] = node + first));
    nodeTypes.of.fill(type, first, (first += rank.length));
  });
  ends.forEach((nodes, side) =>
    nodes.forEach((node, edge) => (nodes[edge] = ranks[types.typeAt(side, edge)][node])),
  );
  return { nodes: nodeIds.length, nodeIds, nodeTypes, nodesFromEdges: true };
}

/** Whether some id has two types, so that it cannot be one node. */
export function hasIdOfTwoTypes({ ids, edges }: IdGraph, { typeAt }: EndTypes): boolean {
  const known = new Int32Array(ids.length).fill(-1);
  return [edges.source, edges.target].some((nodes, side) =>
    nodes.some((node, edge) => {
      if (known[node] < 0) known[node] = typeAt(side, edge);
      return known[node] !== typeAt(side, edge);
    }),
  );
}
