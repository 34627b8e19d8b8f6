import type { Dataset, Split } from "../data/dataset.js";
import { index, tensor } from "../dsl/variable.js";
import type { Graph } from "../graph/graph.js";
import { axis } from "../ir/axis.js";
import type { Labels } from "./method.js";

/** The training and validation labels as tensors. Test labels are left out, so none can leak. */
export function visibleLabels({ node }: Graph, dataset: Dataset, split: Split): Labels {
  const labels = dataset.labels!;
  const visible = new Int32Array(labels.length);
  const [train, validation] = [split.train, split.validation].map((items) => {
    const mask = new Int32Array(labels.length);
    for (const item of items) [mask[item], visible[item]] = [1, labels[item]];
    return tensor(mask, [node], { dtype: "bool", label: "split" });
  });
  const classes = axis("class", dataset.classes);
  return { classes, of: index(visible, [node], classes, { label: "labels" }), train, validation };
}
