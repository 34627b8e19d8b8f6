/** What colours the map of a run: labels, or else real targets, or else the degree. */
import { countingIds, type LoadedData } from "../data/core/dataset.js";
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

function groupsOfAll(data: LoadedData): Groups | undefined {
  if (data.kind === "interactions") {
    const lengths = Float32Array.from(data.userIds, (_, k) => data.start[k + 1] - data.start[k]);
    return byRange("interactions", lengths);
  }
  const { labels, classes, classNames = countingIds(classes) } = data;
  if (labels) return { title: "label", names: classNames, of: labels };
  if (data.kind === "images") return undefined;
  if (data.targets) return byRange("target", data.targets);
  if (data.kind === "graphs") return undefined;
  const degrees = new Float32Array(data.graph.features.rows);
  for (const node of data.graph.target) degrees[node]++;
  return byRange("degree", degrees);
}

/** `ids` name the rows, which a task may have for some of the images or users only. */
export function groupsOf(data: LoadedData, ids: readonly string[]): Groups | undefined {
  const groups = groupsOfAll(data);
  if (!groups || "graph" in data) return groups;
  const all = data.kind === "images" ? countingIds(data.count) : data.userIds;
  const groupOfId = new Map(all.map((id, item) => [id, groups.of[item]]));
  return { ...groups, of: Int32Array.from(ids, (id) => groupOfId.get(id) ?? -1) };
}
