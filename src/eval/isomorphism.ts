/** An exact test of isomorphism: refine the nodes' colours, and try each match where that stalls. */
import type { SimpleGraph } from "../data/core/simple-graphs.js";

type Colours = readonly number[];

const ascending = (values: Colours): number[] => values.toSorted((a, b) => a - b);

/** Splits each colour by the colours of the neighbours, until none splits (Weisfeiler and Leman). */
function refined(graph: SimpleGraph, colours: Colours): Colours {
  const numbers = new Map<string, number>();
  const next = graph.map((neighbours, node) => {
    const look = `${colours[node]}:${ascending(neighbours.map((other) => colours[other]))}`;
    if (!numbers.has(look)) numbers.set(look, numbers.size);
    return numbers.get(look)!;
  });
  return numbers.size === new Set(colours).size ? next : refined(graph, next);
}

/** Whether the first half of `both` maps onto the second, keeping the colours. */
function halvesMatch(both: SimpleGraph, start: Colours): boolean {
  const [colours, half] = [refined(both, start), both.length / 2];
  const [first, second] = [colours.slice(0, half), colours.slice(half)];
  if (`${ascending(first)}` !== `${ascending(second)}`) return false;
  const open = first.findIndex((colour, node) => first.lastIndexOf(colour) !== node);
  if (open < 0) return true;
  // Nodes with the same neighbours can stand in for each other, so one try serves them all.
  const tried = new Set<string>();
  return second.some((colour, node) => {
    const neighbours = both[half + node];
    const twins = [`${neighbours}`, `with ${ascending([half + node, ...neighbours])}`];
    if (colour !== first[open] || twins.some((twin) => tried.has(twin))) return false;
    twins.forEach((twin) => tried.add(twin));
    return halvesMatch(both, colours.with(open, -1).with(half + node, -1));
  });
}

export function areIsomorphic(a: SimpleGraph, b: SimpleGraph): boolean {
  if (a.length !== b.length) return false;
  const both = [...a, ...b.map((neighbours) => neighbours.map((node) => node + a.length))];
  return halvesMatch(both, new Array<number>(both.length).fill(0));
}

/** Makes a test of whether a graph is isomorphic to one of `graphs`. */
export function isomorphicToAny(graphs: readonly SimpleGraph[]): (graph: SimpleGraph) => boolean {
  const degreesOf = (graph: SimpleGraph) => `${ascending(graph.map(({ length }) => length))}`;
  const degrees = graphs.map(degreesOf);
  return (graph) => {
    const own = degreesOf(graph);
    return graphs.some((other, k) => degrees[k] === own && areIsomorphic(graph, other));
  };
}
