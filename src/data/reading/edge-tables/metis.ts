// The adjacency list of METIS: the numbers of nodes and edges, then line i lists node i's neighbours.
import { countingIds } from "../../core/dataset.js";
import { scramble } from "../../core/hashing.js";
import { NumberList } from "../../core/number-list.js";
import { type Folder, stemOf } from "../formats/folder.js";
import type { Format } from "../formats/format.js";
import type { StoredData } from "../stored-data.js";
import { TextSource } from "../text/text-source.js";
import { leavesLayoutOpen } from "./layouts.js";

/** Then come flags for the sizes of nodes, their weights and those of edges, and a count of weights. */
const FIRST_LINE = /^(\d+) (\d+)(?: ([01]{1,3})(?: (\d+))?)?$/;

export const metis: Format = {
  name: "adjacency-list",
  description: "a METIS graph",
  claim(folder, file) {
    const table = folder.table(file);
    const first = table?.source.delimiter === undefined ? "" : table.head[0].cells.join(" ");
    const mayBe = FIRST_LINE.test(first) && leavesLayoutOpen(folder.options);
    return mayBe && parse(folder, file) ? file : undefined;
  },
  read: (folder, file) => parse(folder, file)!,
};

/** Nothing marks the format, so a file is one only if its counts hold and each edge is there twice. */
function parse(folder: Folder, file: string): StoredData | undefined {
  const path = folder.pathOf(file);
  const notes = [`${path} was read as a METIS graph, whose ids count from 1.`];
  const [source, target] = [new NumberList(Int32Array), new NumberList(Int32Array)];
  const weight = new NumberList(Float32Array);
  let [nodes, edges, skipped, step] = [-1, 0, 0, 1];
  let [node, imbalance, fits] = [0, 0, true];
  TextSource.open(path, folder.options, notes).forEachLine((text) => {
    const words = text.split(/\s+/).filter((word) => word !== "");
    if (text[0] === "%" || (nodes < 0 && words.length === 0)) return true;
    if (nodes < 0) {
      const [, n, m, flags = "", count = "1"] = FIRST_LINE.exec(words.join(" ")) ?? [];
      const [hasSizes, hasNodeWeights, hasWeights] = [...flags.padStart(3, "0")].map(Number);
      [nodes, edges] = [Number(n), Number(m)];
      [skipped, step] = [hasSizes + hasNodeWeights * Number(count), 1 + hasWeights];
      return (fits = nodes > 0);
    }
    for (let at = skipped; at < words.length && fits; at += step) {
      const [other, value] = [Number(words[at]) - 1, step > 1 ? Number(words[at + 1]) : 1];
      fits = Number.isInteger(other) && other >= 0 && other !== node && value > 0;
      fits &&= Math.max(node, other) < nodes && source.length < 2 * edges;
      const pair = scramble(scramble(Math.min(node, other)) + Math.max(node, other));
      imbalance = (imbalance + (node < other ? pair : -pair)) | 0;
      source.push(node);
      target.push(other);
      weight.push(value);
    }
    node++;
    return fits;
  });
  if (!fits || imbalance !== 0 || edges === 0 || source.length !== 2 * edges || node < nodes) {
    return undefined;
  }
  if (skipped > 0) notes.push("The weights of its nodes were not used.");
  return {
    name: stemOf(file),
    format: "adjacency-list",
    nodes,
    nodeIds: countingIds(nodes, 1),
    edges: {
      source: source.view(),
      target: target.view(),
      ...(step > 1 && { weight: weight.view() }),
    },
    isUndirected: true,
    splits: [],
    notes,
  };
}
