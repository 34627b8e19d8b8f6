import { type Dataset, UNLABELLED } from "./dataset.js";
import { undirectedEdges } from "./edges.js";
import { degreeFeatures } from "./features.js";
import type { StoredData } from "./formats/format.js";

/** The steps that all formats share, each with a note when it changes something. */
export function assembleDataset(stored: StoredData): Dataset {
  const { name, format, nodes, labelling, batch, splits } = stored;
  const notes = [...stored.notes];

  const { source, target, selfLoops } = undirectedEdges(nodes, stored.edges);
  if (selfLoops > 0) notes.push(`Self-loop entries dropped: ${selfLoops}.`);
  const listed = stored.edges.source.length - selfLoops;
  if (listed !== source.length) {
    notes.push(
      `The ${listed} stored edges became ${source.length}: each pair once in each direction.`,
    );
  }
  if (source.length === 0) notes.push("The graph has no edges.");

  let features = stored.features;
  if (!features || features.columns === 0) {
    features = degreeFeatures(nodes, target);
    notes.push("The data has no features, so each node got a one-hot code of its degree.");
  }

  const unlabelled = labelling?.labels.filter((label) => label === UNLABELLED).length;
  if (unlabelled) notes.push(`Nodes without a label: ${unlabelled}.`);

  return {
    kind: batch ? "graphs" : "graph",
    name,
    format,
    graph: { features, source, target, ...batch },
    level: batch ? "graph" : "node",
    labels: labelling?.labels,
    classes: labelling?.classes ?? 0,
    splits,
    notes,
  };
}
