/** From the edges as a file lists them to those of a data set. */
import { directedEdges, type EdgeList, presentEdges, undirectedEdges } from "../core/edges.js";
import { rememberVersion1 } from "../features/schema-versions.js";
import { fileError } from "../files/file-error.js";
import { type ColumnOptions, NO_COLUMN } from "./load-options.js";
import type { StoredData } from "./stored-data.js";

/** Below this weight into a typical node, the self-loop of weight 1 that layers add drowns it. */
const FAINT = 0.1;
/** The share of the linked nodes that may receive nothing before it is worth a warning. */
const MOST_UNREACHED = 0.25;

const saysMore = (weight?: Float32Array): boolean => weight?.some((value) => value !== 1) ?? false;

export function cleanEdges(
  place: string,
  stored: StoredData,
  options: ColumnOptions,
  notes: string[],
): EdgeList {
  const { nodes, edges } = stored;
  const { directed, featureSchema, weightColumn } = options;
  const given = weightColumn === NO_COLUMN ? undefined : edges.weight;
  checkEdges(place, stored, given, directed);

  const merge = directed ? directedEdges : undirectedEdges;
  const { selfLoops, ...merged } = merge(nodes, { ...edges, weight: given });
  const earlier = saysMore(given) ? merged : { source: merged.source, target: merged.target };
  let cleaned: EdgeList = earlier;
  if (given && featureSchema?.version !== 1) {
    const { source, target, weight } = presentEdges(merged);
    cleaned = saysMore(weight) ? { source, target, weight } : { source, target };
    rememberVersion1(cleaned, earlier);
  }

  if (selfLoops > 0) notes.push(`Self-loop entries dropped: ${selfLoops}.`);
  const [listed, kept] = [edges.source.length - selfLoops, merged.source.length];
  const entriesPerEdge = directed ? 1 : 2;
  if (directed) {
    notes.push(`The ${listed} stored edges became ${kept}: each once, in its own direction.`);
  } else if (listed !== kept) {
    notes.push(`The ${listed} stored edges became ${kept}: each pair once in each direction.`);
  }
  const weightless = (kept - cleaned.source.length) / entriesPerEdge;
  if (weightless > 0) notes.push(`Edges dropped for their weight of 0: ${weightless}.`);
  if (cleaned.weight) {
    const merging = directed
      ? " Repeats add up."
      : " Repeats add up, and the heavier direction counts.";
    notes.push(`The edge weights were kept.${entriesPerEdge * listed > kept ? merging : ""}`);
  }
  if (cleaned.source.length === 0) notes.push("The graph has no edges.");
  return cleaned;
}

function checkEdges(
  place: string,
  { isUndirected, batch }: StoredData,
  weight?: Float32Array,
  directed?: boolean,
): void {
  const negative = weight?.find((value) => value < 0);
  if (negative !== undefined) {
    const wayOut = `Make the weights positive, or drop them with --weight-column ${NO_COLUMN}`;
    throw fileError(place, `an edge has the negative weight ${negative}`, wayOut);
  }
  if (directed && (isUndirected || batch)) {
    const cause = batch
      ? "a set of graphs is read as undirected"
      : "it says that its edges have no direction";
    throw fileError(place, cause, "Leave out --directed");
  }
}

/** Ways in which a model may see less of the edges than the user expects. */
export function edgeWarnings(
  nodes: number,
  { source, target, weight }: EdgeList,
  featuresFollowDirection: boolean,
): string[] {
  if (source.length === 0) {
    return ["The graph has no edges, so a model sees each node alone. Check how they were read."];
  }
  if (!weight && !featuresFollowDirection) return [];
  const entering = new Float64Array(nodes);
  target.forEach((node, edge) => (entering[node] += weight?.[edge] ?? 1));
  const reached = entering.filter((total) => total > 0).sort();

  const warnings: string[] = [];
  const typical = reached[reached.length >> 1];
  if (typical < FAINT) {
    warnings.push(
      `The edges into a typical node weigh ${Number(typical.toPrecision(2))} in all. Most layers ` +
        "give the node itself the weight 1, so they will all but ignore its neighbours. " +
        "Multiply the weights by a constant that brings them near 1.",
    );
  }
  const unreached = new Set(source.filter((node) => entering[node] === 0)).size;
  if (featuresFollowDirection && unreached > MOST_UNREACHED * (unreached + reached.length)) {
    warnings.push(
      `${unreached} of ${nodes} nodes have only outgoing edges. Messages and structural features ` +
        "come by incoming ones, so these nodes learn nothing from their links. " +
        "Leave out --directed, or swap --source-column and --target-column.",
    );
  }
  return warnings;
}
