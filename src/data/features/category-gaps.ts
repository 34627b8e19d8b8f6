import type { Dataset } from "../core/dataset.js";
import { widthOf } from "./feature-schema.js";
import { isSparse } from "../../graph/graph-data.js";

/** For each column of categories in which some rows have none of the schema's, the share of those rows. */
export function categoryGaps({
  graph: { features },
  featureSchema,
}: Dataset): Record<string, number> {
  if (!featureSchema?.columns.some(({ type }) => type === "category")) return {};
  const { rows, columns, values } = features;
  const filled = new Float64Array(columns);
  values.forEach((value, at) => {
    if (value !== 0) filled[isSparse(features) ? features.column[at] : at % columns]++;
  });
  let end = featureSchema.stored;
  const gaps = featureSchema.columns.flatMap((feature) => {
    const own = filled.subarray(end, (end += widthOf(feature)));
    const share = 1 - own.reduce((sum, count) => sum + count, 0) / rows;
    return feature.type === "category" && share > 0 ? [[feature.name, share]] : [];
  });
  return Object.fromEntries(gaps);
}
