/** Pairs to fit a scorer to: edges that were taken out of the graph, and pairs that are no edges. */
import { HostRandom } from "../../data/core/host-random.js";
import type { DenseMatrix } from "../../graph/graph-data.js";
import type { AnswerSettings } from "../answer.js";
import { Measures } from "./measures.js";
import { edgesWhere, type Lists, Network } from "./network.js";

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
/** For each held-out edge, pairs drawn at random, and pairs drawn by two steps of a walk. */
const [RANDOM_PAIRS, NEARBY_PAIRS] = [4, 1];

const step = (lists: Lists, node: number, random: HostRandom): number =>
  lists.degree(node) > 0
    ? lists.members[lists.start[node] + random.below(lists.degree(node))]
    : node;

/** Hardly any random pair is as close as the best suggestions are, so close pairs are drawn too. */
function roundOf(
  whole: Network,
  held: Int32Array,
  used: number,
  embeddings: DenseMatrix,
  random: HostRandom,
) {
  const { nodes, edges, isDirected } = whole;
  const isHeld = new Uint8Array(edges.source.length);
  for (const edge of held) isHeld[edge] = 1;
  const rest = new Network(
    nodes,
    edgesWhere(edges, (edge) => !isHeld[edge]),
    isDirected,
  );
  const [{ around }, measures] = [rest, new Measures(rest, embeddings)];

  function example(source: number, target: number, isEdge: boolean): Example {
    const values = measures.of(source, target);
    const draws = (start: number): number =>
      (RANDOM_PAIRS / nodes + (NEARBY_PAIRS * measures.allocation) / (around.degree(start) || 1)) /
      nodes;
    // The times that the pair is expected among the others, for each time that an edge is among ours.
    const rate = held.length * (draws(source) + (isDirected ? 0 : draws(target)));
    return { measures: values, isEdge, offset: -Math.log(rate) };
  }

  const examples = [...held.subarray(0, used)].map((edge) =>
    example(edges.source[edge], edges.target[edge], true),
  );
  for (let draw = 0; draw < used * (RANDOM_PAIRS + NEARBY_PAIRS); draw++) {
    const source = random.below(nodes);
    const isRandom = draw < used * RANDOM_PAIRS;
    const target = isRandom
      ? random.below(nodes)
      : step(around, step(around, source, random), random);
    if (whole.isAbsent(source, target)) examples.push(example(source, target, false));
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
