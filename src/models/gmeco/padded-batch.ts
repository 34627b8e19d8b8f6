/** A batch of graphs laid out for work on all pairs of nodes, such as matching two graphs. */
import { arange, full, ones } from "../../dsl/functions.js";
import type { Tensor } from "../../dsl/tensor.js";
import type { Index } from "../../dsl/types.js";
import { type Assignment, indexInput, input } from "../../dsl/variable.js";
import { axis, lengthOf, sizedAxis } from "../../ir/axis.js";
import { HostTensor } from "../../ir/host-tensor.js";
import type { Graph } from "../../graph/graph.js";
import type { BatchData } from "../../graph/graph-data.js";
import { placesOf } from "../../graph/places.js";

/** A batch whose graphs are laid out in equally many slots, for work on all their pairs. */
export interface PaddedBatch {
  readonly graph: Graph;
  /** The same nodes, with an edge of weight 1 for each ordered pair within a graph, loops too. */
  readonly complete: Graph;
  /** The nodes of each graph, padded to the largest. */
  readonly members: Index<["graph", "slot"], "node">;
  /** 1 / n for each of a graph's n nodes, and 0 for padding. */
  readonly mass: Tensor<["graph", "slot"]>;
}

function layOut({ graphOfNode, graphs }: BatchData) {
  const lists = placesOf(graphOfNode, graphs);
  const slots = lists.reduce((most, own) => Math.max(most, own.length), 0);
  const [padded, mass] = [new Int32Array(graphs * slots), new Float32Array(graphs * slots)];
  const [source, target]: number[][] = [[], []];
  lists.forEach((own, k) => {
    padded.set(own, k * slots);
    mass.fill(1 / own.length, k * slots, k * slots + own.length);
    for (const to of own) {
      source.push(...own);
      target.push(...own.map(() => to));
    }
  });
  const shape = [graphs, slots];
  return {
    source,
    target,
    padded: new HostTensor(padded, shape),
    mass: new HostTensor(mass, shape),
  };
}

/** For the mini-batches of a `graphMethod`. Return `feed` as a member of the model. */
export function paddedBatch(
  graph: Graph,
): PaddedBatch & { feed(batch: { readonly data: BatchData }): Assignment[] } {
  // Layers know the axis as "edge", but its length is bound apart from that of the graph's edges.
  const [edge, slot] = [sizedAxis("edge", axis("pairInGraph").size), axis("slot")];
  const [source, target] = ["from", "to"].map((end) => indexInput(end, [edge], graph.node));
  const members = indexInput("members", [graph.graph, slot], graph.node);
  const mass = input("mass", [graph.graph, slot]);
  function feed({ data }: { readonly data: BatchData }): Assignment[] {
    const [next, lengths] = [layOut(data), { node: data.features.rows }];
    return [
      source.assign(new Int32Array(next.source), lengths),
      target.assign(new Int32Array(next.target), lengths),
      members.assign(next.padded, lengths),
      mass.assign(next.mass),
    ];
  }
  const complete = { ...graph, edge, source, target, weight: ones([edge]) };
  return { graph, complete, members, mass, feed };
}

/** As a `subgraphSampler` holds them. */
interface Subgraphs {
  readonly members: Index<["subgraph", "member"], "node">;
  readonly adjacency: Tensor<["subgraph", "member", "member"]>;
}

/** A sampler's subgraphs of one graph as a batch, in which each has its own copy of a node. */
export function sampledBatch(whole: Graph, sampler: Subgraphs): PaddedBatch {
  const [subgraph, member] = sampler.members.axes;
  const [graph, slot] = [sizedAxis("graph", subgraph.size), sizedAxis("slot", member.size)];
  const x = whole.x.gather(sampler.members.flatten([subgraph, member], "node"));
  const weight = sampler.adjacency.flatten([subgraph, member, member], "edge");
  const [[node], [edge]] = [x.axes, weight.axes];
  const members = arange(node).unflatten(node, [graph, slot]);
  const [target, source] = [1, 2].map((at) =>
    members.broadcast([graph, slot, slot], [0, at]).reshape([edge]),
  );
  const graphOfNode = arange(graph).broadcast([graph, slot]).reshape([node]);
  const shared = { ...whole, node, edge, graph, x, source, target, graphOfNode };
  return {
    graph: { ...shared, weight },
    complete: { ...shared, weight: ones([edge]) },
    members,
    mass: full([graph, slot], 1 / lengthOf(slot)),
  };
}
