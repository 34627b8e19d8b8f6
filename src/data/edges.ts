import { groupBy } from "./grouping.js";

export interface EdgeList {
  readonly source: Int32Array;
  readonly target: Int32Array;
  /** None may be negative. */
  readonly weight?: Float32Array;
}

export interface CleanEdges extends EdgeList {
  /** How many entries of the input joined a node to itself. */
  readonly selfLoops: number;
}

interface NeighbourLists {
  readonly start: Int32Array;
  readonly neighbours: Int32Array;
  /** Negated where the edge was listed from the neighbour to the node. */
  readonly weights?: Float32Array;
}

const LARGEST_FLOAT32 = 3.4028234663852886e38;

/**
 * Lists every pair once in each direction, without self-loops, sorted by (target, source).
 * The weights of repeats add up within a direction, and the heavier direction counts, so that a
 * file may list each edge one way or both. Every index must be below `nodes`.
 */
export function undirectedEdges(nodes: number, edges: EdgeList): CleanEdges {
  const lists = neighbourLists(nodes, edges);
  const { start, neighbours, weights } = lists;
  const selfLoops = edges.source.length - neighbours.length / 2;
  const count = mergeRepeats(lists);

  // The lists are symmetric, so transposing them changes nothing but their order, which it sorts.
  const source = new Int32Array(count);
  const weight = weights && new Float32Array(count);
  const next = start.slice();
  for (let node = 0; node < nodes; node++) {
    for (let entry = start[node]; entry < start[node + 1]; entry++) {
      const place = next[neighbours[entry]]++;
      source[place] = node;
      if (weight) weight[place] = weights[entry];
    }
  }
  const target = new Int32Array(count);
  for (let node = 0; node < nodes; node++) target.fill(node, start[node], start[node + 1]);
  return { source, target, selfLoops, ...(weight && { weight }) };
}

/** Lists every edge once, without self-loops, sorted by (target, source). Repeats add their weights. */
export function directedEdges(nodes: number, { source, target, weight }: EdgeList): CleanEdges {
  const bySource = groupBy(source, nodes).members;
  const byTarget = groupBy(
    bySource.map((edge) => target[edge]),
    nodes,
  ).members;
  const [from, to] = [new Int32Array(source.length), new Int32Array(source.length)];
  const sums = weight && new Float32Array(source.length);
  let [count, selfLoops] = [0, 0];
  for (const position of byTarget) {
    const edge = bySource[position];
    if (source[edge] === target[edge]) {
      selfLoops++;
      continue;
    }
    if (count === 0 || from[count - 1] !== source[edge] || to[count - 1] !== target[edge]) count++;
    from[count - 1] = source[edge];
    to[count - 1] = target[edge];
    if (sums) sums[count - 1] = Math.min(sums[count - 1] + weight[edge], LARGEST_FLOAT32);
  }
  const ends = { source: from.slice(0, count), target: to.slice(0, count) };
  return { ...ends, selfLoops, ...(sums && { weight: sums.slice(0, count) }) };
}

function neighbourLists(nodes: number, { source, target, weight }: EdgeList): NeighbourLists {
  const start = new Int32Array(nodes + 1);
  for (let edge = 0; edge < source.length; edge++) {
    if (source[edge] === target[edge]) continue;
    start[source[edge] + 1]++;
    start[target[edge] + 1]++;
  }
  for (let node = 0; node < nodes; node++) start[node + 1] += start[node];

  const neighbours = new Int32Array(start[nodes]);
  const weights = weight && new Float32Array(start[nodes]);
  const next = start.slice();
  for (let edge = 0; edge < source.length; edge++) {
    if (source[edge] === target[edge]) continue;
    const forward = next[source[edge]]++;
    const backward = next[target[edge]]++;
    neighbours[forward] = target[edge];
    neighbours[backward] = source[edge];
    if (!weights) continue;
    weights[forward] = weight[edge];
    weights[backward] = -weight[edge];
  }
  return { start, neighbours, weights };
}

/** Compacts the lists in place, and returns the number of entries that remain. */
function mergeRepeats({ start, neighbours, weights }: NeighbourLists): number {
  const nodes = start.length - 1;
  const latestEntry = new Int32Array(nodes).fill(-1);
  const longest = start.reduce((most, end, at) => Math.max(most, end - (start[at - 1] ?? 0)), 0);
  const [outgoing, incoming] = [0, 1].map(() => new Float64Array(weights ? longest : 0));
  let kept = 0;
  for (let node = 0; node < nodes; node++) {
    const first = start[node];
    start[node] = kept;
    for (let entry = first; entry < start[node + 1]; entry++) {
      const neighbour = neighbours[entry];
      if (latestEntry[neighbour] < start[node]) {
        latestEntry[neighbour] = kept;
        neighbours[kept++] = neighbour;
      }
      if (!weights) continue;
      const sums = weights[entry] > 0 ? outgoing : incoming;
      sums[latestEntry[neighbour] - start[node]] += Math.abs(weights[entry]);
    }
    for (let slot = 0; weights && slot < kept - start[node]; slot++) {
      const heavier = Math.max(outgoing[slot], incoming[slot]);
      weights[start[node] + slot] = Math.min(heavier, LARGEST_FLOAT32);
      outgoing[slot] = incoming[slot] = 0;
    }
  }
  start[nodes] = kept;
  return kept;
}
