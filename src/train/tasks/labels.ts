import type { Split } from "../../data/core/dataset.js";
import { type Assignment, index, tensor } from "../../dsl/variable.js";
import { type Axis, axis } from "../../ir/axis.js";
import type { Node } from "../../ir/node.js";
import type { Item, Labels } from "../context.js";

export interface LabelInputs {
  readonly labels: Labels<Item>;
  /** Puts the labels of other items in the tensors. */
  assign(items: Int32Array): Assignment[];
}

const labelInputs = new WeakSet<Node>();

export const isLabelInput = (leaf: Node): boolean => labelInputs.has(leaf);

/** The training and validation labels as tensors. Test labels are left out, so none can leak. */
export function visibleLabels(
  item: Axis<Item>,
  { labels, classes: count, split }: { labels: Int32Array; classes: number; split: Split },
  firstItems: Int32Array,
): LabelInputs {
  const visible = new Int32Array(labels.length).fill(-1);
  const masks = [split.train, split.validation].map((items) => {
    const mask = new Int32Array(labels.length);
    for (const each of items) [mask[each], visible[each]] = [1, labels[each]];
    return mask;
  });
  const columns = [visible.map((label) => Math.max(0, label)), ...masks];
  const valuesFor = (items: Int32Array) => columns.map((all) => items.map((each) => all[each]));

  const classes = axis("class", count);
  const [firstLabels, ...firstMasks] = valuesFor(firstItems);
  const of = index(firstLabels, [item], classes, { label: "labels" });
  const [train, validation] = firstMasks.map((mask) =>
    tensor(mask, [item], { dtype: "bool", label: "split" }),
  );
  for (const { node } of [of, train, validation]) labelInputs.add(node);
  const host = { of: visible, train: split.train.slice(), validation: split.validation.slice() };
  return {
    labels: { classes, of, train, validation, host },
    assign: (items) =>
      valuesFor(items).map((values, k) => [of, train, validation][k].assign(values)),
  };
}
