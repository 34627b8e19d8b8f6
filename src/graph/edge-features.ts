/** The features of edges as a tensor, and whether they are still those of a graph's edges. */
import { Tensor } from "../dsl/tensor.js";
import type { Index } from "../dsl/types.js";
import type { Axis } from "../ir/axis.js";
import type { Node } from "../ir/node.js";
import { fail } from "../ir/origin.js";
import { leavesOf } from "../ir/traverse.js";

type Rows = Tensor<["edge", "edgeFeature"]>;

/** The members of a `Graph` that matter here. */
interface Edges {
  readonly edge: Axis<"edge">;
  readonly source: Index<["edge"], "node">;
  readonly target: Index<["edge"], "node">;
  readonly edgeFeatures?: Rows;
}

/** The sources and targets that rows were made for. Reversing the edges keeps their rows. */
const madeFor = new WeakMap<Rows, readonly Node[]>();

/** The members that give `rows` to these edges, and to no others of the same number. */
export function edgeMembers({ source, target }: Pick<Edges, "source" | "target">, rows: Rows) {
  const edgeFeatures: Rows = new Tensor(rows.node);
  madeFor.set(edgeFeatures, [source.node, target.node]);
  return { edgeFeature: rows.axes[1], edgeFeatures };
}

/** The graph's edge features, unless it has none or has been given other edges since. */
export function currentEdgeFeatures(graph: Edges): Rows | undefined {
  const { edge, source, target, edgeFeatures: rows } = graph;
  if (!(rows instanceof Tensor) || rows.axes.length !== 2 || rows.axes[0] !== edge)
    return undefined;
  const ends = madeFor.get(rows) ?? [];
  return ends.every((end) => end === source.node || end === target.node) ? rows : undefined;
}

export const readsEdgeFeatures = (roots: readonly Node[], graph?: Edges): boolean =>
  leavesOf(roots).some((leaf) => leaf === graph?.edgeFeatures?.node);

export const NO_EDGE_FEATURES =
  "the graph has no edge features. Bonds, a TU folder's edge labels, edge_attr and further columns " +
  "of an edge table give them, and arcgrad info counts them. In code, name edgeFeatures among the " +
  "arrays, since { ...data } leaves them out. Or choose a layer that needs none";

export function requireEdgeFeatures(operation: string, graph: Edges): Rows {
  if (!graph.edgeFeatures) fail(operation, NO_EDGE_FEATURES);
  return (
    currentEdgeFeatures(graph) ??
    fail(
      operation,
      `the graph was given other edges than its edge features ${graph.edgeFeatures} belong to; ` +
        "give it a row for each with withEdgeFeatures(graph, rows)",
    )
  );
}
