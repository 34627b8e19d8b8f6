/** Graphs in plain arrays, which print well and are easy to cut down. */
import { checkGraph, type GraphArrays } from "../../graph/check-graph.js";
import { checkEdgeFeatures } from "../../graph/edge-data.js";
import { toDense } from "../../graph/matrix.js";
import { range } from "../../ir/axis.js";

/** A graph or a batch, as `createGraph` takes it. */
export interface PlainGraph {
  readonly features: readonly (readonly number[])[];
  readonly source: readonly number[];
  readonly target: readonly number[];
  readonly weight?: readonly number[];
  /** Not nested, since a graph without edges would then not show the width. */
  readonly edgeFeatures?: {
    readonly rows: number;
    readonly columns: number;
    readonly values: readonly number[];
  };
  readonly graphs?: number;
  readonly graphOfNode?: readonly number[];
}

export function plainGraph(arrays: GraphArrays): PlainGraph {
  const { features, source, target, weight, graphs, graphOfNode } = checkGraph(arrays);
  const { rows, columns, values } = toDense(features);
  const ofEdges = checkEdgeFeatures(arrays);
  return {
    features: range(rows).map((row) => [...values.subarray(row * columns, (row + 1) * columns)]),
    source: [...source],
    target: [...target],
    ...(arrays.weight && { weight: [...weight] }),
    ...(ofEdges && { edgeFeatures: { ...ofEdges, values: [...ofEdges.values] } }),
    ...(graphs > 1 && { graphs, graphOfNode: [...graphOfNode] }),
  };
}

/** The member for edge features of the same width as `like`, if that has any. */
function edgeRows(like: PlainGraph, rows: number, values: (columns: number) => number[]) {
  const columns = like.edgeFeatures?.columns;
  return columns ? { edgeFeatures: { rows, columns, values: values(columns) } } : {};
}

export function keepEdges(graph: PlainGraph, keep: (edge: number) => boolean): PlainGraph {
  const kept = (values: readonly number[]): number[] => values.filter((_, edge) => keep(edge));
  const { source, target, weight } = graph;
  const ends = { source: kept(source), target: kept(target) };
  const rows = edgeRows(graph, ends.source.length, (columns) =>
    graph.edgeFeatures!.values.filter((_, at) => keep(Math.floor(at / columns))),
  );
  return { ...graph, ...ends, ...(weight && { weight: kept(weight) }), ...rows };
}

/** The induced subgraph. A graph of a batch that loses all its nodes is left out. */
export function keepNodes(graph: PlainGraph, keep: (node: number) => boolean): PlainGraph {
  const nodes = range(graph.features.length).filter(keep);
  const inside = (edge: number): boolean => keep(graph.source[edge]) && keep(graph.target[edge]);
  const { source, target, weight, edgeFeatures } = keepEdges(graph, inside);
  const owners = nodes.map((node) => graph.graphOfNode?.[node] ?? 0);
  const left = [...new Set(owners)];
  const batch = { graphs: left.length, graphOfNode: owners.map((owner) => left.indexOf(owner)) };
  return {
    features: nodes.map((node) => graph.features[node]),
    source: source.map((node) => nodes.indexOf(node)),
    target: target.map((node) => nodes.indexOf(node)),
    ...(weight && { weight }),
    ...(edgeFeatures && { edgeFeatures }),
    ...(left.length > 1 && batch),
  };
}

export const splitBatch = (batch: PlainGraph): PlainGraph[] =>
  range(batch.graphs ?? 1)
    .map((part) => keepNodes(batch, (node) => (batch.graphOfNode?.[node] ?? 0) === part))
    .filter(({ features }) => features.length > 0);

export function joinGraphs(parts: readonly PlainGraph[]): PlainGraph {
  if (parts.length === 1) return parts[0];
  const graphOfNode = parts.flatMap(({ features }, part) => features.map(() => part));
  const ends = (side: "source" | "target"): number[] =>
    parts.flatMap((graph, part) => graph[side].map((node) => node + graphOfNode.indexOf(part)));
  const weight = parts.flatMap((part) => part.weight ?? part.source.map(() => 1));
  return {
    features: parts.flatMap((part) => part.features),
    source: ends("source"),
    target: ends("target"),
    ...(parts.some((part) => part.weight) && { weight }),
    ...edgeRows(parts[0], weight.length, () => parts.flatMap((part) => part.edgeFeatures!.values)),
    graphs: parts.length,
    graphOfNode,
  };
}

const counted = (count: number, noun: string): string =>
  `${count} ${noun}${count === 1 ? "" : "s"}`;

/** JSON without the digits that f32 adds to a short decimal. */
export const literal = (value: unknown): string =>
  JSON.stringify(value, (_, item) =>
    typeof item === "number" && !Number.isInteger(item) ? Number(item.toPrecision(7)) : item,
  ).replaceAll(",", ", ");

/** The sizes, and an object that can be pasted into `createGraph`. */
export function graphText(graph: PlainGraph): string {
  const sizes = `${counted(graph.features.length, "node")}, ${counted(graph.source.length, "edge")}`;
  const fields = Object.entries(graph).map(([name, value]) => `${name}: ${literal(value)}`);
  return `${sizes}\n{ ${fields.join(", ")} }`;
}
