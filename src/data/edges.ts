export interface EdgeList {
  readonly source: Int32Array;
  readonly target: Int32Array;
}

export interface UndirectedEdges extends EdgeList {
  /** How many entries of the input joined a node to itself. */
  readonly selfLoops: number;
}

/**
 * Lists every pair once in each direction, without self-loops, sorted by (target, source).
 * Two counting sorts keep the time linear. Every index must be below `nodes`.
 */
export function undirectedEdges(nodes: number, edges: EdgeList): UndirectedEdges {
  const { start, neighbours } = neighbourLists(nodes, edges);
  const selfLoops = edges.source.length - neighbours.length / 2;
  const count = removeRepeats(start, neighbours);

  // The lists are symmetric, so transposing them changes nothing but their order, which it sorts.
  const source = new Int32Array(count);
  const target = new Int32Array(count);
  const next = start.slice();
  for (let node = 0; node < nodes; node++) {
    target.fill(node, start[node], start[node + 1]);
    for (let entry = start[node]; entry < start[node + 1]; entry++) {
      source[next[neighbours[entry]]++] = node;
    }
  }
  return { source, target, selfLoops };
}

function neighbourLists(nodes: number, { source, target }: EdgeList) {
  const start = new Int32Array(nodes + 1);
  for (let edge = 0; edge < source.length; edge++) {
    if (source[edge] === target[edge]) continue;
    start[source[edge] + 1]++;
    start[target[edge] + 1]++;
  }
  for (let node = 0; node < nodes; node++) start[node + 1] += start[node];

  const neighbours = new Int32Array(start[nodes]);
  const next = start.slice();
  for (let edge = 0; edge < source.length; edge++) {
    if (source[edge] === target[edge]) continue;
    neighbours[next[source[edge]]++] = target[edge];
    neighbours[next[target[edge]]++] = source[edge];
  }
  return { start, neighbours };
}

/** Compacts both arrays in place, and returns the number of entries that remain. */
function removeRepeats(start: Int32Array, neighbours: Int32Array): number {
  const nodes = start.length - 1;
  const lastSeenFrom = new Int32Array(nodes).fill(-1);
  let kept = 0;
  for (let node = 0; node < nodes; node++) {
    const first = start[node];
    start[node] = kept;
    for (let entry = first; entry < start[node + 1]; entry++) {
      const neighbour = neighbours[entry];
      if (lastSeenFrom[neighbour] === node) continue;
      lastSeenFrom[neighbour] = node;
      neighbours[kept++] = neighbour;
    }
  }
  start[nodes] = kept;
  return kept;
}
