import { requireWithin } from "../../dsl/checks.js";
import { warnUnknown } from "../../dsl/mistakes/unknown-options.js";
import type { Session } from "../../dsl/sessions/session.js";
import type { Tensor } from "../../dsl/tensor.js";
import type { Index } from "../../dsl/types.js";
import { type Assignment, indexInput, input } from "../../dsl/variable.js";
import type { GraphData } from "../../graph/graph-data.js";
import { neighbourSets } from "../../graph/neighbours.js";
import { axis } from "../../ir/axis.js";
import { HostRandom } from "../core/host-random.js";

export interface SubgraphOptions {
  /** The anchors of each draw, or all nodes if there are fewer. */
  readonly anchors: number;
  /** The nodes of each subgraph. An anchor that reaches too few is passed over. */
  readonly size: number;
  /** The farthest that a member lies from its anchor. */
  readonly hops: number;
  readonly seed: number;
}

/** Inputs that hold a draw of subgraphs, in random order. Their number may change with each. */
export interface SubgraphSampler {
  /** The anchor comes first. */
  readonly members: Index<["subgraph", "member"], "node">;
  /** 1 where two members are neighbours. */
  readonly adjacency: Tensor<["subgraph", "member", "member"]>;
  /** Each node that is in some subgraph, once. */
  readonly covered: Index<["covered"], "node">;
  /** The values of these inputs. They depend on the seed and the step alone. */
  draw(step: number): Assignment[];
  /** Spread into a model, this gives each step its own draw. */
  readonly eachStep: {
    feed(): Assignment[];
    driver(session: Session): Promise<{ beforeStep(step: number): Promise<void> }>;
  };
}

/** Draws anchors without replacement, and grows a subgraph breadth first around each. */
export function subgraphSampler(data: GraphData, options: SubgraphOptions): SubgraphSampler {
  warnUnknown("subgraphSampler", options, ["anchors", "size", "hops", "seed"]);
  const { anchors, size, hops, seed } = options;
  requireWithin("subgraphSampler", { anchors, size, hops }, { from: 1, whole: true });
  const neighbours = neighbourSets(data);
  const lists = neighbours.map((own) => Int32Array.from(own));
  const [node, subgraph, member] = [axis("node"), axis("subgraph"), axis("member", size)];
  const members = indexInput("members", [subgraph, member], node);
  const adjacency = input("adjacency", [subgraph, member, member]);
  const covered = indexInput("covered", [axis("covered")], node);

  function grow(anchor: number, random: HostRandom): number[] {
    const depths = new Map([[anchor, 0]]);
    // A map's iterator also visits the entries that are added meanwhile, so it is the queue.
    for (const [from, depth] of depths) {
      if (depth === hops || depths.size === size) break;
      for (const to of random.shuffle(lists[from].slice())) {
        if (!depths.has(to)) depths.set(to, depth + 1);
        if (depths.size === size) break;
      }
    }
    return [...depths.keys()];
  }

  function draw(step: number): Assignment[] {
    const random = new HostRandom(seed + step * 2 ** 32);
    const chosen = random.permutation(lists.length).subarray(0, anchors);
    const grown = Array.from(chosen, (anchor) => grow(anchor, random));
    const nodes = Int32Array.from(grown.filter((own) => own.length === size).flat());
    const links = new Float32Array(nodes.length * size);
    nodes.forEach((from, at) => {
      const first = at - (at % size);
      for (let k = 0; k < size; k++) {
        links[at * size + k] = Number(neighbours[from].has(nodes[first + k]));
      }
    });
    const lengths = { node: lists.length };
    return [
      members.assign(nodes, lengths),
      adjacency.assign(links),
      covered.assign(Int32Array.from(new Set(nodes)), lengths),
    ];
  }
  const eachStep: SubgraphSampler["eachStep"] = {
    feed: () => draw(0),
    driver: async (session) => ({ beforeStep: (step) => session.set(draw(step)) }),
  };
  return { members, adjacency, covered, draw, eachStep };
}
