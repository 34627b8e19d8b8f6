import { countingIds, type ImageSet } from "../core/dataset.js";
import type { DataKind } from "./kind.js";
import { byLabel, standInLabels } from "./labelled.js";

export const imageSet: DataKind<ImageSet> = {
  example: "MNIST",
  counts({ format, count, height, width, channels, classes }) {
    return { format, images: count, height, width, channels, classes };
  },
  summary: ({ count, height, width }) => `${count} images of ${height} × ${width}`,
  storedSplits: ({ splits }) => splits.length,
  ids: ({ count }) => countingIds(count),
  parts({ height, width, channels, pixels, labels, classes, splits }) {
    return { images: { height, width, channels, pixels }, labels: { labels, classes }, splits };
  },
  withStandInLabels: (data, classes) => ({ ...data, ...standInLabels(data.count, classes) }),
  supervision: (data) => data,
  colouring: byLabel,
};
