// JSON graphs, as networkx, d3, vis.js, graphology, Cytoscape and the JSON Graph Format write them.
import { isRecord } from "../../core/json.js";
import { fileError, invalid, quoteAll } from "../../files/file-error.js";
import { requireAsked } from "../columns/roles.js";
import { type Folder, stemOf } from "../formats/folder.js";
import type { Format } from "../formats/format.js";
import { headOf } from "../formats/syntax.js";
import { guessesAsRelease1 } from "../load-options.js";
import { sortIfNumbered } from "../node-index.js";
import { type Domain, GraphRecords } from "../records/graph-records.js";
import { DRAWING, valueSetter } from "../records/nested-values.js";
import { withSides } from "../records/sides.js";
import { storedFromRecords } from "../records/stored-records.js";
import type { Remarks } from "../remarks.js";
import { isJsonList } from "../sources/json-lines.js";
import type { StoredData } from "../stored-data.js";
import { TextSource } from "../text/text-source.js";
import { findEndKeys } from "./end-keys.js";
import { JsonText, mended, withComposedEscapes } from "./json-text.js";
import { type Fields, findLayout, type Layout } from "./layouts.js";
import { matchEnds, type Spelling } from "./match-ends.js";

const ID_KEYS = ["id", "key", "name"];
/** Where Cytoscape, graphology, JGF, Neo4j and graphlib keep the values of a record. */
const WRAPPERS = ["data", "attributes", "metadata", "properties", "value"];
/** What Cytoscape writes beside `data`. */
const VIEW_KEYS =
  /^(?:position|renderedPosition|group|classes|style|css|scratch|selected|selectable|locked|grabbed|grabbable|removed|pannable)$/;
/** networkx numbers parallel edges, and graphology names each edge. */
const NO_ATTRIBUTES = ["key", "directed", "undirected"];

export const nodeLink: Format = {
  name: "node-link",
  description: "a node-link JSON file",
  claim(folder, file) {
    if (folder.syntax(file) === "json") return file;
    const isNamedSo = file === folder.chosen && file.endsWith(".json");
    return isNamedSo && !isJsonList(headOf(folder.pathOf(file), folder.options).text)
      ? file
      : undefined;
  },
  read: readNodeLink,
};

function readNodeLink(folder: Folder, file: string): StoredData {
  const { options } = folder;
  const path = folder.pathOf(file);
  const remarks: Remarks = { notes: [], warnings: [] };
  const asRelease1 = guessesAsRelease1(options);
  const mend = (text: string) => mended(asRelease1 ? text : withComposedEscapes(text), '"NaN"');
  const layout = findLayout(
    path,
    JsonText.of(path, TextSource.open(path, options, remarks.notes).text(), mend),
  );
  // The columns keep this function, which must not keep the text.
  const records = new GraphRecords(path, options, placesIn(path, layout.names));
  const reader = new RecordReader(records);
  for (const node of layout.nodes) reader.addNode(node);
  for (const edge of layout.edges) reader.addEdge(edge, Boolean(layout.isUndirected));

  const marks = records.twoWay.view();
  const goesByEdges = marks.length > 0 && !asRelease1;
  const isUndirected = goesByEdges ? !marks.includes(0) : layout.isUndirected;
  const about = { name: stemOf(file), format: "node-link", isUndirected };
  if (layout.listsNoNodes) {
    const ids = sortIfNumbered([...records.ends.ids], []);
    const stored = storedFromRecords(records, { ...about, ids }, remarks);
    return withSides(path, { ...stored, nodesFromEdges: true }, options);
  }
  const stored = storedFromRecords(
    records,
    { ...about, ...matchEnds(records, reader, remarks) },
    remarks,
  );
  return withSides(path, stored, options);
}

const placesIn = (path: string, names: Layout["names"]) => (domain: Domain, row: number) =>
  `${path}, ${names[domain]}[${row}]`;

class RecordReader implements Spelling {
  idKey?: string;
  idsAreNumbers = true;
  readonly numericEnds: boolean[] = [];
  private endKeys?: string[];
  private readonly asRelease1: boolean;
  private readonly setters;

  constructor(private readonly records: GraphRecords) {
    this.asRelease1 = guessesAsRelease1(records.options);
    this.setters = {
      node: valueSetter(records.tables.node, this.asRelease1),
      edge: valueSetter(records.tables.edge, this.asRelease1),
    };
  }

  addNode(node: unknown): void {
    const { records, asRelease1 } = this;
    const record = isRecord(node) ? node : { id: node };
    const fields = this.fieldsOf("node", record);
    const row = records.ids.length;
    if (row === 0) {
      // The key of graphology stands beside the attributes, of which one may be called id.
      const outer = asRelease1 ? undefined : ["id", "key"].find((key) => key in record);
      this.idKey = outer ?? ID_KEYS.find((key) => key in fields);
    }
    const { idKey } = this;
    // networkx's cytoscape_data prints the node as its id and name, and its edges use the value.
    const isOfNetworkx = !asRelease1 && isRecord(record.data) && printsAs(fields.value, fields.id);
    const id = idKey && fields[isOfNetworkx ? "value" : idKey];
    const mayLack = !idKey || (idKey === "name" && !asRelease1);
    this.idsAreNumbers &&= typeof id === "number";
    if (mayLack) records.addNamedNode(textOf(id) ?? "");
    else records.addNode(textOf(id) ?? this.refuse("node", row, idKey));
    for (const name in fields) {
      const repeatsId =
        isOfNetworkx && (name === "value" || (name === "name" && fields.name === fields.id));
      if (name !== idKey && !repeatsId) this.setters.node(row, name, fields[name]);
    }
  }

  addEdge(edge: unknown, isUndirected: boolean): void {
    const { records, numericEnds } = this;
    const fields = this.fieldsOf(
      "edge",
      Array.isArray(edge) ? fromTuple(edge) : isRecord(edge) ? edge : {},
    );
    const [sourceKey, targetKey] = (this.endKeys ??= this.findEnds(Object.keys(fields)));
    const [source, target] = [this.endIn(fields, sourceKey), this.endIn(fields, targetKey)];
    const isTwoWay =
      fields.undirected === true ||
      (typeof fields.directed === "boolean" ? !fields.directed : isUndirected);
    const row = records.addEdge(
      textOf(source) ?? this.refuse("edge", records.source.length, sourceKey),
      textOf(target) ?? this.refuse("edge", records.source.length, targetKey),
      isTwoWay,
    );
    if (numericEnds.length < records.ends.size) {
      numericEnds[records.source.view()[row]] ??= typeof source === "number";
      numericEnds[records.target.view()[row]] ??= typeof target === "number";
    }
    for (const name in fields) {
      if (name === sourceKey || name === targetKey || NO_ATTRIBUTES.includes(name)) continue;
      this.setters.edge(row, name, fields[name]);
    }
  }

  /** Once d3 has run its simulation, an end is a copy of the node. */
  private endIn(fields: Fields, key: string): unknown {
    const end = fields[key];
    return isRecord(end) ? end[this.idKey ?? "index"] : end;
  }

  private findEnds(keys: string[]): string[] {
    const { options, tables } = this.records;
    const place = tables.edge.placeOf(0);
    const guessed = findEndKeys(keys);
    if (this.asRelease1 && guessed) return guessed;
    const ends = (["sourceColumn", "targetColumn"] as const).map((option, side) => {
      const asked = options[option];
      return asked === undefined ? guessed?.[side] : keys[requireAsked(place, keys, option, asked)];
    });
    if (ends[0] !== undefined && ends[1] !== undefined && ends[0] !== ends[1])
      return [ends[0], ends[1]];
    if (keys.length < 2) return ["source", "target"];
    const cause = `it is not clear which of ${quoteAll(keys)} are its source and its target`;
    throw fileError(place, cause, "Name them with --source-column and --target-column");
  }

  /** Lifts what a wrapper holds. A name that is taken keeps the wrapper's in front. */
  private fieldsOf(domain: Domain, record: Fields): Fields {
    if (this.asRelease1) {
      if (isRecord(record.data)) return { ...record, ...record.data };
      return isRecord(record.attributes) ? { ...record.attributes, ...record } : record;
    }
    const wrapper = WRAPPERS.find((key) => isRecord(record[key]));
    if (!wrapper) return record;
    const inner = record[wrapper] as Fields;
    const isElement =
      wrapper === "data" && !("id" in record) && ("id" in inner || "source" in inner);
    const fields: Fields = Object.create(null);
    for (const name in record) {
      const isView =
        isElement &&
        VIEW_KEYS.test(name) &&
        (name !== "group" || /^(?:node|edge)s$/.test(textOf(record.group) ?? ""));
      if (isView) this.records.tables[domain].leaveOut(name, DRAWING);
      else if (name !== wrapper) fields[name] = record[name];
    }
    for (const name in inner) fields[name in fields ? `${wrapper}.${name}` : name] = inner[name];
    return fields;
  }

  private refuse(domain: Domain, row: number, key: string): never {
    const place = this.records.tables[domain].placeOf(row);
    throw invalid(place, `its ${key} is missing, or is neither text nor a number`);
  }
}

/** As networkx lists an edge: its ends, and then its attributes or its weight. */
const fromTuple = ([source, target, rest]: unknown[]): Fields => ({
  ...(isRecord(rest) ? rest : { [typeof rest === "string" ? "relation" : "weight"]: rest }),
  source,
  target,
});

const isIdPart = (value: unknown) => typeof value === "string" || typeof value === "number";

function textOf(id: unknown): string | undefined {
  if (isIdPart(id)) return id === "" ? undefined : String(id);
  // networkx writes a node that is a tuple as a list.
  return Array.isArray(id) && id.every(isIdPart) ? JSON.stringify(id) : undefined;
}

/** Whether Python's str gives that text for the value. */
const printsAs = (value: unknown, text: unknown): boolean =>
  typeof text === "string" &&
  (Array.isArray(value) ? text.startsWith("(") : textOf(value) === text);
