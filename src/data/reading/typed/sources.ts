/** The files of a typed graph, as the library and the command line name them. */
import { described, requireAmong } from "../../../dsl/checks.js";
import { ArcgradError } from "../../../ir/errors.js";

/** A file of edges that lead from nodes of one type to those of another, or of the same. */
export interface RelationFile {
  readonly from: string;
  readonly to: string;
  readonly path: string;
  /** Default: "FROM:TO". */
  readonly name?: string;
}

/** The path of a file or a folder, or the relations of a typed graph. */
export type DataSource = string | readonly RelationFile[];

/** The files that describe the nodes of one type. */
export interface TypeFiles {
  readonly nodes?: string;
  readonly features?: string;
  readonly labels?: string;
}

/** Reads FROM:TO=FILE or FROM:NAME:TO=FILE. */
export function parseRelation(text: string): RelationFile | undefined {
  const [, from, name, to, path] = /^([^:=]+)(?::([^:=]+))?:([^:=]+)=(.+)$/s.exec(text) ?? [];
  return path === undefined ? undefined : { from, to, path, ...(name && { name }) };
}

/** The flags that name a source. */
export const sourceFlags = (source: DataSource): string =>
  typeof source === "string"
    ? `--data ${source}`
    : source
        .map(({ from, name, to, path }) => {
          return `--relation ${[from, name ?? [], to].flat().join(":")}=${path}`;
        })
        .join(" ");

export const pathsOf = (source: DataSource): string[] =>
  typeof source === "string" ? [source] : source.map(({ path }) => path);

const isText = (value: unknown): boolean => typeof value === "string" && value !== "";

export function checkSource(source: DataSource): void {
  if (typeof source === "string") return;
  const isRelation = (file: RelationFile) =>
    [file?.from, file?.to, file?.path, file?.name ?? "unnamed"].every(isText);
  if (!Array.isArray(source) || source.length === 0 || !source.every(isRelation)) {
    throw new ArcgradError(
      `loadData got ${described(source)}. Give a path, or a list of relations such as ` +
        '[{ from: "paper", to: "author", path: "writes.csv" }].',
    );
  }
  for (const file of source) requireAmong("loadData", file, ["from", "to", "path", "name"]);
}
