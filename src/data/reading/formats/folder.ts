import { basename, dirname, join, resolve } from "node:path";
import { ArcgradError } from "../../../ir/errors.js";
import { isFolder, listFiles } from "../../files/disk.js";
import { readUnpackedHead } from "../../files/gzip.js";
import type { LoadOptions } from "../load-options.js";
import { glimpseRows, withoutCopies } from "../sources/in-folders.js";
import { isJsonList } from "../sources/json-lines.js";
import { holdsRows } from "../sources/open-rows.js";
import { Table } from "../text/table.js";
import { TextSource } from "../text/text-source.js";
import { type Syntax, syntaxOf } from "./syntax.js";

const HEAD_BYTES = 1 << 16;
const PROSE = /^(?:readme|licen[cs]e|source|notice|citation)\b|\.(?:md|pdf|html|py|js|ts|ipynb)$/i;
/** What the start of a graph has in these, where settings and saved models use them too. */
const MARKS_OF_GRAPHS: Partial<Record<Syntax & string, RegExp>> = {
  json: /"(?:nodes|links|edges|elements)"\s*:\s*[[{]/,
  xml: /<(?:\w+:)?(?:graphml|gexf)/i,
  pickle: /networkx/,
  safetensors: /edge|images|adj/,
};
/** A line of settings or of metadata, such as `name: Zachary` or `rate = 0.1`. */
const SETTING = /^\s*[a-z][\w.-]*(?::\s|\s*=)/i;

interface Glimpse {
  readonly syntax: Syntax;
  readonly seemsUnrelated?: boolean;
  readonly table?: Table;
}

/** The folder that the user named or whose file they named, with a look at the start of each file. */
export class Folder {
  readonly path: string;
  readonly files: readonly string[];
  /** Set if the user named a file. */
  readonly chosen?: string;
  /** The files that could be the data. */
  readonly candidates: readonly string[];
  private readonly read = new Set<string>();
  private readonly glimpses = new Map<string, Glimpse>();

  constructor(
    path: string,
    readonly options: LoadOptions,
  ) {
    this.chosen = isFolder(path) ? undefined : basename(path);
    this.path = this.chosen ? dirname(path) : path;
    this.files = listFiles(this.path);
    const { nodes, features, labels } = options;
    const taken = [nodes, features, labels].map((file) => file && resolve(file));
    const isFree = (file: string) => !PROSE.test(file) && !taken.includes(resolve(path, file));
    this.candidates = this.chosen ? [this.chosen] : withoutCopies(this.files.filter(isFree));
  }

  get name(): string {
    return basename(resolve(this.path));
  }

  /** The candidates that no reader has marked. */
  get unread(): string[] {
    return this.candidates.filter((file) => !this.read.has(file));
  }

  markRead(file: string): void {
    this.read.add(file);
  }

  pathOf(file: string): string {
    return join(this.path, file);
  }

  syntax(file: string): Syntax {
    return this.glimpse(file).syntax;
  }

  /** The first rows of a file, if it reads as a table. */
  table(file: string): Table | undefined {
    return this.glimpse(file).table;
  }

  /** For evidence that only all the rows can give. */
  wholeTable(file: string): Table | undefined {
    const table = this.table(file);
    if (!table || table.sampleIsWhole) return table;
    return unlessFaulty(() => Table.open(this.pathOf(file), this.options, []));
  }

  /** Such a file is the data only if no other is. */
  seemsUnrelated(file: string): boolean {
    return Boolean(this.glimpse(file).seemsUnrelated);
  }

  private glimpse(file: string): Glimpse {
    const isAlone = this.candidates.length === 1 && this.candidates[0] === file;
    const glimpse =
      this.glimpses.get(file) ?? takeGlimpse(this.pathOf(file), this.options, isAlone);
    this.glimpses.set(file, glimpse);
    return glimpse;
  }
}

/** A file's name without its extensions. */
export const stemOf = (file: string): string => file.replace(/(?<=.)(?:\.\w+)?(?:\.gz)?$/, "");

function takeGlimpse(path: string, options: LoadOptions, isAlone: boolean): Glimpse {
  const { head, cut } = readUnpackedHead(path, HEAD_BYTES);
  const text = TextSource.ofHead(path, head, options).text();
  const syntax = syntaxOf(head, text, path);
  // Beside other files, a list in JSON is more likely a report than the data.
  const isList = isAlone && syntax === "json" && isJsonList(text);
  if (holdsRows(syntax) || isList) return { syntax: "table", table: glimpseRows(path, options) };
  if (typeof syntax === "object") return { syntax };
  if (syntax !== "table") {
    return { syntax, seemsUnrelated: MARKS_OF_GRAPHS[syntax]?.test(text) === false };
  }
  const wholeLines = cut && text.includes("\n") ? text.slice(0, text.lastIndexOf("\n")) : text;
  const table = unlessFaulty(
    () => new Table(TextSource.ofText(path, wholeLines, cut), options, []),
  );
  const lines = text.split("\n", 20).filter((line) => line.trim() !== "");
  const settings = lines.filter((line) => SETTING.test(line));
  return { syntax, table, seemsUnrelated: 2 * settings.length > lines.length };
}

/** If a faulty file turns out to be the data, reading it reports the cause. */
function unlessFaulty(open: () => Table): Table | undefined {
  try {
    return open();
  } catch (error) {
    if (error instanceof ArcgradError) return undefined;
    throw error;
  }
}
