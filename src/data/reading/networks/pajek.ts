// Pajek's .net and .paj: sections that start with a star, and vertices numbered from 1.
import { countingIds } from "../../core/dataset.js";
import { NumberList } from "../../core/number-list.js";
import { atLine, fileError, invalid, quote } from "../../files/file-error.js";
import { checkCount, checkDeclaredNodes, checkTableSize } from "../../files/limits.js";
import type { Column } from "../columns/column.js";
import { isNumber, NumberReader } from "../columns/numbers.js";
import { EdgeCollector } from "../edge-collector.js";
import { type Folder, stemOf } from "../formats/folder.js";
import type { Format } from "../formats/format.js";
import { type LoadOptions, NO_COLUMN } from "../load-options.js";
import { twoTypes } from "../matrices/matrix-graph.js";
import type { StoredData } from "../stored-data.js";
import { TextSource } from "../text/text-source.js";

const WORD = /"((?:[^"\\]|\\.)*)"|"([^"]*)"|\S+/g;
const SHAPES = /^(?:ellipse|box|diamond|triangle|cross|empty|house|man|woman)$/;
const DRAWING = /^(?:[xy]_fact|s_size|phi|[rq]|[ibl]c|bw|la|lr|lphi|fos|font|url|shape)$/;
const EDGE_SECTION = /^(?:(?:arcs|edges)(?:list)?|matrix)$/;
/** These give each vertex a value, one on each line. */
const VALUE_SECTION = /^(?:partition|vector)$/;

export const pajek: Format = {
  name: "pajek",
  description: "a Pajek file",
  claim: (folder, file) =>
    folder.syntax(file) === "pajek" && !/\.(?:clu|vec|per)$/i.test(file) ? file : undefined,
  read: readPajek,
};

function readPajek(folder: Folder, file: string): StoredData {
  const path = folder.pathOf(file);
  const notes: string[] = [];
  const network = new PajekNetwork(path, folder.options);
  TextSource.open(path, folder.options, notes).forEachLine((text, line) => network.add(text, line));
  return { name: stemOf(file), format: "pajek", ...network.finish(notes), splits: [], notes };
}

function wordsOf(text: string): string[] {
  if (!text.includes('"')) return text.split(/\s+/);
  return Array.from(text.matchAll(WORD), ([word, escaped, plain]) =>
    (escaped?.replace(/\\(["\\])/g, "$1") ?? plain ?? word).trim(),
  );
}

class PajekNetwork {
  private readonly collector: EdgeCollector;
  private readonly labels = new Map<number, string>();
  private readonly attributes = new Map<string, Map<number, string>>();
  private readonly relations = new Map<string, number>();
  private readonly relationOfEdge = new NumberList(Int32Array);
  private readonly skipped = new Set<string>();
  private nodes?: number;
  /** In a two-mode network, how many of the vertices are of the first kind. */
  private firstMode = 0;
  private section = "";
  private relation = "";
  /** Where a section of values or a matrix has got to. */
  private position = 0;
  private values = new Map<number, string>();
  private hasArcs = false;
  private line = 0;

  constructor(
    private readonly path: string,
    private readonly options: LoadOptions,
  ) {
    this.collector = new EdgeCollector(new NumberReader(options.decimal), this.place);
  }

  private readonly place = () => atLine(this.path, this.line);

  add(raw: string, line: number): void {
    const text = raw.trim();
    this.line = line;
    if (text === "" || text[0] === "%" || text[0] === "#") return;
    const words = wordsOf(text);
    const { section } = this;
    if (text[0] === "*") this.startSection(words);
    else if (section === "vertices") this.addVertex(words);
    else if (section === "matrix") words.forEach((word) => this.addEntry(word));
    else if (VALUE_SECTION.test(section)) this.values.set(this.position++, words[0]);
    else if (EDGE_SECTION.test(section)) this.addEdges(words);
  }

  finish(notes: string[]) {
    this.checkComplete();
    const { path, nodes, firstMode, relations } = this;
    if (nodes === undefined) throw invalid(path, "it has no line *Vertices");
    const edges = this.collector.build(notes);
    checkDeclaredNodes(path, nodes, edges.source.length + this.labels.size);
    const numbers = countingIds(nodes, 1);
    const names = numbers.map((number, node) => this.labels.get(node) || number);
    const modes = [names.slice(0, firstMode), names.slice(firstMode)];
    const areIds = modes.every((mode) => new Set(mode).size === mode.length);
    if (!areIds) notes.push("Some vertices share a label, so their numbers are the ids.");
    if (this.skipped.size > 0)
      notes.push(`Sections that were not read: ${[...this.skipped].join(", ")}.`);

    checkTableSize(path, nodes, this.attributes.size);
    const reader = new NumberReader(this.options.decimal);
    const columns = Array.from(this.attributes, ([name, values]): Column => {
      const cells = numbers.map((_, node) => values.get(node) ?? "");
      return { name, cells, numbers: reader, placeOf: () => path };
    });
    const isTwoMode = firstMode > 0 && firstMode < nodes && this.options.bipartite !== false;
    const relationTypes = { names: [...relations.keys()], of: this.relationOfEdge.view() };
    const hasTypes = relations.size > 1 && this.options.relationColumn !== NO_COLUMN;
    return {
      nodes,
      nodeIds: areIds && (isTwoMode || new Set(names).size === nodes) ? names : numbers,
      nodeTypes: isTwoMode ? twoTypes(["row", "column"], firstMode, nodes) : undefined,
      edges,
      edgeTypes: hasTypes ? relationTypes : undefined,
      isUndirected: !this.hasArcs,
      columns,
    };
  }

  private startSection([star, ...words]: string[]): void {
    const section = star.slice(1).toLowerCase();
    const isOfValues = this.section !== "vertices" && !EDGE_SECTION.test(this.section);
    // A partition, a vector or a permutation repeats the number of vertices.
    if (
      section === "vertices" &&
      this.nodes !== undefined &&
      isOfValues &&
      this.section !== "network"
    )
      return;
    this.checkComplete();
    [this.section, this.position] = [section, 0];
    if (section === "vertices") this.declareVertices(words);
    else if (EDGE_SECTION.test(section)) {
      const [number, name] =
        words
          .join(" ")
          .match(/^:\s*(\S+)\s*(.*)/)
          ?.slice(1) ?? [];
      this.relation = name || number || "edge";
    } else if (VALUE_SECTION.test(section)) {
      const name = words.join(" ").replace(/\.(?:clu|vec)$/i, "") || section;
      this.attributes.set(name, (this.values = new Map()));
    } else if (section !== "network") this.skipped.add(quote(star));
  }

  private declareVertices([count = "", firstMode = "0"]: string[]): void {
    if (this.nodes !== undefined) {
      const wayOut = "Save each network to its own file";
      throw fileError(this.place(), "a second network starts here", wayOut);
    }
    if (!/^\d+$/.test(count))
      throw invalid(this.place(), `${quote(count)} is not a count of vertices`);
    checkCount(this.place(), Number(count), "vertices");
    this.nodes = Number(count);
    this.firstMode = /^\d+$/.test(firstMode) && +firstMode < this.nodes ? Number(firstMode) : 0;
  }

  private checkComplete(): void {
    const { section, position, nodes = 0, firstMode } = this;
    if (section !== "matrix" && !VALUE_SECTION.test(section)) return;
    const needed = section === "matrix" ? (firstMode || nodes) * (nodes - firstMode) : nodes;
    if (position === needed) return;
    throw invalid(
      this.place(),
      `the ${section} that ends here has ${position} values, not ${needed}`,
    );
  }

  /** A number and a label, perhaps a position and a shape, then pairs of a name and a value. */
  private addVertex([number, label = "", ...rest]: string[]): void {
    const node = this.vertex(number);
    if (this.labels.has(node)) throw invalid(this.place(), `vertex ${number} is listed twice`);
    this.labels.set(node, label);
    const words = rest.filter((word) => !/^\[[\d*,-]*\]$/.test(word));
    let at = words.findIndex((word) => !isNumber(word));
    for (at += Number(SHAPES.test(words[at])); at >= 0 && at + 1 < words.length; at += 2) {
      if (DRAWING.test(words[at])) continue;
      if (!this.attributes.has(words[at])) this.attributes.set(words[at], new Map());
      this.attributes.get(words[at])!.set(node, words[at + 1]);
    }
  }

  private addEntry(value: string): void {
    const { nodes = 0, firstMode } = this;
    const [width, at] = [nodes - firstMode, this.position++];
    if (at >= (firstMode || nodes) * width) this.checkComplete();
    if (Number(value) !== 0) this.addEdge(Math.floor(at / width), firstMode + (at % width), value);
  }

  private addEdges(words: string[]): void {
    const own = words[0].endsWith(":") ? words.shift()!.slice(0, -1) : undefined;
    const [source, ...rest] = words;
    const from = this.vertex(source);
    if (this.section.endsWith("list")) {
      for (const target of rest) this.addEdge(from, this.vertex(target), "", own);
    } else this.addEdge(from, this.vertex(rest[0]), isNumber(rest[1] ?? "") ? rest[1] : "", own);
  }

  private addEdge(source: number, target: number, value: string, relation = this.relation): void {
    const { directed, weightColumn } = this.options;
    const isArc = !this.section.startsWith("edges");
    this.hasArcs ||= isArc;
    if (!this.relations.has(relation)) this.relations.set(relation, this.relations.size);
    const add = (from: number, to: number) => {
      this.collector.add(from, to, weightColumn === NO_COLUMN ? "" : value);
      this.relationOfEdge.push(this.relations.get(relation)!);
    };
    add(source, target);
    if (directed && !isArc && source !== target) add(target, source);
  }

  private vertex(word = ""): number {
    const { nodes = 0 } = this;
    const number = Number(word);
    if (Number.isInteger(number) && number >= 1 && number <= nodes) return number - 1;
    throw invalid(this.place(), `${quote(word)} is not a vertex from 1 to ${nodes}`);
  }
}
