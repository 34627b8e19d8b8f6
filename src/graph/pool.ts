import { described } from "../dsl/checks.js";
import type { Tensor } from "../dsl/tensor.js";
import type { Names } from "../dsl/types.js";
import { fail } from "../ir/origin.js";
import type { Graph } from "./graph.js";

/** How the rows of a graph's nodes become one. */
export type Pooling = "sum" | "mean" | "max";

/** One row for each graph of a batch, from the rows of its nodes. An empty graph gets zeros. */
export function pool<R extends Names>(
  { graphOfNode }: Graph,
  h: Tensor<["node", ...R]>,
  pooling: Pooling = "sum",
): Tensor<["graph", ...R]> {
  if (pooling === "sum") return h.sumBy(graphOfNode);
  if (pooling === "mean") return h.meanBy(graphOfNode);
  if (pooling === "max") return h.maxBy(graphOfNode);
  return fail("pool", `${described(pooling)} is none of: sum, mean, max`);
}
