/** One graph, and a set of graphs. */
import type { BatchData } from "../../graph/graph-data.js";
import { countingIds, type Dataset, describeDataset, idsOf, UNLABELLED } from "../core/dataset.js";
import { describeTypes } from "../core/graph-types.js";
import { categoryGaps } from "../features/category-gaps.js";
import { edgeMisfit } from "../features/edge-misfit.js";
import { holdsCounts } from "../features/holds-counts.js";
import { withFeatureSchema } from "../features/schema-versions.js";
import type { Colouring, DataKind } from "./kind.js";
import { byLabel, standInLabels } from "./labelled.js";

const byTarget = ({ targets }: Dataset): Colouring | undefined =>
  targets && { title: "target", values: targets };

/** The nodes of a type without labels make a group of their own. */
function byType(data: Dataset): Colouring | undefined {
  const { types, labels, classes, classNames = countingIds(classes) } = data;
  if (!types || types.nodes.length < 2 || (data.targets && !labels)) return undefined;
  const of = labels?.slice() ?? new Int32Array(data.graph.features.rows);
  const names = labels ? [...classNames] : [];
  for (const { name, first, count } of types.nodes) {
    if (labels?.subarray(first, first + count).some((label) => label !== UNLABELLED)) continue;
    of.fill(names.push(name) - 1, first, first + count);
  }
  return { title: labels ? "label or type" : "type", names, of };
}

function byDegree({ graph }: Dataset): Colouring {
  const degrees = new Float32Array(graph.features.rows);
  for (const node of graph.target) degrees[node]++;
  return { title: "degree", values: degrees };
}

const shared: Omit<DataKind<Dataset>, "example" | "colouring"> = {
  counts: (data) => ({ ...describeDataset(data) }),
  summary(data) {
    const { graphs, nodes, edges, features } = describeDataset(data);
    return `${graphs > 1 ? `${graphs} graphs, ` : ""}${nodes} nodes, ${edges} edges, ${features} features`;
  },
  storedSplits: ({ splits }) => splits.length,
  ids: idsOf,
  parts({ graph, labels, classes, targets, labelSets, splits, nodeIds, graphIds, types }) {
    const { features, source, target, weight, graphs, graphOfNode }: Partial<BatchData> = graph;
    const edges = { source, target, weight, graphs, graphOfNode };
    const ids = { nodeIds, graphIds };
    const truth = { labels, classes: labelSets ? 0 : classes, targets };
    const ofEdges = graph.edgeFeatures && { "edge features": graph.edgeFeatures };
    const typed = types && {
      types: types.nodes,
      relations: types.relations.filter(({ source }) => source.length > 0),
    };
    const later = { ...(labelSets && { labelSets }), ...ofEdges, ...typed };
    return { edges, features, labels: truth, splits, ids, ...later };
  },
  misfit({ graph: { features, edgeFeatures } }, trained) {
    const { counts } = trained;
    if (features.columns === counts.features) return edgeMisfit(edgeFeatures, trained);
    const wayOut = "Read it with loadDataFor(run, path)";
    return { was: `${counts.features} features`, is: `has ${features.columns}`, wayOut };
  },
  withStandInLabels(data, classes) {
    const { graph } = data;
    const count = "graphs" in graph ? graph.graphs : graph.features.rows;
    return { ...data, ...standInLabels(count, classes) };
  },
  withClassesOnly: (data) =>
    (data.targets ?? data.labelSets) && { ...data, targets: undefined, labelSets: undefined },
  supervision: (data) => data,
  holdsCounts,
  features: (data) => ({
    featureSchema: data.featureSchema,
    categoryGaps: categoryGaps(data),
    nodeTypes: data.types?.nodes.map(({ name, first, count }) => ({ name, first, count })),
  }),
  withSchema: withFeatureSchema,
};

export const oneGraph: DataKind<Dataset> = {
  ...shared,
  example: "Cora",
  graphOfItems: ({ graph }) => graph,
  colouring: (data) => byType(data) ?? byLabel(data) ?? byTarget(data) ?? byDegree(data),
  details: ({ types }) => types && describeTypes(types),
  positionIds: (data) => ({ ids: idsOf(data), areStored: data.nodeIds !== undefined }),
};

export const graphSet: DataKind<Dataset> = {
  ...shared,
  example: "MUTAG",
  colouring: (data) => byLabel(data) ?? byTarget(data),
};
