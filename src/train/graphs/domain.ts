/** The domains of one graph and of a set of graphs. */
import type { Dataset } from "../../data/core/dataset.js";
import { HostRandom } from "../../data/core/host-random.js";
import { builtInDataset } from "../../data/generators/graphs.js";
import { canSplitEdges, EDGE_PROTOCOL } from "../../data/splits/edge-split.js";
import { checkGraph, type GraphArrays } from "../../graph/check-graph.js";
import { checkEdgeFeatures } from "../../graph/edge-data.js";
import { type Domain, PERCENT } from "../domains/domain.js";
import { GRAPH_TRAITS, isBatched, type Method, TRAITS } from "../method.js";
import { counting } from "../tasks/batches.js";
import { hasTruth } from "../tasks/metrics.js";
import { takesStructure } from "./fitted-structure.js";
import { commonProtocol, defaultTask } from "./protocol.js";
import { createGraphTask } from "./task.js";

const CHECKED_CLASSES = 3;

/** Random labels. Nothing is scored, so the test part is only there to make the split valid. */
function checkedDataset(isSet: boolean, arrays: GraphArrays, seed: number): Dataset {
  const { graphs, graphOfNode, ...edges } = checkGraph(arrays);
  const edgeFeatures = checkEdgeFeatures(arrays);
  const plain = { ...edges, weight: arrays.weight && edges.weight, edgeFeatures };
  const items = counting(isSet ? graphs : edges.features.rows);
  const random = new HostRandom(seed);
  const train = items.filter((item) => item % 4 !== 2);
  const validation = items.filter((item) => item % 4 === 2);
  return {
    kind: isSet ? "graphs" : "graph",
    name: "the generated input",
    format: "generated",
    notes: [],
    level: isSet ? "graph" : "node",
    graph: isSet ? { ...plain, graphs, graphOfNode } : plain,
    labels: items.map(() => random.below(CHECKED_CLASSES)),
    classes: CHECKED_CLASSES,
    splits: [{ train, validation, test: train }],
  };
}

const withoutLabels = (isScored: boolean): string =>
  isScored
    ? "The data has no labels, so edges are held out to score on. --no-eval trains on all edges."
    : "The data has no labels, so the result is not scored.";

export const graphDemo: Pick<Domain<Dataset>, "demoName" | "example"> = {
  demoName: "the built-in generated graph",
  example: () => builtInDataset(),
};

/** A method with `graphPerNode` takes one graph, but trains on batches as one on a set does. */
export function graphDomain(form: Method): Domain<Dataset> {
  const [isSet, batched] = [form.takes === "graphs", isBatched(form)];
  return {
    ...graphDemo,
    traits: batched ? GRAPH_TRAITS : [...TRAITS, "supervised"],
    scale: PERCENT,
    isWrappable: true,
    samplesNeighbours: !batched,
    takesStructure: (data, settings) => takesStructure(form, data, settings),
    checkedGraphs: {
      isSet,
      isBatched: batched,
      datasetOf: (arrays, seed) => checkedDataset(isSet, arrays, seed),
    },
    canScore: (data) =>
      defaultTask(form, data) === "link"
        ? canSplitEdges(data.graph, EDGE_PROTOCOL, data.types)
        : hasTruth(data),
    defaultTask: (data) => defaultTask(form, data),
    commonProtocol,
    scoringNote: (data, isScored) => (hasTruth(data) ? undefined : withoutLabels(isScored)),
    holdsOut: (task) => task === "link",
    createTask: (data, options, settings) => createGraphTask(form, data, options, settings),
  };
}
