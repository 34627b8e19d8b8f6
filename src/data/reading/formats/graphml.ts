import { atLine, fileError, invalid, quote } from "../../files/file-error.js";
import { checkTableSize, LONGEST_RECORD } from "../../files/limits.js";
import { visitXml, type XmlAttributes, type XmlVisitor } from "../../files/xml.js";
import { guessesAsRelease1 } from "../load-options.js";
import { type Domain, GraphRecords } from "../records/graph-records.js";
import { DRAWING, NOT_PLAIN } from "../records/nested-values.js";
import { withSides } from "../records/sides.js";
import { canName, storedFromRecords } from "../records/stored-records.js";
import type { Remarks } from "../remarks.js";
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

const DOMAINS = ["node", "edge"] as const;
/** graph-tool writes its floats as C's %a does. */
const HEXADECIMAL = /^(-?)0x([\da-f]+)\.?([\da-f]*)p([+-]?\d+)$/i;

interface Key {
  readonly name: string;
  readonly type: string;
  readonly isDrawing: boolean;
}

interface Element {
  readonly name: string;
  readonly fields: XmlAttributes;
  readonly line: number;
  /** The node or edge that this is, or lies in. */
  record?: { domain: Domain; row: number };
  /** What the nearest graph says of its edges. */
  edgeDefault?: string;
  text: string;
  hasChildren: boolean;
}

function readGraphml(folder: Folder, file: string): StoredData {
  const { options } = folder;
  const path = folder.pathOf(file);
  const remarks: Remarks = { notes: [], warnings: [] };
  const records = new GraphRecords(path, options, (_, line) => atLine(path, line));
  const document = new GraphmlDocument(records);
  const pieces = TextSource.open(path, options, remarks.notes).pieces();
  visitXml(pieces, (line) => atLine(path, line), document);
  document.report(remarks);

  const { declared, isUndirected, captions } = document;
  const about = { name: stemOf(file), format: "graphml", declared, isUndirected };
  const stored = storedFromRecords(records, about, remarks);
  if (captions.length === 0 || options.idColumn !== undefined)
    return withSides(path, stored, options);
  const nodeIds = Array.from(captions, (caption = "") => caption);
  const areNames = canName(nodeIds, stored.nodes);
  remarks.notes.push(
    areNames
      ? "Each node is named by its yEd label. --id-column id keeps the file's ids."
      : "The yEd labels were left out, since some are missing or repeated.",
  );
  return withSides(path, areNames ? { ...stored, nodeIds } : stored, options);
}

/** The nodes of nested graphs join those of the outer one. */
class GraphmlDocument implements XmlVisitor {
  readonly declared: string[] = [];
  /** The text that yEd draws on each node. */
  readonly captions: (string | undefined)[] = [];
  /** Cytoscape gives a key of the nodes and one of the edges the same id. */
  private readonly keys = { node: new Map<string, Key>(), edge: new Map<string, Key>() };
  private readonly latestKeys = new Map<string, Key>();
  private readonly counts = { outer: 0, nested: 0, hyperedge: 0, locator: 0 };
  private readonly stack: Element[] = [];
  private readonly asRelease1: boolean;
  private mentionsDirection = false;

  constructor(private readonly records: GraphRecords) {
    this.asRelease1 = guessesAsRelease1(records.options);
  }

  get isUndirected(): boolean {
    const marks = this.records.twoWay.view();
    return this.asRelease1 || marks.length === 0 ? !this.mentionsDirection : !marks.includes(0);
  }

  open(name: string, fields: XmlAttributes, line: number): void {
    const parent = this.stack.at(-1);
    const { record, edgeDefault } = parent ?? {};
    const element: Element = {
      name,
      fields,
      line,
      record,
      edgeDefault,
      text: "",
      hasChildren: false,
    };
    this.stack.push(element);
    if (!parent) {
      if (name === "graphml") return;
      throw fileError(
        this.placeOf(element),
        `its root is ${quote(name)}, not graphml`,
        "Export it as GraphML",
      );
    }
    parent.hasChildren = true;
    this.mentionsDirection ||= fields.edgedefault === "directed" || fields.directed === "true";
    if (name === "graph") this.openGraph(element, parent);
    else if (name === "key") this.declare(element);
    else if (name === "hyperedge" || name === "locator") this.counts[name]++;
    else if (parent.name === "graph" && (name === "node" || name === "edge")) {
      element.record = { domain: name, row: this.addRecord(element) };
    }
  }

  text(text: string): void {
    const element = this.stack.at(-1);
    if (!element || element.hasChildren || !/^(?:data|default|NodeLabel)$/.test(element.name))
      return;
    element.text += text;
    if (element.text.length <= LONGEST_RECORD) return;
    throw invalid(this.placeOf(element), "this value is over the limit of 8 MiB");
  }

  close(): void {
    const element = this.stack.pop()!;
    const { name, record, hasChildren } = element;
    const parent = this.stack.at(-1);
    const text = element.text.trim();
    if (name === "default" && parent?.name === "key" && !hasChildren) {
      const key = this.latestKeys.get(this.required(parent, "id"))!;
      for (const domain of domainsOf(parent)) {
        this.forEachCell(key, text, (column, cell) =>
          this.records.tables[domain].setDefault(column, cell),
        );
      }
    }
    if (name === "NodeLabel" && record?.domain === "node" && text && !this.asRelease1) {
      this.captions[record.row] ??= text.replace(/\s+/g, " ");
    }
    if (name !== "data" || !record || parent?.name !== record.domain) return;
    const table = this.records.tables[record.domain];
    const id = hasChildren ? (element.fields.key ?? "") : this.required(element, "key");
    const own = this.asRelease1 ? undefined : this.keys[record.domain].get(id);
    const key = own ?? this.latestKeys.get(id) ?? { name: id, type: "", isDrawing: false };
    if (hasChildren) table.leaveOut(key.name, key.isDrawing ? DRAWING : NOT_PLAIN);
    else this.forEachCell(key, text, (column, cell) => table.set(record.row, column, cell));
  }

  report({ notes, warnings }: Remarks): void {
    const { nested, hyperedge, locator } = this.counts;
    const { place } = this.records;
    if (nested > 0) notes.push(`Nested graphs, whose nodes joined the outer one: ${nested}.`);
    if (hyperedge > 0) {
      warnings.push(
        `Hyperedges dropped from ${place}: ${hyperedge}. To keep one, write it as a node with an edge to each of its ends.`,
      );
    }
    if (locator > 0) {
      warnings.push(
        `Parts of ${place} that lie in other files were not read: ${locator}. Save the graph as one file.`,
      );
    }
  }

  private openGraph(element: Element, parent: Element): void {
    element.edgeDefault = element.fields.edgedefault?.trim().toLowerCase() ?? element.edgeDefault;
    element.record = undefined;
    if (parent.name !== "graphml") this.counts.nested++;
    else if (this.counts.outer++ > 0) {
      throw fileError(
        this.placeOf(element),
        "a second graph starts here",
        "Save each graph to its own file",
      );
    }
  }

  private declare(element: Element): void {
    const id = this.required(element, "id");
    const { "attr.name": stated, "attr.type": type = "", "yfiles.type": drawing } = element.fields;
    const name = (stated ?? id).trim();
    // TinkerPop keeps the relation of an edge under labelE.
    const key = {
      name: name === "labelE" && !this.asRelease1 ? "relation" : name,
      type,
      isDrawing: Boolean(drawing),
    };
    this.latestKeys.set(id, key);
    for (const domain of domainsOf(element)) this.keys[domain].set(id, key);
    checkTableSize(this.records.place, 1, this.declared.push(key.name));
  }

  private addRecord(element: Element): number {
    const { name, fields, edgeDefault, line } = element;
    if (name === "node") return this.records.addNode(this.required(element, "id"), line);
    const [source, target] = [this.required(element, "source"), this.required(element, "target")];
    const directed = fields.directed?.trim();
    const isTwoWay = directed ? /^(?:false|0)$/i.test(directed) : edgeDefault === "undirected";
    return this.records.addEdge(source, target, isTwoWay, line);
  }

  private forEachCell(
    { name, type }: Key,
    text: string,
    visit: (name: string, cell: string) => void,
  ) {
    if (this.asRelease1 || !/float|double|^vector_(?!string)/.test(type)) return visit(name, text);
    if (!type.startsWith("vector_")) return visit(name, inDecimal(text));
    text.split(",").forEach((item, at) => visit(`${name}[${at}]`, inDecimal(item.trim())));
  }

  private required(element: Element, field: string): string {
    const value = element.fields[field]?.trim();
    if (value) return value;
    throw invalid(this.placeOf(element), `this ${element.name} has no ${field}`);
  }

  private placeOf({ line }: Element): string {
    return atLine(this.records.place, line);
  }
}

const domainsOf = ({ fields }: Element) =>
  DOMAINS.filter((domain) => [domain, "all", undefined].includes(fields.for));

function inDecimal(text: string): string {
  const [, sign, whole, fraction, exponent] = HEXADECIMAL.exec(text) ?? [];
  if (whole === undefined) return text;
  return sign + parseInt(whole + fraction, 16) * 2 ** (Number(exponent) - 4 * fraction.length);
}
