/** Random walks inside a program. Each step is a binary search among the edges of a node. */
import { checkedAxes, requireKnown, requireWithin } from "../dsl/checks.js";
import { arange, stack, where } from "../dsl/functions.js";
import type { Key } from "../dsl/random.js";
import { nodeOf, type Tensor } from "../dsl/tensor.js";
import type { Index } from "../dsl/types.js";
import { axis, type Axis, axisText, sizedAxis } from "../ir/axis.js";
import { fail } from "../ir/origin.js";
import { fixedValue } from "../ir/size.js";
import { type Graph, requireGraph } from "./graph.js";
import { hasEdge } from "./has-edge.js";
import { lastEntry, sortedEdges } from "./sorted-edges.js";

type Nodes = Index<["walk"], "node">;
type Counts = Tensor<["walk"], "i32">;
type Trials = Tensor<["walk", "trial"], "i32">;

/** A node deals about this many tickets to its edges, by weight. Sums of integers are exact. */
const TICKETS = 2 ** 30;
/** A uniform number has too few bits to reach every ticket, so a draw from this axis is added. */
const JITTER = axis("jitter", 2 ** 16);
/** Times max(q, 1 / q). The chance that all trials fail then moves no probability by 0.001. */
const TRIALS = 5;

/** Makes the function that gives the edges which leave some nodes, each with a run of tickets. */
function lottery(graph: Graph) {
  const { entry, order, source, target, spanOf } = sortedEdges(graph);
  const weight = graph.weight.maximum(0);
  const total = weight.sumBy(graph.source).gather(graph.source);
  const dealt = where(total.greater(0), weight.div(total), 0).mul(TICKETS).toI32();
  // The running total wraps, but its differences within one node do not.
  const running = dealt.pad(0, entry).gather(order).cumsum(0);
  const withinNode = running.sub(running.gather(spanOf(source.clampToIndex(graph.node)).first));

  return (nodes: Nodes) => {
    const span = spanOf(nodes);
    const ticketsUpTo = (last: Index<["walk"], "entry">): Counts =>
      running.gather(last).sub(running.gather(span.first));
    return {
      tickets: ticketsUpTo(span.last),
      ticketsBelow: (node: Counts) => ticketsUpTo(lastEntry(target, span, node.sub(1))),
      winner(ticket: Trials): Index<["walk", "trial"], "node"> {
        const own = lastEntry(withinNode, span, ticket).add(1).clampToIndex(entry);
        return target.gather(own).clampToIndex(graph.node);
      },
    };
  };
}

type Edges = ReturnType<ReturnType<typeof lottery>>;

function drawTickets(count: Counts, trials: number, key: Key): Trials {
  const axes = [count.axes[0], axis("trial", trials)] as const;
  const [coarse, fine] = key.split();
  const drawn = coarse.uniform(axes).mul(count.toF32()).toI32().add(fine.choice(axes, JITTER));
  return drawn.remainder(count.maximum(1));
}

/** By rejection, with all trials at once. The way back is drawn apart, so p costs no trials. */
function biasedStep(graph: Graph, edges: Edges, before: Nodes, p: number, q: number, key: Key) {
  const [proposals, returns, tests] = key.split(3);
  const offset = edges.ticketsBelow(before);
  const back = edges.ticketsBelow(before.add(1)).sub(offset);
  const onward = edges.tickets.sub(back);
  const ticket = drawTickets(
    onward,
    q === 1 ? 1 : Math.ceil(TRIALS * Math.max(q, 1 / q)),
    proposals,
  );
  const proposed = edges.winner(ticket.add(where(ticket.less(offset), 0, back)));

  const [{ axes }, largest] = [ticket, Math.max(1, 1 / q)];
  const odds = onward.toF32().mul(largest * p);
  const goesBack = returns.uniform(axes).mul(odds.add(back.toF32())).greaterEqual(odds);
  const next = where(goesBack, before, proposed);
  if (q === 1) return next.max(1);
  const bias = where(hasEdge(graph, before, proposed), 1, 1 / q);
  const firstKept = goesBack.or(tests.uniform(axes).mul(largest).less(bias)).toI32().argmax(1);
  return where(firstKept.broadcast(axes).equal(arange(axes[1])), next, 0).max(1);
}

/**
 * A walk from each of `starts`, which stand at its first place. A step follows an edge by its
 * weight, and stays where none leads on. As in node2vec (Grover and Leskovec 2016), the weight
 * counts 1 / p times if the edge leads back, and 1 / q times if it leads away from the node before.
 */
export function randomWalks<W extends string, P extends string>(
  graph: Graph,
  starts: Index<[W], "node">,
  place: Axis<P>,
  key: Key,
  options: { readonly p?: number; readonly q?: number } = {},
): Index<[W, P], "node"> {
  requireKnown("randomWalks", options, ["p", "q"]);
  requireGraph("randomWalks", graph, "randomWalks(graph, starts, place, key)");
  const { p = 1, q = 1 } = options;
  requireWithin("randomWalks", { p, q }, { from: 0.01, to: 100 });
  if (nodeOf("randomWalks", starts).into !== graph.node || starts.axes.length !== 1) {
    fail("randomWalks", `the starts must be an index into node with one axis, but are ${starts}`);
  }
  const length = fixedValue(checkedAxes("randomWalks", [place])[0].size);
  if (!length) fail("randomWalks", `${axisText(place)} needs a fixed length, 1 or more`);

  const edgesOf = lottery(graph);
  const visited: Nodes[] = [starts.rename(0, sizedAxis("walk", starts.axes[0].size))];
  for (const own of key.split(length - 1)) {
    const [here, before] = [visited.at(-1)!, visited.at(-2)];
    const edges = edgesOf(here);
    const next =
      before && (p !== 1 || q !== 1)
        ? biasedStep(graph, edges, before, p, q, own)
        : edges.winner(drawTickets(edges.tickets, 1, own)).max(1);
    visited.push(where(edges.tickets.greater(0), next.clampToIndex(graph.node), here));
  }
  return stack(visited, place).T.rename(0, starts.axes[0]);
}
