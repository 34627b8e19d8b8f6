import { hostCall } from "../../dsl/effects.js";
import type { Key } from "../../dsl/random.js";
import type { Tensor } from "../../dsl/tensor.js";
import { requireWithin } from "../../dsl/checks.js";
import type { Graph } from "../../graph/graph.js";

/** Takes a random member out of a list. `draw` is between 0 and 1. */
function takeOne(list: number[], draw: number): number {
  const place = Math.min(Math.floor(draw * list.length), list.length - 1);
  const taken = list[place];
  list[place] = list[list.length - 1];
  list.pop();
  return taken;
}

/** Starts at one of `nodes`, and adds a random neighbour of the set for each further draw. */
function grow(nodes: number[], neighbours: readonly number[][], draws: number[]): number[] {
  const frontier = [takeOne(nodes, draws[0])];
  const seen = new Set(frontier);
  const grown: number[] = [];
  while (frontier.length > 0 && grown.length < draws.length) {
    const node = takeOne(frontier, draws[grown.length]);
    grown.push(node);
    for (const next of neighbours[node]) {
      if (!seen.has(next)) frontier.push(next);
      seen.add(next);
    }
  }
  return grown;
}

/**
 * Marks a random connected part of each graph: `share` of its nodes, rounded up, or all that the
 * first one reaches (You et al. 2020). The host grows it, one node at a time.
 */
export function growSubgraph(graph: Graph, share: number, key: Key): Tensor<["node"], "bool"> {
  requireWithin("growSubgraph", { share }, { above: 0, to: 1 });
  const { source, target, weight, graphOfNode, node } = graph;
  const args = [source, target, weight.stopGradient(), graphOfNode, key.uniform([node])];
  const [marks] = hostCall("growSubgraph", args, [[node]], (values) => {
    const [from, to, weights, ofNode, draws] = values.map(({ data }) => data);
    const neighbours = Array.from(ofNode, (): number[] => []);
    from.forEach((end, edge) => weights[edge] > 0 && neighbours[end].push(to[edge]));
    const members: number[][] = [];
    ofNode.forEach((own, member) => (members[own] ??= []).push(member));
    const marked = new Float32Array(ofNode.length);
    members.forEach((nodes) => {
      const own = nodes.slice(0, Math.ceil(share * nodes.length)).map((member) => draws[member]);
      for (const member of grow(nodes, neighbours, own)) marked[member] = 1;
    });
    return [marked];
  });
  return marks.reshape([node]).greater(0);
}
