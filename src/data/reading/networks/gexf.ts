// Gephi's GEXF, versions 1.1 to 1.3. What it says about drawing and about time is left out.
import { atLine, fileError, invalid } from "../../files/file-error.js";
import { visitXml, type XmlAttributes, type XmlVisitor } from "../../files/xml.js";
import { type EdgeRecord, type NodeRecord, storedFromRecords } from "../columns/record-graph.js";
import { type Folder, stemOf } from "../formats/folder.js";
import type { Format } from "../formats/format.js";
import type { StoredData } from "../stored-data.js";
import { TextSource } from "../text/text-source.js";

/** One default in the file becomes a value of every record. */
const MOST_DEFAULTS = 10_000_000;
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
  const document = new GexfDocument(path);
  visitXml(TextSource.open(path, options, notes).pieces(), (line) => atLine(path, line), document);

  const { nodes, arcs, twoWay, warnings } = document.finish();
  const isUndirected = arcs.length === 0;
  const reversed = (options.directed && !isUndirected ? twoWay : [])
    .filter(({ source, target }) => source !== target)
    .map((edge) => ({ ...edge, source: edge.target, target: edge.source }));
  const edges = arcs.concat(twoWay, reversed);
  const declared = [...document.declared.node.values()].map(({ title }) => title);
  const graph = { name: stemOf(file), format: "gexf", place: path, nodes, edges, declared };
  const stored = storedFromRecords({ ...graph, isUndirected }, options, notes);
  return { ...stored, warnings: [...(stored.warnings ?? []), ...warnings] };
}

interface Declared {
  readonly title: string;
  readonly type: string;
  fallback?: string;
}

type Domain = "node" | "edge";

class GexfDocument implements XmlVisitor {
  readonly declared = { node: new Map<string, Declared>(), edge: new Map<string, Declared>() };
  private readonly nodes: NodeRecord[] = [];
  private readonly arcs: EdgeRecord[] = [];
  private readonly twoWay: EdgeRecord[] = [];
  private readonly labels: [attributes: Map<string, string>, label: string][] = [];
  /** A node may hold further nodes. */
  private readonly openRecords: { domain: Domain; attributes: Map<string, string> }[] = [];
  private readonly defaulted: Partial<Record<Domain, Declared[]>> = {};
  private domain: Domain = "node";
  private latest?: Declared;
  private edgeType?: string;
  private isInDefault = false;
  private hasOwnLabels = false;
  private defaults = 0;
  private overwritten = 0;

  constructor(private readonly path: string) {}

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
    } else if (name === "attvalue") {
      this.addValue(required(fields.for === undefined ? "id" : "for"), fields.value ?? "");
    } else if (name === "node") {
      const [id, attributes] = [required("id"), this.startRecord(name)];
      const label = fields.label?.trim() ?? "";
      this.labels.push([attributes, label]);
      this.hasOwnLabels ||= label !== "" && label !== id;
      this.nodes.push({ id, attributes, place: atLine(this.path, line) });
    } else if (name === "edge") {
      const attributes = this.startRecord(name);
      for (const field of ["weight", "label", "kind"]) {
        if (fields[field]) attributes.set(field, fields[field].trim());
      }
      const [source, target] = [required("source"), required("target")];
      const list = (fields.type ?? this.edgeType) === "directed" ? this.arcs : this.twoWay;
      list.push({ source, target, attributes, place: atLine(this.path, line) });
    }
  }

  text(text: string): void {
    if (this.isInDefault && this.latest) this.latest.fallback = text.trim();
  }

  close(name: string): void {
    this.isInDefault = false;
    if (name !== "node" && name !== "edge") return;
    const { attributes } = this.openRecords.pop()!;
    for (const attribute of this.withDefaults(name)) {
      if (attributes.has(attribute.title)) continue;
      setValue(attributes, attribute, attribute.fallback!);
      if (++this.defaults <= MOST_DEFAULTS) continue;
      const cause = `its defaults stand for over the limit of ${MOST_DEFAULTS} values`;
      throw fileError(this.path, cause, "Save the nodes and the edges as tables");
    }
  }

  finish() {
    // Writers repeat the id as the label where a node has none.
    for (const [attributes, label] of this.hasOwnLabels ? this.labels : []) {
      if (!attributes.has("label")) attributes.set("label", label);
    }
    const changing = `${this.overwritten} values in ${this.path} change over time, and only the last of each was kept. Export one moment of the graph to choose.`;
    const { nodes, arcs, twoWay } = this;
    return { nodes, arcs, twoWay, warnings: this.overwritten > 0 ? [changing] : [] };
  }

  private withDefaults(domain: Domain): Declared[] {
    const all = this.declared[domain];
    return (this.defaulted[domain] ??= [...all.values()].filter(({ fallback }) => fallback));
  }

  private startRecord(domain: Domain): Map<string, string> {
    const attributes = new Map<string, string>();
    this.openRecords.push({ domain, attributes });
    return attributes;
  }

  private addValue(id: string, value: string): void {
    const record = this.openRecords.at(-1);
    if (!record) return;
    const attribute = this.declared[record.domain].get(id) ?? { title: id, type: "" };
    if (attribute.title === NETWORKX_KEY) return;
    const earlier = record.attributes.get(attribute.title);
    if (earlier !== undefined && Number(earlier) !== Number(value) && earlier !== value.trim()) {
      this.overwritten++;
    }
    setValue(record.attributes, attribute, value.trim());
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
