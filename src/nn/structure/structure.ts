/** Features of nodes from the edges alone, in time linear in their number. */
import type { Key } from "../../dsl/random.js";
import type { Tensor } from "../../dsl/tensor.js";
import type { Modules } from "../../dsl/tree.js";
import type { Scalar } from "../../dsl/types.js";
import { requireKnown, requireWithin } from "../../dsl/checks.js";
import type { Graph } from "../../graph/graph.js";
import { axis } from "../../ir/axis.js";
import type { TrainingStep } from "../training/minimize.js";
import { edgeCount, reversed, undirected } from "./edges.js";
import type { Fitted } from "./fitted.js";
import { positions } from "./positions.js";
import { type EdgeTraits, roles } from "./roles.js";

/** The settings of `graphStructure`. */
export interface StructureOptions extends Partial<EdgeTraits> {
  /** The columns of a position. Default 128. */
  readonly width?: number;
  /** The groups that walks are counted into. Time and memory grow in proportion. Default 256. */
  readonly groups?: number;
  /** The longest walk. Default 5. */
  readonly window?: number;
}

/** What `graphStructure` gives. */
export interface Structure extends Fitted<{
  positions: Tensor<["node", "position"]>;
  roles: Tensor<["node", "role"]>;
}> {
  /** The logarithms of each node's numbers of outgoing and of incoming edges. */
  readonly popularity: { asSource: Tensor<["node"]>; asTarget: Tensor<["node"]> };
  /** The step of a phase that forms the groups. Three steps are enough. The updates come after it. */
  regroup(key: Key): TrainingStep;
  /** For the member of that name in a model. */
  readonly nodeTables: Modules;
  /** The share of the walks' statistics that the positions leave out. */
  readonly lost: Scalar;
}

/** How many steps of `regroup` settle the groups. */
export const REGROUPINGS = 3;

/** Beside positions of length 1, roles of this size neither drown them nor are drowned. */
const ROLE_WEIGHT = 0.4;

/** Each node's position, which it shares with nodes nearby, and its role, which follows its degrees. */
export function graphStructure(graph: Graph, key: Key, options: StructureOptions = {}): Structure {
  requireKnown("graphStructure", options, ["width", "groups", "window", "directed", "weighted"]);
  const { width = 128, groups = 256, window = 5, directed = false, weighted = false } = options;
  requireWithin("graphStructure", { width, groups, window }, { from: 1, whole: true });
  const twoWay = directed ? undirected(graph) : graph;
  const where = positions(twoWay, axis("position", width), key, { groups, window });
  const what = roles(graph, twoWay, { directed, weighted });
  return {
    value: { positions: where.value, roles: what.value.mul(ROLE_WEIGHT) },
    modules: { positions: where.modules, roles: what.modules },
    updates: [...where.updates, ...what.updates],
    popularity: {
      asSource: edgeCount(reversed(graph)).log1p(),
      asTarget: edgeCount(graph).log1p(),
    },
    regroup: where.regroup,
    nodeTables: where.nodeTables,
    lost: where.lost,
  };
}
