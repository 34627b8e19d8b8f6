import type { DenseMatrix } from "../../graph/graph-data.js";
import { quoteAll } from "../files/file-error.js";
import type { Misfit, TrainedOn } from "../kinds/kind.js";

/** Why a run's model cannot take these edge features, if it reads any and cannot. */
export function edgeMisfit(rows: DenseMatrix | undefined, trained: TrainedOn): Misfit | undefined {
  const { counts, featureSchema, readsEdgeFeatures } = trained;
  if (!readsEdgeFeatures || rows?.columns === counts.edgeFeatures) return undefined;
  const names = featureSchema?.edges?.columns.map(({ name }) => name) ?? [];
  const origin = names.length > 0 ? `, made from ${quoteAll(names)}` : "";
  return {
    was: `${counts.edgeFeatures} edge features${origin}`,
    is: `has ${rows?.columns ?? "none"}`,
    wayOut: rows
      ? "Read it with loadDataFor(run, path)"
      : "Give its edges the same attributes; arcgrad info tells which it has",
  };
}
