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

/** Edges in buckets of neighbouring targets. A weight is negated where the edge was mirrored. */
interface Buckets extends EdgeList {
  readonly start: Int32Array;
}

const LARGEST_FLOAT32 = 3.4028234663852886e38;
/** Sorting by this many bits at a time writes to few enough places to stay in the cache. */
const DIGIT_BITS = 10;
const DIGITS = 1 << DIGIT_BITS;

const undirectedLists = new WeakMap<Int32Array, Int32Array>();

/**
 * Lists every pair once in each direction, without self-loops, sorted by (target, source).
 * The weights of repeats add up within a direction, and the heavier direction counts, so that a
 * file may list each edge one way or both. Every index must be below `nodes`.
 */
export function undirectedEdges(nodes: number, edges: EdgeList): CleanEdges {
  const cleaned = cleanEdges(nodes, edges, true);
  undirectedLists.set(cleaned.source, cleaned.target);
  return cleaned;
}

/** As `undirectedEdges`, but each edge keeps its direction. */
export const directedEdges = (nodes: number, edges: EdgeList): CleanEdges =>
  cleanEdges(nodes, edges, false);

/** The number of distinct undirected pairs, without self-loops and edges of weight 0. */
export function countPairs(nodes: number, edges: EdgeList): number {
  const { source, target } = presentEdges(edges);
  const isClean = undirectedLists.get(source) === target;
  return (isClean ? source : undirectedEdges(nodes, { source, target }).source).length / 2;
}

/** An edge of weight 0 is no edge. A list without any is given back as it is. */
export function presentEdges(edges: EdgeList): EdgeList {
  const { source, target, weight } = edges;
  if (!weight?.includes(0)) return edges;
  const isPresent = (_: number, edge: number) => weight[edge] !== 0;
  return {
    source: source.filter(isPresent),
    target: target.filter(isPresent),
    weight: weight.filter(isPresent),
  };
}

/** Whether some edge of positive weight has none that leads back. */
export function isDirected(nodes: number, edges: EdgeList): boolean {
  const { source, target } = presentEdges(edges);
  if (undirectedLists.get(source) === target) return false;
  const ends = { source, target };
  return directedEdges(nodes, ends).source.length < 2 * countPairs(nodes, ends);
}

function cleanEdges(nodes: number, edges: EdgeList, isMirrored: boolean): CleanEdges {
  const buckets = intoBuckets(nodes, edges, isMirrored);
  const { start, source, target, weight } = buckets;
  let count = 0;
  for (let bucket = 0; bucket + 1 < start.length; bucket++) {
    count = mergeInto(buckets, count, sortedBucket(buckets, bucket, nodes));
  }
  // Copying a few repeats away would double the memory of a large graph for a moment.
  const cut = count > 0.9 * source.length ? "subarray" : "slice";
  return {
    source: source[cut](0, count),
    target: target[cut](0, count),
    ...(weight && { weight: weight[cut](0, count) }),
    selfLoops: edges.source.length - source.length / (isMirrored ? 2 : 1),
  };
}

function intoBuckets(nodes: number, edges: EdgeList, isMirrored: boolean): Buckets {
  const { source: from, target: to, weight: given } = edges;
  const start = new Int32Array((nodes >> DIGIT_BITS) + 2);
  for (let edge = 0; edge < from.length; edge++) {
    if (from[edge] === to[edge]) continue;
    start[(to[edge] >> DIGIT_BITS) + 1]++;
    if (isMirrored) start[(from[edge] >> DIGIT_BITS) + 1]++;
  }
  for (let bucket = 1; bucket < start.length; bucket++) start[bucket] += start[bucket - 1];

  const [next, count] = [start.slice(), start[start.length - 1]];
  const [source, target] = [new Int32Array(count), new Int32Array(count)];
  const weight = given && new Float32Array(count);
  const put = (a: number, b: number, value: number): void => {
    const place = next[b >> DIGIT_BITS]++;
    source[place] = a;
    target[place] = b;
    if (weight) weight[place] = value;
  };
  for (let edge = 0; edge < from.length; edge++) {
    if (from[edge] === to[edge]) continue;
    put(from[edge], to[edge], given ? given[edge] : 0);
    if (isMirrored) put(to[edge], from[edge], given ? -given[edge] : 0);
  }
  return { start, source, target, weight };
}

/** A copy of a bucket, and its order by (target, source), from a stable radix sort. */
function sortedBucket({ start, source, target, weight }: Buckets, bucket: number, nodes: number) {
  const range = [start[bucket], start[bucket + 1]];
  const own = { source: source.slice(...range), target: target.slice(...range) };
  let order: Int32Array = new Int32Array(own.source.length);
  for (let k = 0; k < order.length; k++) order[k] = k;
  for (let shift = 0; 2 ** shift < nodes; shift += DIGIT_BITS)
    order = byDigit(order, own.source, shift);
  return { ...own, weight: weight?.slice(...range), order: byDigit(order, own.target, 0) };
}

function byDigit(order: Int32Array, keys: Int32Array, shift: number): Int32Array {
  const next = new Int32Array(DIGITS + 1);
  for (let k = 0; k < keys.length; k++) next[((keys[k] >> shift) & (DIGITS - 1)) + 1]++;
  for (let digit = 0; digit < DIGITS; digit++) next[digit + 1] += next[digit];
  const sorted = new Int32Array(order.length);
  for (let k = 0; k < order.length; k++)
    sorted[next[(keys[order[k]] >> shift) & (DIGITS - 1)]++] = order[k];
  return sorted;
}

/** Writes each edge of a bucket once, after the `count` that are done, and gives the new count. */
function mergeInto(all: EdgeList, count: number, bucket: EdgeList & { order: Int32Array }): number {
  const { source, target, weight, order } = bucket;
  for (let k = 0; k < order.length; count++) {
    const from = (all.source[count] = source[order[k]]);
    const to = (all.target[count] = target[order[k]]);
    let listed = 0;
    let mirrored = 0;
    for (; k < order.length && source[order[k]] === from && target[order[k]] === to; k++) {
      const value = weight ? weight[order[k]] : 0;
      if (value > 0) listed += value;
      else mirrored -= value;
    }
    if (all.weight) all.weight[count] = Math.min(Math.max(listed, mirrored), LARGEST_FLOAT32);
  }
  return count;
}
