/**
 * A position for each node of a graph: a random projection of the random-walk matrix and its square,
 * as in FastRP (Chen et al. 2019). The more their neighbourhoods overlap, the closer two nodes lie.
 */
import type { EdgeList } from "../core/edges.js";
import { groupBy, type Grouping, startsOf } from "../core/grouping.js";
import { hashText, scramble } from "../core/hashing.js";

/** Each block of columns comes from one hash, and is scaled on its own. */
const BLOCK = 16;
const BLOCKS = 3;
const COLUMNS = BLOCKS * BLOCK;
export const POSITION_COLUMNS = COLUMNS;
const WORDS = COLUMNS / 2;
const NODES_AT_ONCE = 16;
const LOW_BITS = 0x01010101;
const MOST_IN_A_BYTE = 127;
const ROUNDS = 2;
/** On a large graph the time goes into fetching rows, so means are 16-bit fractions of this. */
const ONE = 0x7fff;

function neighboursOf(nodes: number, { source, target }: EdgeList): Grouping {
  const isSorted = target.every((node, edge) => edge === 0 || target[edge - 1] <= node);
  if (isSorted) return { start: startsOf(target, nodes), members: source };
  const { start, members } = groupBy(target, nodes);
  return { start, members: members.map((edge) => source[edge]) };
}

/** A word for each block of each node. The low half of each byte holds four of its random signs. */
function randomSigns(nodes: number, nodeIds?: readonly string[]): Int32Array {
  const signs = new Int32Array(nodes * BLOCKS);
  for (let node = 0; node < nodes; node++) {
    const seed = hashText(nodeIds?.[node] ?? String(node));
    for (let block = 0; block < BLOCKS; block++) {
      const bits = scramble(seed + Math.imul(block, 0x9e3779b9));
      signs[node * BLOCKS + block] =
        (bits & 0xf) | ((bits & 0xf0) << 4) | ((bits & 0xf00) << 8) | ((bits & 0xf000) << 12);
    }
  }
  return signs;
}

/** Sums the signs of a node and its neighbours. Each byte of a counter counts one column's ones. */
function sumSigns(
  node: number,
  { start, members }: Grouping,
  signs: Int32Array,
  sums: Float64Array,
) {
  const end = start[node + 1];
  sums.fill(start[node] - end - 1);
  for (let first = start[node]; first <= end; first += MOST_IN_A_BYTE) {
    for (let block = 0; block < BLOCKS; block++) {
      // prettier-ignore
      let a = 0, b = 0, c = 0, d = 0;
      for (let edge = first; edge <= end && edge < first + MOST_IN_A_BYTE; edge++) {
        const bits = signs[(edge < end ? members[edge] : node) * BLOCKS + block];
        a += bits & LOW_BITS;
        b += (bits >> 1) & LOW_BITS;
        c += (bits >> 2) & LOW_BITS;
        d += (bits >> 3) & LOW_BITS;
      }
      for (let shift = 0, to = block * BLOCK; shift < 32; shift += 8, to += 4) {
        sums[to] += 2 * ((a >> shift) & 0xff);
        sums[to + 1] += 2 * ((b >> shift) & 0xff);
        sums[to + 2] += 2 * ((c >> shift) & 0xff);
        sums[to + 3] += 2 * ((d >> shift) & 0xff);
      }
    }
  }
}

/** Sums over a node and its neighbours. A word holds two columns, and eight stay in registers. */
function sumMeans(
  node: number,
  { start, members }: Grouping,
  words: Int32Array,
  sums: Float64Array,
) {
  const first = start[node];
  const end = start[node + 1];
  for (let word = 0; word < WORDS; word += 4) {
    // prettier-ignore
    let a = 0, b = 0, c = 0, d = 0, e = 0, f = 0, g = 0, h = 0;
    for (let edge = first; edge <= end; edge++) {
      const from = (edge < end ? members[edge] : node) * WORDS + word;
      a += (words[from] << 16) >> 16;
      b += words[from] >> 16;
      c += (words[from + 1] << 16) >> 16;
      d += words[from + 1] >> 16;
      e += (words[from + 2] << 16) >> 16;
      f += words[from + 2] >> 16;
      g += (words[from + 3] << 16) >> 16;
      h += words[from + 3] >> 16;
    }
    const to = 2 * word;
    sums[to] = a;
    sums[to + 1] = b;
    sums[to + 2] = c;
    sums[to + 3] = d;
    sums[to + 4] = e;
    sums[to + 5] = f;
    sums[to + 6] = g;
    sums[to + 7] = h;
  }
}

/** Adds each block at the length that makes its rounds sum to at most 1. */
function addDirections(sums: Float64Array, values: Float32Array, to: number): void {
  for (let first = 0; first < COLUMNS; first += BLOCK) {
    let squares = 0;
    for (let k = first; k < first + BLOCK; k++) squares += sums[k] * sums[k];
    const factor = squares > 0 ? 1 / (ROUNDS * Math.sqrt(squares)) : 0;
    for (let k = first; k < first + BLOCK; k++) values[to + k] += factor * sums[k];
  }
}

/** Brings rows into the cache. In so short a loop the processor waits for many of them at once. */
function fetchRows(nodes: Int32Array, rows: Int32Array, width: number): number {
  let read = 0;
  for (let k = 0; k < nodes.length; k++)
    read ^= rows[nodes[k] * width] ^ rows[(nodes[k] + 1) * width - 1];
  return read;
}

/** Visits each node with the sums of `rows` over it and its neighbours. */
function forEachSum(
  neighbours: Grouping,
  rows: Int32Array,
  sum: typeof sumSigns,
  visit: (node: number, sums: Float64Array) => void,
): void {
  const { start, members } = neighbours;
  const [nodes, sums] = [start.length - 1, new Float64Array(COLUMNS)];
  const width = (rows.length / nodes) | 0;
  for (let first = 0; first < nodes; first += NODES_AT_ONCE) {
    const end = Math.min(first + NODES_AT_ONCE, nodes);
    // Storing what was read keeps the compiler from dropping the reads.
    sums[0] = fetchRows(members.subarray(start[first], start[end]), rows, width);
    for (let node = first; node < end; node++) {
      sum(node, neighbours, rows, sums);
      visit(node, sums);
    }
  }
}

/**
 * The same sums with weights. A node counts itself as much as its typical edge, Σw² / Σw, which
 * follows the unit of the weights and is not moved by edges of almost no weight.
 */
function addWeightedPositions(
  { source, target }: EdgeList,
  weight: Float32Array,
  signs: Int32Array,
  add: (node: number, sums: Float64Array) => void,
): void {
  const nodes = signs.length / BLOCKS;
  const { start, members } = groupBy(target, nodes);
  const [means, sums] = [new Int16Array(nodes * COLUMNS), new Float64Array(COLUMNS)];
  const addSigns = (node: number, share: number) => {
    for (let block = 0, to = 0; block < BLOCKS; block++) {
      for (let bits = signs[node * BLOCKS + block], byte = 0; byte < 4; byte++, bits >>= 8) {
        for (let bit = 0; bit < 4; bit++) sums[to++] += share * (2 * ((bits >> bit) & 1) - 1);
      }
    }
  };
  const addMeans = (node: number, share: number) => {
    for (let k = 0; k < COLUMNS; k++) sums[k] += share * means[node * COLUMNS + k];
  };
  for (const addRow of [addSigns, addMeans]) {
    for (let node = 0; node < nodes; node++) {
      let [total, squares] = [0, 0];
      sums.fill(0);
      for (let at = start[node]; at < start[node + 1]; at++) {
        const share = weight[members[at]];
        addRow(source[members[at]], share);
        total += share;
        squares += share * share;
      }
      const own = total > 0 ? squares / total : 1;
      addRow(node, own);
      add(node, sums);
      if (addRow !== addSigns) continue;
      const factor = ONE / (total + own);
      for (let k = 0; k < COLUMNS; k++) means[node * COLUMNS + k] = Math.round(sums[k] * factor);
    }
  }
}

/** Fills the last columns of `values`, which has a row of `width` for each node. */
export function addPositions(
  graph: EdgeList & { readonly nodes: number; readonly nodeIds?: readonly string[] },
  values: Float32Array,
  width: number,
): void {
  const signs = randomSigns(graph.nodes, graph.nodeIds);
  const add = (node: number, sums: Float64Array) =>
    addDirections(sums, values, (node + 1) * width - COLUMNS);
  if (graph.weight) return addWeightedPositions(graph, graph.weight, signs, add);

  const neighbours = neighboursOf(graph.nodes, graph);
  const means = new Int16Array(graph.nodes * COLUMNS);
  forEachSum(neighbours, signs, sumSigns, (node, sums) => {
    add(node, sums);
    const share = ONE / (1 + neighbours.start[node + 1] - neighbours.start[node]);
    for (let k = 0; k < COLUMNS; k++) means[node * COLUMNS + k] = sums[k] * share;
  });
  forEachSum(neighbours, new Int32Array(means.buffer), sumMeans, add);
}
