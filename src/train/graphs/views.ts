/** From a data set to the batches that a method trains on and those that it is tested on. */
import type { Dataset } from "../../data/core/dataset.js";
import { HostRandom } from "../../data/core/host-random.js";
import { datasetWithEdges } from "../../data/features/structural-features.js";
import { corruptDataset, corruptsGraph } from "../../data/splits/corruption.js";
import { ArcgradError } from "../../ir/errors.js";
import { isBatched, type Method } from "../method.js";
import type { Defaults, OptionsOf } from "../options.js";
import type { TaskSettings } from "../tasks/settings.js";
import { type Batches, miniBatches, wholeGraph } from "./batches.js";
import type { Protocol } from "./protocol.js";

export interface View {
  /** The data before `graphPerNode`, where the method has that. */
  readonly given: Dataset;
  readonly dataset: Dataset;
  readonly batches: Batches;
}

const GRAPH_STREAM = -(2 ** 33);

function asSet(form: Method, dataset: Dataset, options: OptionsOf<Defaults>): Dataset {
  const graph = form.graphPerNode?.(dataset.graph, options);
  if (!graph) return dataset;
  const nodes = dataset.graph.features.rows;
  if (graph.graphs === nodes) return { ...dataset, kind: "graphs", level: "graph", graph };
  throw new ArcgradError(
    `graphPerNode gave ${graph.graphs} graphs. Give one for each of ${nodes} nodes.`,
  );
}

export function createViews(
  form: Method,
  whole: Dataset,
  { edges, supervision }: Protocol,
  options: OptionsOf<Defaults>,
  { seed = 0, corrupt = {} }: TaskSettings,
): { training: View; testing: View } {
  if (corrupt.extraEdges && (edges || whole.kind === "graphs")) {
    throw new ArcgradError("Extra edges need one graph, and the task node or cluster.");
  }
  const trained = form.supervised ? supervision?.().split.train : undefined;
  const viewOf = (given: Dataset): View => {
    if (!isBatched(form)) return { given, dataset: given, batches: wholeGraph(given.graph) };
    const dataset = asSet(form, given, options);
    return { given, dataset, batches: miniBatches(dataset, options.batchSize, seed, trained) };
  };
  const clean = edges ? datasetWithEdges(whole, edges.train) : whole;
  const random = new HostRandom(seed + GRAPH_STREAM);
  const testing = viewOf(corruptsGraph(corrupt) ? corruptDataset(clean, corrupt, random) : clean);
  return { training: corrupt.evasion ? viewOf(clean) : testing, testing };
}
