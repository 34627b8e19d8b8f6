import { chooseColumns } from "./columns/choose-columns.js";
import { labelsFromColumns, type Supervision } from "./columns/column-labels.js";
import { leakWarnings } from "./columns/label-columns.js";
import { buildEdgeFeatures, optionsForNodes } from "../features/edge-features.js";
import { carrying } from "../../graph/edge-data.js";
import { buildFeatures } from "../features/node-features.js";
import { type Dataset, UNLABELLED } from "../core/dataset.js";
import { cleanEdges, edgeWarnings } from "./clean-edges.js";
import { columnRolesOf } from "./column-roles.js";
import { fileError, invalid, quoteAll } from "../files/file-error.js";
import { type ColumnOptions, NO_COLUMN } from "./load-options.js";
import type { StoredData } from "./stored-data.js";
import { assembleTyped, withEdgeTypes } from "./typed/assemble-typed.js";

/** `parts` are the nodes of a typed graph by type, where files have been joined to them. */
export function assembleDataset(
  place: string,
  stored: StoredData,
  options: ColumnOptions,
  parts?: StoredData[],
): Dataset {
  const { nodes, nodeTypes, edgeTypes, batch } = stored;
  if (nodes === 0) throw invalid(place, "the graph has no nodes");
  if (nodeTypes && !batch) {
    return assembleTyped(place, stored, options, assembleGraph.bind(undefined, place), parts);
  }
  const { featureSchema } = options;
  if (featureSchema?.types?.nodes.length) {
    const names = quoteAll(featureSchema.types.nodes.map(({ name }) => name));
    const cause = `its nodes have no types, but those of the earlier data had ${names}`;
    throw fileError(place, cause, "Read it with --relation FROM:TO=FILE, or with --bipartite");
  }
  const dataset = assembleGraph(place, stored, options);
  const isTyped = edgeTypes && !batch && (!featureSchema || featureSchema.types);
  return isTyped ? withEdgeTypes(dataset, stored, options) : dataset;
}

/** The steps that all graph formats share, each with a note when it changes something. */
function assembleGraph(
  place: string,
  stored: StoredData,
  given: ColumnOptions,
  ofOtherTypes = 0,
): Dataset {
  const options = optionsForNodes(stored, given);
  const { name, format, nodes, nodeIds, graphIds, batch, splits } = stored;
  const notes = [...stored.notes];
  const edges = cleanEdges(place, stored, options, notes);

  // The columns describe nodes, so in a set of graphs none of them is the label.
  const columnOptions = batch ? { ...options, labelColumn: NO_COLUMN } : options;
  const chosen = chooseColumns(place, stored.columns ?? [], columnOptions, notes);
  let supervision: Supervision = options.labelColumn === NO_COLUMN ? {} : stored;
  const warnings = [...(stored.warnings ?? []), ...leakWarnings(chosen)];
  if (chosen.labels.length > 0) {
    supervision = labelsFromColumns(chosen.labels, nodes, { notes, warnings }, options);
  }
  const { labelling, targets, labelSets } = supervision;
  const gaps = labelling?.labels.filter((label) => label === UNLABELLED).length ?? 0;
  const unlabelled = gaps - ofOtherTypes;
  if (unlabelled > 0) notes.push(`${batch ? "Graphs" : "Nodes"} without a label: ${unlabelled}.`);
  if (
    !labelling &&
    !targets &&
    !labelSets &&
    !batch &&
    chosen.features.length > 0 &&
    !options.labelColumn
  ) {
    notes.push("No column was taken as the label. --label-column picks one.");
  }

  if (options.featureColumns && stored.features) {
    notes.push("The stored features were left out, since --feature-columns names the only ones.");
  }

  const { features, featureSchema } = buildFeatures(
    {
      place,
      stored: options.featureColumns ? undefined : stored.features,
      columns: chosen.features,
      graph: { nodes, nodeIds, graphOfNode: batch?.graphOfNode, ...edges },
      // A position within one small graph says nothing that carries over to the next.
      recipe: batch ? "degree" : "degree-and-position",
    },
    options,
    notes,
  );

  const ofEdges = buildEdgeFeatures(place, stored, edges, given, notes);

  warnings.push(
    ...edgeWarnings(nodes, edges, Boolean(options.directed && featureSchema.structural)),
  );
  return {
    kind: batch ? "graphs" : "graph",
    name,
    format,
    graph: carrying({ features, ...edges, ...batch }, ofEdges?.features),
    level: batch ? "graph" : "node",
    nodeIds,
    graphIds,
    labels: labelling?.labels,
    classes: labelling?.classes ?? labelSets?.names.length ?? 0,
    classNames: labelling?.classNames ?? labelSets?.names,
    targets,
    labelSets: labelSets?.marks,
    featureSchema: ofEdges ? { ...featureSchema, edges: ofEdges.schema } : featureSchema,
    splits,
    columnRoles: columnRolesOf(stored, chosen),
    notes,
    warnings,
  };
}
