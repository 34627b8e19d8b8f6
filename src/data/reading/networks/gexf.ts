// Gephi's GEXF, versions 1.1 to 1.3. What it says about drawing and about time is left out.
import { atLine, fileError, invalid } from "../../files/file-error.js";
import { checkTableSize } from "../../files/limits.js";
import { visitXml, type XmlAttributes, type XmlVisitor } from "../../files/xml.js";
import { type Folder, stemOf } from "../formats/folder.js";
import type { Format } from "../formats/format.js";
import { type Domain, GraphRecords } from "../records/graph-records.js";
import { withSides } from "../records/sides.js";
import { storedFromRecords } from "../records/stored-records.js";
import type { StoredData } from "../stored-data.js";
import { TextSource } from "../text/text-source.js";

/** networkx's own bookkeeping for parallel edges. */
const NETWORKX_KEY = "networkx_key";

export const gexf: Format = {
  name: "gexf",
  description: "a GEXF file",
  claim: (folder, file) => (folder.syntax(file) === "gexf" ? file : undefined),
  read: readGexf,
};

function readGexf(folder: Folder, file: string): StoredData {
  const { options } = folder;
  const path = folder.pathOf(file);
  const notes: string[] = [];
  const records = new GraphRecords(path, options, (_, line) => atLine(path, line));
  const document = new GexfDocument(path, records);
  visitXml(TextSource.open(path, options, notes).pieces(), (line) => atLine(path, line), document);

  const warnings = document.finish();
  const isUndirected = !records.twoWay.view().includes(0);
  const declared = [...document.declared.node.values()].map(({ title }) => title);
  const about = { name: stemOf(file), format: "gexf", declared, isUndirected };
  return withSides(path, storedFromRecords(records, about, { notes, warnings }), options);
}

interface Declared {
  readonly title: string;
  readonly type: string;
}

class GexfDocument implements XmlVisitor {
  readonly declared = { node: new Map<string, Declared>(), edge: new Map<string, Declared>() };
  private readonly labels: string[] = [];
  /** A node may hold further nodes. */
  private readonly openRecords: { domain: Domain; row: number; values: Map<string, string> }[] = [];
  private domain: Domain = "node";
  private latest?: Declared;
  private edgeType?: string;
  private isInDefault = false;
  private hasOwnLabels = false;
  private overwritten = 0;

  constructor(
    private readonly path: string,
    private readonly records: GraphRecords,
  ) {}

  open(name: string, fields: XmlAttributes, line: number): void {
    const required = (field: string) => {
      const value = fields[field]?.trim();
      if (value) return value;
      throw invalid(atLine(this.path, line), `this ${name} has no ${field}`);
    };
    this.isInDefault = name === "default";
    if (name === "graph") {
      if (this.edgeType) {
        const wayOut = "Save each graph to its own file";
        throw fileError(atLine(this.path, line), "a second graph starts here", wayOut);
      }
      this.edgeType = fields.defaultedgetype || "undirected";
    } else if (name === "attributes") {
      this.domain = fields.class === "edge" ? "edge" : "node";
    } else if (name === "attribute") {
      this.latest = { title: fields.title?.trim() || required("id"), type: fields.type ?? "" };
      this.declared[this.domain].set(required("id"), this.latest);
      checkTableSize(this.path, 1, this.declared[this.domain].size);
    } else if (name === "attvalue") {
      this.addValue(required(fields.for === undefined ? "id" : "for"), fields.value ?? "");
    } else if (name === "node") {
      const [id, label] = [required("id"), fields.label?.trim() ?? ""];
      this.labels.push(label);
      this.hasOwnLabels ||= label !== "" && label !== id;
      this.openRecords.push({
        domain: name,
        row: this.records.addNode(id, line),
        values: new Map(),
      });
    } else if (name === "edge") {
      const isTwoWay = (fields.type ?? this.edgeType) !== "directed";
      const row = this.records.addEdge(required("source"), required("target"), isTwoWay, line);
      const values = new Map<string, string>();
      for (const field of ["weight", "label", "kind"]) {
        if (fields[field]) values.set(field, fields[field].trim());
      }
      this.openRecords.push({ domain: name, row, values });
    }
  }

  text(text: string): void {
    if (!this.isInDefault || !this.latest || !text.trim()) return;
    const values = new Map<string, string>();
    setValue(values, this.latest, text.trim());
    for (const [title, value] of values) this.records.tables[this.domain].setDefault(title, value);
  }

  close(name: string): void {
    this.isInDefault = false;
    if (name !== "node" && name !== "edge") return;
    const { row, values } = this.openRecords.pop()!;
    for (const [title, value] of values) this.records.tables[name].set(row, title, value);
  }

  /** Returns the warnings. */
  finish(): string[] {
    const { node: table } = this.records.tables;
    // Writers repeat the id as the label where a node has none.
    if (this.hasOwnLabels) {
      this.labels.forEach(
        (label, row) => table.get(row, "label") || table.set(row, "label", label),
      );
    }
    const changing = `${this.overwritten} values in ${this.path} change over time, and only the last of each was kept. Export one moment of the graph to choose.`;
    return this.overwritten > 0 ? [changing] : [];
  }

  private addValue(id: string, value: string): void {
    const record = this.openRecords.at(-1);
    if (!record) return;
    const attribute = this.declared[record.domain].get(id) ?? { title: id, type: "" };
    if (attribute.title === NETWORKX_KEY) return;
    const earlier = record.values.get(attribute.title);
    if (earlier !== undefined && Number(earlier) !== Number(value) && earlier !== value.trim()) {
      this.overwritten++;
    }
    setValue(record.values, attribute, value.trim());
    checkTableSize(this.path, 1, record.values.size);
  }
}

/** A list is `a|b` up to version 1.2, and `[a, b]` since. */
function setValue(attributes: Map<string, string>, { title, type }: Declared, value: string): void {
  if (!type.startsWith("list") || value[0] !== "[") return void attributes.set(title, value);
  const items = value
    .slice(1, -1)
    .split(",")
    .map((item) => item.trim());
  if (type === "liststring") attributes.set(title, items.join("|"));
  else items.forEach((item, at) => attributes.set(`${title}[${at}]`, item));
}
