/** Pairs to fit a scorer to: edges that were taken out of the graph, and pairs that are no edges. */
import { leadsAlong, type NodeRange } from "../../data/core/graph-types.js";
import { HostRandom } from "../../data/core/host-random.js";
import type { DenseMatrix } from "../../graph/graph-data.js";
import type { AnswerSettings } from "../answer.js";
import { Measures } from "./measures.js";
import { edgesWhere, Network } from "./network.js";

export interface Example {
  readonly measures: readonly number[];
  readonly isEdge: boolean;
  /** What the way of drawing adds to the log-odds of such a pair being an edge. */
  readonly offset: number;
}

/** The share of the edges that one round holds out. */
const HELD_OUT = 0.1;
const ROUNDS = 1 / HELD_OUT;
const MOST_EDGES = 5000;

/** A way to draw a pair, and its chance of drawing a given one. */
interface Draw {
  pair(): readonly [number, number];
  chance(source: number, target: number, allocation: number): number;
}

/**
 * One of each is made for each held-out edge. Hardly any random pair is as close or as well
 * connected as the best suggestions are, so such pairs are drawn on purpose.
 */
function drawsIn({ nodes, around, blocks }: Network, random: HostRandom): Draw[] {
  const { start, members } = around;
  const any = () => random.below(nodes);
  const popular = () => members[random.below(members.length)];
  const popularity = (node: number) => around.degree(node) / members.length;
  const step = (node: number) =>
    around.degree(node) > 0 ? members[start[node] + random.below(around.degree(node))] : node;
  const walk = (from: number) => [from, step(step(from))] as const;
  const among = ({ first, count }: NodeRange) => first + random.below(count);
  const uniform: Draw = {
    pair() {
      const { from, to } = blocks[blocks.length > 1 ? random.below(blocks.length) : 0];
      return [among(from), among(to)];
    },
    chance(source, target) {
      const own = blocks.find((block) => leadsAlong(block, source, target));
      return own ? 1 / (blocks.length * own.from.count * own.to.count) : 0;
    },
  };
  return [
    uniform,
    uniform,
    { pair: () => [any(), popular()], chance: (_, target) => popularity(target) / nodes },
    { pair: () => [popular(), popular()], chance: (a, b) => popularity(a) * popularity(b) },
    { pair: () => walk(popular()), chance: (_, __, allocation) => allocation / members.length },
  ];
}

function roundOf(
  whole: Network,
  held: Int32Array,
  used: number,
  embeddings: DenseMatrix,
  random: HostRandom,
) {
  const { nodes, edges, isDirected, types } = whole;
  const isHeld = new Uint8Array(edges.source.length);
  for (const edge of held) isHeld[edge] = 1;
  const rest = new Network(
    nodes,
    edgesWhere(edges, (edge) => !isHeld[edge]),
    isDirected,
    types,
  );
  const [draws, measures] = [drawsIn(rest, random), new Measures(rest, embeddings)];
  const chanceOf = (source: number, target: number): number =>
    draws.reduce((sum, { chance }) => sum + chance(source, target, measures.allocation), 0);

  function example(source: number, target: number, isEdge: boolean): Example {
    const values = measures.of(source, target);
    // The times that the pair is expected among the others, for each time that an edge is among ours.
    const rate =
      held.length * (chanceOf(source, target) + (isDirected ? 0 : chanceOf(target, source)));
    return { measures: values, isEdge, offset: -Math.log(rate) };
  }

  const examples = [...held.subarray(0, used)].map((edge) =>
    example(edges.source[edge], edges.target[edge], true),
  );
  for (let k = 0; k < used * draws.length; k++) {
    const [source, target] = draws[k % draws.length].pair();
    if (whole.isOpen(source, target)) examples.push(example(source, target, false));
  }
  return examples;
}

/** A small graph gives each of its edges in turn. */
export function drawExamples(
  network: Network,
  embeddings: DenseMatrix,
  onProgress: AnswerSettings["onProgress"],
): Example[] {
  const random = new HostRandom(0);
  const order = random.permutation(network.edges.source.length);
  const wanted = Math.min(MOST_EDGES, order.length);
  const rounds: Example[][] = [];
  for (let done = 0; done < wanted;) {
    onProgress?.("holding out edges", done, wanted);
    const held = order.subarray(done, Math.ceil(((rounds.length + 1) * order.length) / ROUNDS));
    const used = Math.min(held.length, wanted - done);
    rounds.push(roundOf(network, held, used, embeddings, random));
    done += used;
  }
  return rounds.flat();
}
