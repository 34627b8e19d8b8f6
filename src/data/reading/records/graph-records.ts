// A graph that arrives as one record for each node and edge: GraphML, GML, GEXF, JSON and pickles.
import { NumberList } from "../../core/number-list.js";
import { fileError, invalid, quote } from "../../files/file-error.js";
import { checkCount, MOST_CELLS } from "../../files/limits.js";
import type { LoadOptions } from "../load-options.js";
import { NodeIndex } from "../node-index.js";
import { AttributeTable } from "./attribute-table.js";
import { mayHaveRole } from "./edge-roles.js";

export type Domain = "node" | "edge";

/** `at` is what the reader gave with the record, such as its line, or else its number. */
type PlaceOf = (domain: Domain, at: number) => string;

export class GraphRecords {
  readonly ids: string[] = [];
  /** Of the ids that were added as such. */
  readonly index: NodeIndex;
  readonly tables: Record<Domain, AttributeTable>;
  /** What the edges call their ends. An edge may come before its nodes. */
  readonly ends: NodeIndex;
  /** Positions in `ends`. */
  readonly source = new NumberList(Int32Array);
  readonly target = new NumberList(Int32Array);
  /** 1 for each edge of which the file says that it has no direction. */
  readonly twoWay = new NumberList(Uint8Array);
  private readonly at = { node: new NumberList(Int32Array), edge: new NumberList(Int32Array) };

  constructor(
    readonly place: string,
    readonly options: LoadOptions,
    placeOf: PlaceOf,
  ) {
    const placeIn = (domain: Domain) => (row: number) =>
      placeOf(domain, this.at[domain].view()[row] ?? row);
    this.index = new NodeIndex(place);
    this.ends = new NodeIndex(place);
    this.tables = {
      node: new AttributeTable(place, placeIn("node")),
      edge: new AttributeTable(place, placeIn("edge"), mayHaveRole(options)),
    };
  }

  /** Returns its row, as `addEdge` does. */
  addNode(id: string, at?: number): number {
    const row = this.addNamedNode(id, at);
    if (this.index.add(id) === row) return row;
    throw invalid(this.tables.node.placeOf(row), `the node ${quote(id)} is listed twice`);
  }

  /** For a name that may repeat or be empty, so that the reader settles the ids afterwards. */
  addNamedNode(name: string, at?: number): number {
    checkCount(this.place, this.ids.push(name), "nodes");
    if (at !== undefined) this.at.node.push(at);
    return this.tables.node.addRow();
  }

  addEdge(source: string, target: string, isTwoWay: boolean, at?: number): number {
    if (2 * this.source.length >= MOST_CELLS) {
      const cause = `it has over this format's limit of ${MOST_CELLS / 2} edges`;
      throw fileError(this.place, cause, "Save an edge list");
    }
    this.source.push(this.ends.add(source));
    this.target.push(this.ends.add(target));
    this.twoWay.push(Number(isTwoWay));
    if (at !== undefined) this.at.edge.push(at);
    return this.tables.edge.addRow();
  }
}
