/** Tells counts, of which only a row's proportions matter, from measurements. */
import type { Matrix } from "../../graph/graph-data.js";
import type { Dataset } from "../core/dataset.js";
import { forEachEntry } from "../core/matrices.js";
import { widthOf } from "./feature-schema.js";
import { structuralColumns } from "./structural-features.js";

/** A vocabulary has at least this many words, and a row uses at most this share of them. */
const [LEAST_WORDS, MOST_FILLED] = [16, 0.5];
/** A column with a value in this share of the rows may be like a measurement. */
const NEARLY_ALL = 0.9;
/** The share of all counts that such columns may hold, as the commonest words of a text do. */
const MOST_IN_COMMON_WORDS = 0.5;
/** Proportions that were written with three digits sum to 1 about this closely. */
const ROUNDING = 0.01;

/**
 * Whether dividing each row of features by its sum keeps their meaning. It does for bags of words,
 * weighted or not, for proportions and for one-hot codes. It does not for ordinary numeric columns.
 */
export function holdsCounts(dataset: Pick<Dataset, "graph" | "featureSchema">): boolean {
  const { graph, featureSchema } = dataset;
  const own = graph.features.columns - structuralColumns(dataset);
  // Positions are signed and already of a size that trains well. At a tenth of it a GCN underfits.
  if (own === 0) return featureSchema?.structural === "degree";

  const { stored = 0, columns = [] } = featureSchema ?? {};
  const numbers = columns.filter(({ type }) => type === "number").length;
  if (numbers > 0 && (stored > 0 || numbers < columns.length)) return false;
  const categories = columns.reduce((total, feature) => total + widthOf(feature), 0) - numbers;
  if (categories === own) return true;
  return own > 1 && looksCounted(graph.features, own);
}

function looksCounted(features: Matrix, width: number): boolean {
  const rowSums = new Float64Array(features.rows);
  const columns = Array.from({ length: width }, () => ({ filled: 0, sum: 0, isFlag: true }));
  let isSigned = false;
  forEachEntry(features, (row, position, value) => {
    if (position >= width || value === 0) return;
    const column = columns[position];
    rowSums[row] += value;
    column.filled++;
    column.sum += value;
    column.isFlag &&= value === 1;
    isSigned ||= value < 0;
  });
  if (isSigned) return false;

  const sums = rowSums.filter((sum) => sum > 0);
  const areFlags = columns.every(({ isFlag }) => isFlag);
  const areProportions = sums.every((sum) => Math.abs(sum - 1) <= ROUNDING);
  if (areProportions || (areFlags && sums.every((sum) => sum === sums[0]))) return true;
  if (width < LEAST_WORDS) return false;
  if (areFlags) return true;

  const total = (chosen: typeof columns, key: "filled" | "sum") =>
    chosen.reduce((sum, column) => sum + column[key], 0);
  const isCommon = ({ filled }: (typeof columns)[number]) => filled >= NEARLY_ALL * sums.length;
  const common = columns.filter(isCommon);
  const areMeasurementsAndFlags = columns.every((column) => column.isFlag || isCommon(column));
  return (
    !areMeasurementsAndFlags &&
    total(columns, "filled") <= MOST_FILLED * sums.length * width &&
    total(common, "sum") <= MOST_IN_COMMON_WORDS * total(columns, "sum")
  );
}
