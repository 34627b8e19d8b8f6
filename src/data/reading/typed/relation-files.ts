/** Reads a typed graph from a file for each relation. */
import { basename, dirname, resolve } from "node:path";
import { countingIds, KIND_NAMES } from "../../core/dataset.js";
import { fileError } from "../../files/file-error.js";
import { stemOf } from "../formats/folder.js";
import type { Stored } from "../formats/format.js";
import type { LoadOptions } from "../load-options.js";
import { NodeIndex, sortIfNumbered } from "../node-index.js";
import type { StoredData } from "../stored-data.js";
import type { RelationFile } from "./sources.js";

type Read = (path: string, options: LoadOptions) => Promise<Stored>;

async function readRelation(file: RelationFile, options: LoadOptions, read: Read) {
  const { from, to, path } = file;
  const own = { ...options, bipartite: from !== to };
  let stored = await read(path, own);
  if ("kind" in stored && stored.kind === "interactions" && !options.format) {
    stored = await read(path, { ...own, format: "edge-list" });
  }
  if ("kind" in stored || stored.batch) {
    const cause = `it holds ${KIND_NAMES["kind" in stored ? stored.kind : "graphs"]}`;
    throw fileError(path, cause, "Give --relation a list of edges");
  }
  const notes = stored.notes.map((note) =>
    note.includes(basename(path)) ? note : `${basename(path)}: ${note}`,
  );
  const warnings = [...(stored.warnings ?? [])];
  if (stored.features ?? stored.labelling ?? stored.columns?.length) {
    warnings.push(`Only the edges of ${path} were read. Give the rest with --nodes TYPE=FILE.`);
  }
  // A header may say that the file has the two types the other way round.
  const [first, second] = stored.nodeTypes?.names ?? [];
  const isTurned = from !== to && first === to && second === from;
  const { source, target, weight } = stored.edges;
  const edges = isTurned ? { source: target, target: source, weight } : stored.edges;
  return { ...stored, edges, notes, warnings, isTurned };
}

type Relation = Awaited<ReturnType<typeof readRelation>>;

/** Renumbers one end of a relation by the ids of its type. A matrix also has nodes without edges. */
function numberEnd(relation: Relation, side: 0 | 1, index: NodeIndex): Int32Array {
  const { nodes, nodeIds = countingIds(nodes), nodeTypes, nodesFromEdges, isTurned } = relation;
  const known = new Int32Array(nodes).fill(-1);
  for (let node = 0; node < nodes && !nodesFromEdges; node++) {
    const isOwn = !nodeTypes || nodeTypes.of[node] === (isTurned ? 1 - side : side);
    if (isOwn) known[node] = index.add(nodeIds[node]);
  }
  return relation.edges[side === 0 ? "source" : "target"].map((node) =>
    known[node] < 0 ? (known[node] = index.add(nodeIds[node])) : known[node],
  );
}

/** Files for the same two types, with no names, are told apart by the names of the files. */
function labelOf(file: RelationFile, files: readonly RelationFile[]): string {
  const isTwin = (other: RelationFile) =>
    other !== file && !other.name && other.from === file.from && other.to === file.to;
  return file.name ?? (files.some(isTwin) ? stemOf(basename(file.path)) : "");
}

function joined<Values extends Int32Array | Float32Array>(
  Kind: new (length: number) => Values,
  parts: readonly Values[],
): Values {
  const all = new Kind(parts.reduce((sum, { length }) => sum + length, 0));
  parts.reduce((at, part) => (all.set(part, at), at + part.length), 0);
  return all;
}

function edgeTypesOf(files: readonly RelationFile[], relations: readonly Relation[]) {
  const names = new NodeIndex("--relation");
  const parts = relations.map(({ edges, edgeTypes }, k) => {
    const own = edgeTypes && !files[k].name ? edgeTypes : undefined;
    const numbers = (own?.names ?? [labelOf(files[k], files)]).map((name) => names.add(name));
    return edges.source.map((_, edge) => numbers[own?.of[edge] ?? 0]);
  });
  return { names: names.ids, of: joined(Int32Array, parts) };
}

export async function readRelationFiles(
  files: readonly RelationFile[],
  options: LoadOptions,
  read: Read,
): Promise<StoredData> {
  const relations: Relation[] = [];
  for (const file of files) relations.push(await readRelation(file, options, read));

  const names = [...new Set(files.flatMap(({ from, to }) => [from, to]))];
  const endTypes = files.flatMap(({ from, to }) => [from, to].map((name) => names.indexOf(name)));
  const indices = names.map((name) => new NodeIndex(name));
  const ends = endTypes.map((type, k) =>
    numberEnd(relations[k >> 1], k % 2 ? 1 : 0, indices[type]),
  );
  let nodes = 0;
  const ids = indices.map((index, type) => {
    const own = ends.filter((_, k) => endTypes[k] === type);
    const sorted = sortIfNumbered(index.ids, own);
    for (const end of own) end.forEach((node, edge) => (end[edge] = node + nodes));
    nodes += sorted.length;
    return sorted;
  });
  const [source, target] = [0, 1].map((side) =>
    joined(
      Int32Array,
      ends.filter((_, k) => k % 2 === side),
    ),
  );
  const weights = () =>
    relations.map(({ edges }) => edges.weight ?? new Float32Array(edges.source.length).fill(1));
  const isWeighted = relations.some(({ edges }) => edges.weight);

  const hasAttributes = relations.some((each) => each.edgeFeatures ?? each.edgeColumns?.length);
  const { edgeFeatures, edgeColumns } = files.length === 1 ? relations[0] : ({} as Relation);
  const leftOut = "The attributes of the edges were left out, since each relation has its own.";
  return {
    name: files.length === 1 ? relations[0].name : basename(dirname(resolve(files[0].path))),
    format: "relations",
    nodes,
    nodeIds: ids.flat(),
    nodesFromEdges: true,
    nodeTypes: {
      names,
      of: joined(
        Int32Array,
        ids.map(({ length }, type) => new Int32Array(length).fill(type)),
      ),
    },
    edges: { source, target, ...(isWeighted && { weight: joined(Float32Array, weights()) }) },
    edgeTypes: edgeTypesOf(files, relations),
    edgeFeatures,
    edgeColumns,
    splits: [],
    notes: [
      ...relations.flatMap(({ notes }) => notes),
      ...(hasAttributes && files.length > 1 ? [leftOut] : []),
    ],
    warnings: relations.flatMap(({ warnings }) => warnings),
  };
}
