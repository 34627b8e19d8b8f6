// The layout of Platonov et al. (2023): dense features, a list of pairs, and one mask per split.
import type { Split } from "../../core/dataset.js";
import type { EdgeList } from "../../core/edges.js";
import { sparseIfMostlyZero } from "../../core/matrices.js";
import { invalid } from "../../files/file-error.js";
import type { ArrayArchive } from "../../files/array-archive.js";
import type { StoredData } from "../stored-data.js";
import { readLabels } from "./array-names.js";
import { splitFromMasks } from "../formats/stored-splits.js";

const MASK_ARRAYS = ["train_masks", "val_masks", "test_masks"];

export function readPlatonovLayout(archive: ArrayArchive, name: string): StoredData {
  const features = archive.array("node_features").withShape("nodes", "features");
  const [nodes, columns] = features.shape;
  if (nodes * columns === 0) throw invalid(features.place, "it is empty");
  const notes: string[] = [];
  return {
    name,
    format: "npz-platonov",
    nodes,
    edges: readPairs(archive, nodes),
    isUndirected: true,
    features: sparseIfMostlyZero({ rows: nodes, columns, values: features.floats() }),
    ...readLabels(
      archive,
      "node_labels",
      { count: nodes, level: "node", allowsTargets: true },
      notes,
    ),
    splits: readSplits(archive, nodes),
    notes,
  };
}

function readPairs(archive: ArrayArchive, nodes: number): EdgeList {
  const ends = archive.array("edges").withShape("edges", 2).indicesBelow(nodes);
  const column = (side: number) =>
    new Int32Array(ends.length / 2).map((_, edge) => ends[2 * edge + side]);
  return { source: column(0), target: column(1) };
}

function readSplits(archive: ArrayArchive, nodes: number): Split[] {
  if (!MASK_ARRAYS.some((name) => archive.has(name))) return [];
  const arrays = MASK_ARRAYS.map((name) => archive.array(name).withShape("splits", nodes));
  const [count] = arrays[0].shape;
  const tables = arrays.map((array) => array.withShape(count, nodes).indicesBelow(2));
  return Array.from({ length: count }, (_, split) => {
    const masks = tables.map((table) => table.subarray(split * nodes, (split + 1) * nodes));
    return splitFromMasks(archive.path, masks);
  });
}
