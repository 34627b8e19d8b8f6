import { warnUnknown } from "../../../dsl/mistakes/unknown-options.js";
import { assembleDataset } from "../assemble.js";
import type { Dataset } from "../../core/dataset.js";
import { quote } from "../../files/file-error.js";
import { checkOptions, type ColumnOptions, guessesAsRelease1 } from "../load-options.js";
import { type Domain, GraphRecords } from "../records/graph-records.js";
import { valueSetter } from "../records/nested-values.js";
import { storedFromRecords } from "../records/stored-records.js";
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
  const records: GraphRecords = new GraphRecords(name, options, (domain, row) => {
    if (domain === "node") return `${name}, node ${quote(records.ids[row])}`;
    const [from, to] = [records.source, records.target].map(
      (ends) => records.ends.ids[ends.view()[row]],
    );
    return `${name}, edge from ${quote(from)} to ${quote(to)}`;
  });
  const describer = (domain: Domain) => {
    const set = valueSetter(records.tables[domain], guessesAsRelease1(options));
    return (row: number, attributes: object) => {
      for (const [key, value] of Object.entries(attributes)) set(row, key, value);
    };
  };
  const [describeNode, describeEdge] = [describer("node"), describer("edge")];
  graph.forEachNode((id, attributes) => describeNode(records.addNode(id), attributes));
  graph.forEachEdge((_, attributes, source, target) =>
    describeEdge(records.addEdge(source, target, false), attributes),
  );
  const stored = storedFromRecords(
    records,
    { name, format: "graphology" },
    { notes: [], warnings: [] },
  );
  return assembleDataset(name, stored, options);
}
