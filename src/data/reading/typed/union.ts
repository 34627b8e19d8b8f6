/** From the types of node, each with its own features, to one graph with one matrix. */
import type { Matrix } from "../../../graph/graph-data.js";
import { countingIds, UNLABELLED } from "../../core/dataset.js";
import { type NodeTypeData, qualifiedId, typeOfNode } from "../../core/graph-types.js";
import { denseIfMostlyFilled, forEachEntry, SparseBuilder } from "../../core/matrices.js";
import { fileError, quoteAll } from "../../files/file-error.js";
import type { Supervision } from "../columns/column-labels.js";
import type { ColumnOptions } from "../load-options.js";
import { NodeIndex } from "../node-index.js";
import type { StoredData } from "../stored-data.js";
import { type DescribedType, describeTypesOf, isSupervised } from "./type-features.js";
import type { TypesSchema } from "../../features/feature-schema.js";

export interface Union {
  readonly stored: StoredData;
  readonly types: readonly NodeTypeData[];
  readonly schema: Omit<TypesSchema, "relations">;
}

function inEarlierOrder(place: string, parts: readonly StoredData[], options: ColumnOptions) {
  if (!options.featureSchema) return parts;
  const names = parts.map(({ name }) => name);
  const earlier = options.featureSchema.types?.nodes.map(({ name }) => name) ?? [];
  if (earlier.length === names.length && earlier.every((name) => names.includes(name))) {
    return earlier.map((name) => parts[names.indexOf(name)]);
  }
  const had = earlier.length > 0 ? quoteAll(earlier) : "none";
  throw fileError(
    place,
    `it has the types of node ${quoteAll(names)}, but the earlier data had ${had}`,
    "Read it as that was read, or train on this data",
  );
}

/** Where any type has features, one that has none gets a single column, which marks its nodes. */
function layOut(parts: readonly StoredData[], described: readonly DescribedType[]) {
  const marks = described.some(({ features }) => features) ? 1 : 0;
  let [nodes, width] = [0, 0];
  const types = parts.map(({ name, nodes: count }, k): NodeTypeData => {
    const features = described[k].features?.columns ?? 0;
    const type = { name, first: nodes, count, firstFeature: width, features };
    nodes += count;
    width += features || marks;
    return type;
  });
  return { types, nodes, width };
}

function blockDiagonal(
  { types, nodes, width }: ReturnType<typeof layOut>,
  described: readonly DescribedType[],
): Matrix | undefined {
  if (width === 0 || types.length === 1) return described[0].features;
  const entries = new SparseBuilder();
  types.forEach(({ first, count, firstFeature }, k) => {
    const add = (row: number, column: number, value: number) =>
      entries.add(first + row, firstFeature + column, value);
    const { features } = described[k];
    if (features) forEachEntry(features, add);
    else for (let row = 0; row < count; row++) add(row, 0, 1);
  });
  return denseIfMostlyFilled(entries.build(nodes, width));
}

/** Moves what is known of each row to `nodeOf(row)`. Of the other nodes nothing is known. */
export function placeSupervision(
  { labelling, targets, labelSets }: Supervision,
  nodeOf: (row: number) => number,
  nodes: number,
): Supervision {
  function placed<Values extends Int32Array | Float32Array>(own: Values, all: Values): Values {
    const width = all.length / nodes;
    own.forEach(
      (value, at) => (all[nodeOf(Math.floor(at / width)) * width + (at % width)] = value),
    );
    return all;
  }
  const unknown = (width: number): Float32Array => new Float32Array(nodes * width).fill(NaN);
  const unlabelled: Int32Array = new Int32Array(nodes).fill(UNLABELLED);
  const { marks } = labelSets ?? {};
  return {
    labelling: labelling && { ...labelling, labels: placed(labelling.labels, unlabelled) },
    targets: targets && placed(targets, unknown(1)),
    labelSets: marks && {
      names: labelSets!.names,
      marks: { ...marks, rows: nodes, values: placed(marks.values, unknown(marks.columns)) },
    },
  };
}

function firstKnown({ labelling, targets, labelSets }: Supervision): number {
  if (labelling) return labelling.labels.findIndex((label) => label !== UNLABELLED);
  const { columns, values } = labelSets?.marks ?? { columns: 1, values: targets! };
  return Math.floor(values.findIndex((value) => !Number.isNaN(value)) / columns);
}

/** The number in the union of each node as it was read. Files of nodes may have moved it. */
function renumbering(stored: StoredData, parts: readonly StoredData[], types: Union["types"]) {
  const { names, of } = stored.nodeTypes!;
  const positions = names.map((name) => parts.findIndex((part) => part.name === name));
  const indices = parts.map(({ name, nodeIds }) => new NodeIndex(name, nodeIds));
  return Int32Array.from(stored.nodeIds ?? countingIds(stored.nodes), (id, node) => {
    const type = positions[of[node]];
    return types[type].first + indices[type].find(id);
  });
}

/** `given` are the nodes of `stored` by type, with whatever was joined to them. */
export function unionOf(
  place: string,
  stored: StoredData,
  given: readonly StoredData[],
  options: ColumnOptions,
): Union {
  const parts = inEarlierOrder(place, given, options);
  const described = describeTypesOf(place, parts, options);
  const layout = layOut(parts, described);
  const { types, nodes } = layout;
  const newNode = renumbering(stored, parts, types);
  const renumbered = (old: Int32Array) => old.map((node) => newNode[node]);

  const earlier = options.featureSchema?.types;
  const bare = parts.flatMap(({ nodeIds }) => nodeIds!);
  const qualifiesIds = earlier?.qualifiesIds || new NodeIndex(place, bare).size < nodes;
  const nodeIds = qualifiesIds
    ? parts.flatMap(({ name, nodeIds }) => nodeIds!.map((id) => qualifiedId(name, id)))
    : bare;

  const labelled = described.findIndex(({ supervision }) => supervision);
  const supervision =
    labelled >= 0
      ? placeSupervision(
          described[labelled].supervision!,
          (row) => types[labelled].first + row,
          nodes,
        )
      : isSupervised(stored) && placeSupervision(stored, (node) => newNode[node], nodes);
  const main =
    types[typeOfNode(types, supervision ? Math.max(firstKnown(supervision), 0) : 0)].name;
  const union: StoredData = {
    ...stored,
    ...supervision,
    nodes,
    nodeIds,
    nodeTypes: undefined,
    edges: {
      ...stored.edges,
      source: renumbered(stored.edges.source),
      target: renumbered(stored.edges.target),
    },
    features: blockDiagonal(layout, described),
    columns: [],
    splits: stored.splits.map(({ train, validation, test }) => ({
      train: renumbered(train),
      validation: renumbered(validation),
      test: renumbered(test),
    })),
    notes: [
      ...stored.notes,
      ...described.flatMap(({ notes }) => notes),
      ...(qualifiesIds ? [`Each id starts with its type, as in ${quoteAll([nodeIds[0]])}.`] : []),
    ],
    warnings: [...(stored.warnings ?? []), ...described.flatMap(({ warnings }) => warnings)],
  };
  const schemas = described.map(({ schema }) => schema);
  return {
    stored: union,
    types,
    schema: { nodes: schemas, main: earlier?.main ?? main, qualifiesIds },
  };
}
