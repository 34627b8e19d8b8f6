import type { Matrix } from "../../graph/graph-data.js";
import type { Column } from "./columns/column.js";
import type { Supervision } from "./columns/column-labels.js";
import type { ColumnRole } from "../core/column-role.js";
import type { Split } from "../core/dataset.js";
import type { EdgeList } from "../core/edges.js";

/** Which of a few named types each node or each edge has. */
export interface Typing {
  readonly names: readonly string[];
  /** Positions in `names`. */
  readonly of: Int32Array;
}

/** The graph that a reader found, with every index checked. The edges are as the files list them. */
export interface StoredData extends Supervision {
  readonly name: string;
  readonly format: string;
  readonly nodes: number;
  readonly nodeIds?: readonly string[];
  /** The nodes are known only as ends of edges, so a table may add to them and set their order. */
  readonly nodesFromEdges?: boolean;
  /** Present where the nodes are different kinds of thing. An id may then occur once in each. */
  readonly nodeTypes?: Typing;
  readonly edges: EdgeList;
  readonly edgeTypes?: Typing;
  /** Ready-made features, with a row for each of `edges`. */
  readonly edgeFeatures?: Matrix;
  /** Attributes that are to become features, with a cell for each of `edges`. */
  readonly edgeColumns?: readonly Column[];
  /** The file says that the order of an edge's ends means nothing. */
  readonly isUndirected?: boolean;
  /** Ready-made features, which are used as they are. */
  readonly features?: Matrix;
  /** Attributes of the nodes, not yet sorted into labels and features. */
  readonly columns?: readonly Column[];
  /** Present when the data is a set of graphs, in which case the labels belong to graphs. */
  readonly batch?: { readonly graphs: number; readonly graphOfNode: Int32Array };
  readonly graphIds?: readonly string[];
  /** For `info`. Those of `columns` are added once they are sorted, so a reader lists the others. */
  readonly columnRoles?: readonly ColumnRole[];
  readonly splits: readonly Split[];
  readonly notes: readonly string[];
  readonly warnings?: readonly string[];
}
