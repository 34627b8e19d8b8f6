/** What the kinds of data with classes share. */
import { countingIds, type Labelled } from "../core/dataset.js";
import type { Colouring } from "./kind.js";

export function standInLabels(count: number, classes: number): Labelled {
  if (!classes) return { labels: undefined, classes: 0, splits: [] };
  const items = new Int32Array(count).map((_, item) => item);
  const splits = [{ train: items, validation: items, test: items }];
  return { labels: items.map((item) => item % classes), classes, splits };
}

export const byLabel = ({ labels, classes, classNames }: Labelled): Colouring | undefined =>
  labels && { title: "label", names: classNames ?? countingIds(classes), of: labels };
