import type { Tag } from "sax";
import { type EdgeRecord, type NodeRecord, storedFromRecords } from "../columns/record-graph.js";
import { atLine, damaged, fileError, invalid, quote } from "../../files/file-error.js";
import { DEEPEST_NESTING } from "../../files/limits.js";
import type { StoredData } from "../stored-data.js";
import { TextSource } from "../text/text-source.js";
import { type Folder, stemOf } from "./folder.js";
import type { Format } from "./format.js";

export const graphml: Format = {
  name: "graphml",
  description: "a GraphML file",
  claim: (folder, file) => (folder.syntax(file) === "xml" ? file : undefined),
  read: readGraphml,
};

interface Key {
  readonly name: string;
  readonly domain: string;
  fallback?: string;
}

interface Element {
  readonly name: string;
  readonly tag: Tag;
  readonly place: string;
  /** Present on nodes and edges. */
  readonly attributes?: Map<string, string>;
  text: string;
  hasChildren: boolean;
}

async function readGraphml(folder: Folder, file: string): Promise<StoredData> {
  const { default: sax } = await import("sax");
  const path = folder.pathOf(file);
  const notes: string[] = [];
  // The parser fetches nothing and expands no entity that a document defines.
  const parser = sax.parser(true);
  const place = () => atLine(path, parser.line + 1);
  const document = new GraphmlDocument();
  parser.onerror = ({ message }) => {
    throw damaged(place(), `it is not well-formed XML (${message.split("\n")[0]})`);
  };
  parser.onopentag = (tag) => document.open(tag as Tag, place());
  parser.ontext = parser.oncdata = (text) => document.addText(text);
  parser.onclosetag = () => document.close();
  for (const piece of TextSource.open(path, folder.options, notes).pieces()) parser.write(piece);
  parser.close();

  const { nodes, edges, hyperedges, isUndirected } = document;
  if (hyperedges > 0) notes.push(`Hyperedges dropped: ${hyperedges}.`);
  const declared = [...document.keys.values()].map((key) => key.name);
  const records = { name: stemOf(file), format: "graphml", place: path, nodes, edges, declared };
  return storedFromRecords({ ...records, isUndirected }, folder.options, notes);
}

/** The nodes of nested graphs join those of the outer one. */
class GraphmlDocument {
  readonly nodes: NodeRecord[] = [];
  readonly edges: EdgeRecord[] = [];
  readonly keys = new Map<string, Key>();
  hyperedges = 0;
  isUndirected = true;
  private graphs = 0;
  private readonly stack: Element[] = [];

  open(tag: Tag, place: string): void {
    const name = tag.name.slice(tag.name.indexOf(":") + 1);
    const parent = this.stack.at(-1);
    this.checkPosition(name, parent, place);
    if (parent) parent.hasChildren = true;
    const isRecord = parent?.name === "graph" && (name === "node" || name === "edge");
    const attributes = isRecord ? this.defaultsFor(name) : undefined;
    const element = { name, tag, place, attributes, text: "", hasChildren: false };
    this.stack.push(element);

    const { edgedefault, directed } = tag.attributes;
    if (edgedefault === "directed" || directed === "true") this.isUndirected = false;
    if (name === "hyperedge") this.hyperedges++;
    if (name === "key") {
      const id = required(element, "id");
      const { "attr.name": keyName = id, for: domain = "all" } = tag.attributes;
      this.keys.set(id, { name: keyName.trim(), domain });
    }
    if (!attributes) return;
    if (name === "node") {
      this.nodes.push({ id: required(element, "id"), attributes, place });
      return;
    }
    const [source, target] = [required(element, "source"), required(element, "target")];
    this.edges.push({ source, target, attributes, place });
  }

  addText(text: string): void {
    const element = this.stack.at(-1);
    if (element && !element.hasChildren) element.text += text;
  }

  close(): void {
    const element = this.stack.pop();
    const parent = this.stack.at(-1);
    // Values with elements inside are drawings, as yEd writes them.
    if (!element || !parent || element.hasChildren) return;
    if (element.name === "default" && parent.name === "key") {
      const key = this.keys.get(required(parent, "id"));
      if (key) key.fallback = element.text.trim();
    }
    if (element.name === "data" && parent.attributes) {
      const id = required(element, "key");
      parent.attributes.set(this.keys.get(id)?.name ?? id, element.text.trim());
    }
  }

  private checkPosition(name: string, parent: Element | undefined, place: string): void {
    if (!parent && name !== "graphml") {
      throw fileError(place, `its root is ${quote(name)}, not graphml`, "Export it as GraphML");
    }
    if (name === "graph" && parent?.name === "graphml" && this.graphs++ > 0) {
      throw fileError(place, "a second graph starts here", "Save each graph to its own file");
    }
    if (this.stack.length >= DEEPEST_NESTING) {
      throw invalid(place, `it nests deeper than the limit of ${DEEPEST_NESTING}`);
    }
  }

  private defaultsFor(domain: string): Map<string, string> {
    const defaults = new Map<string, string>();
    for (const key of this.keys.values()) {
      const applies = key.domain === domain || key.domain === "all";
      if (applies && key.fallback !== undefined) defaults.set(key.name, key.fallback);
    }
    return defaults;
  }
}

function required({ name, tag, place }: Element, attribute: string): string {
  const value = tag.attributes[attribute]?.trim();
  if (value) return value;
  throw invalid(place, `this ${name} has no ${attribute}`);
}
