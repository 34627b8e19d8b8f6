import fc from "fast-check";
import { readsEdgeFeatures } from "../graph/edge-features.js";
import { domainOf } from "../train/domains/domain-of.js";
import type { Method } from "../train/method.js";
import { prepare, type TrainSettings } from "../train/prepare.js";
import { batches } from "./arbitraries/graphs.js";

const WIDTH = 2;

/** How many edge features the generated graphs need: none, unless the method reads them when it can. */
export function edgeWidthFor(form: Method, settings: TrainSettings, features?: number): number {
  const { checkedGraphs } = domainOf(form);
  if (!checkedGraphs) return 0;
  const maxGraphs = checkedGraphs.isSet ? 4 : 1;
  const roomy = batches({ features, edgeFeatures: WIDTH, minNodes: 12, maxGraphs });
  const [arrays] = fc.sample(roomy, { seed: 0, numRuns: 1 });
  try {
    const data = checkedGraphs.datasetOf(arrays, 0);
    const { task, instance } = prepare(form, data, { ...settings, evaluate: false });
    return readsEdgeFeatures(instance.roots, task.graph) ? WIDTH : 0;
  } catch {
    // The checks will meet this fault and report it, which a lack of edge features must not hide.
    return WIDTH;
  }
}
