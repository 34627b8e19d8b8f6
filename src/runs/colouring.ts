/** The groups that colour the map of a run. */
import type { LoadedData } from "../data/core/dataset.js";
import { kindOf } from "../data/kinds/kinds.js";
import { short } from "../report/html.js";
import type { Groups } from "../report/map-chart.js";

const RANGES = 6;

/** Ranges that hold about as many items each. Equal values stay together, and NaN is in none. */
function byRange(title: string, values: Float32Array): Groups {
  const sorted = values.filter((value) => !Number.isNaN(value)).sort();
  const quantile = (k: number) => sorted[Math.floor((k * sorted.length) / RANGES)];
  const starts = [...new Set(Array.from({ length: RANGES }, (_, k) => quantile(k)))];
  const names = starts.map((start, k) => {
    const end = sorted.findLast((value) => value < (starts[k + 1] ?? Infinity)) ?? start;
    return end > start ? `${short(start, 3)} to ${short(end, 3)}` : short(start ?? 0, 3);
  });
  const of = Int32Array.from(values, (value) => starts.findLastIndex((start) => start <= value));
  return { title, names, of, ordered: true };
}

/** `ids` name the rows, which a task may have for some of the items only. */
export function groupsOf(data: LoadedData, ids: readonly string[]): Groups | undefined {
  const kind = kindOf(data);
  const colouring = kind.colouring(data);
  if (!colouring) return undefined;
  const groups = "values" in colouring ? byRange(colouring.title, colouring.values) : colouring;
  const all = kind.ids(data);
  // Ids may repeat, as the molecules of a table do, so the position decides where it can.
  if (all.length === ids.length && all.every((id, item) => id === ids[item])) return groups;
  const groupOfId = new Map(all.map((id, item) => [id, groups.of[item]]));
  return { ...groups, of: Int32Array.from(ids, (id) => groupOfId.get(id) ?? -1) };
}
