import { warnUnknown } from "../../../dsl/mistakes/unknown-options.js";
import { assembleDataset } from "../assemble.js";
import {
  attributesOf,
  type EdgeRecord,
  type NodeRecord,
  storedFromRecords,
} from "../columns/record-graph.js";
import type { Dataset } from "../../core/dataset.js";
import { quote } from "../../files/file-error.js";
import { checkOptions, type ColumnOptions } from "../load-options.js";
import { COLUMN_OPTIONS } from "./from-arrays.js";

/** The part of a graphology graph that is read. */
export interface GraphologyGraph {
  forEachNode(visit: (id: string, attributes: object) => void): void;
  forEachEdge(
    visit: (id: string, attributes: object, source: string, target: string) => void,
  ): void;
}

export interface GraphologyOptions extends ColumnOptions {
  readonly name?: string;
}

/** Node attributes are treated as the columns of a node table are. */
export function datasetFromGraphology(
  graph: GraphologyGraph,
  options: GraphologyOptions = {},
): Dataset {
  warnUnknown("datasetFromGraphology", options, ["name", ...COLUMN_OPTIONS]);
  checkOptions(options);
  const { name = "graph" } = options;
  const nodes: NodeRecord[] = [];
  const edges: EdgeRecord[] = [];
  graph.forEachNode((id, attributes) => {
    nodes.push({ id, attributes: attributesOf(attributes), place: `${name}, node ${quote(id)}` });
  });
  graph.forEachEdge((_, attributes, source, target) => {
    const place = `${name}, edge from ${quote(source)} to ${quote(target)}`;
    edges.push({ source, target, attributes: attributesOf(attributes), place });
  });
  const records = { name, format: "graphology", place: name, nodes, edges };
  return assembleDataset(name, storedFromRecords(records, options, []), options);
}
