/** The features of each node beside those of its surroundings, in few columns. */
import { warnUnknown } from "../../dsl/mistakes/unknown-options.js";
import type { Key } from "../../dsl/random.js";
import { normalize } from "../../dsl/rows.js";
import type { Tensor } from "../../dsl/tensor.js";
import { state } from "../../dsl/variable.js";
import { type Graph, meanWeights, propagate } from "../../graph/graph.js";
import { axis, lengthOf } from "../../ir/axis.js";
import { components } from "./components.js";
import { type Fitted, inverse, standardized } from "./fitted.js";
import { smoothed } from "./edges.js";

type Block = Fitted<Tensor<["node", "attribute"]>>;
type Blocks = Fitted<readonly Tensor<["node", "attribute"]>[]>;

/** Each column standardised, as it is and as its mean one and two hops away. */
function fewColumns(graph: Graph): Blocks {
  const walk = meanWeights(graph);
  const attribute = axis("attribute", lengthOf(graph.feature));
  const own: Block = standardized(graph.x.rename(graph.feature, attribute));
  const near = propagate(walk, own.value);
  const hops = [own, standardized(near), standardized(propagate(walk, near))];
  return {
    value: hops.map(({ value }) => value.div(Math.sqrt(lengthOf(attribute)))),
    modules: hops.map(({ modules }) => modules),
    updates: hops.flatMap(({ updates }) => updates),
  };
}

/** The surroundings weigh from this, where neighbours' features are unrelated, up to 1. */
const LEAST_WEIGHT = 0.3;
/** Linked nodes of citation and co-purchase graphs correlate at least this much. */
const ALIKE = 0.25;

/** The leading components, as they are and smoothed. Counts stay sparse. */
function manyColumns(graph: Graph, width: number, areCounts: boolean, key: Key): Blocks {
  const scaled = areCounts
    ? { value: normalize(graph.x), modules: {}, updates: [] }
    : standardized(graph.x);
  const reduced = components(scaled.value, axis("attribute", width), key);
  const [mean, scale] = [state([reduced.value.axes[1]], 0), state([], 1)];
  const centred = reduced.value.sub(mean);
  const own = centred.mul(scale);
  const likeness = own
    .mul(propagate(meanWeights(graph), own))
    .sum(1)
    .mean();
  const weight = state([], 1);
  return {
    value: [own, smoothed(graph, own, 3).mul(weight)],
    modules: { scaled: scaled.modules, reduced: reduced.modules, mean, scale, weight },
    updates: [
      ...scaled.updates,
      ...reduced.updates,
      mean.becomes(reduced.value.mean(0)),
      scale.becomes(inverse(centred.square().sum(1).mean().sqrt())),
      weight.becomes(likeness.div(ALIKE).clamp(LEAST_WEIGHT, 1)),
    ],
  };
}

/** Blocks of at most `width` columns in all, whose rows are about 1 long. The node's own is first. */
export function smoothedFeatures(
  graph: Graph,
  key: Key,
  options: { width: number; areCounts: boolean },
): Blocks {
  warnUnknown("smoothedFeatures", options, ["width", "areCounts"]);
  const { width, areCounts } = options;
  if (3 * lengthOf(graph.feature) <= width) return fewColumns(graph);
  return manyColumns(graph, Math.min(width >> 1, lengthOf(graph.feature)), areCounts, key);
}
