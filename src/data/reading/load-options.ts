import { described } from "../../dsl/checks.js";
import { ArcgradError } from "../../ir/errors.js";
import { checkSchema, type FeatureSchema } from "../features/feature-schema.js";
import type { TypeFiles } from "./typed/sources.js";

const FORMAT_NAMES = [
  "planetoid",
  "geom-gcn",
  "tu",
  "linqs",
  "idx",
  "arrays",
  "networkx-pickle",
  "smiles",
  "image-table",
  "interactions",
  "edge-list",
  "adjacency-list",
  "adjacency-matrix",
  "graphml",
  "gml",
  "matrix-market",
  "node-link",
  "matlab",
  "gexf",
  "pajek",
  "ogb",
] as const;

export type FormatName = (typeof FORMAT_NAMES)[number];

/** How attributes become labels and features. A column goes by name, or by position from 1. */
export interface ColumnOptions {
  readonly labelColumn?: string;
  readonly labelKind?: "classes" | "values" | "sets";
  readonly featureColumns?: readonly string[];
  readonly ignoreColumns?: readonly string[];
  readonly categoryColumns?: readonly string[];
  readonly weightColumn?: string;
  readonly rules?: "1.0" | "current";
  readonly scaling?: "auto" | "standard" | "none";
  readonly addStructural?: boolean;
  readonly directed?: boolean;
  /** From an earlier Dataset, to build the same columns. It overrides the other feature options. */
  readonly featureSchema?: FeatureSchema | undefined;
}

/** `LOAD_FLAGS` says what each one does. */
export interface LoadOptions extends ColumnOptions {
  readonly format?: FormatName;
  readonly nodes?: string;
  readonly features?: string;
  readonly labels?: string;
  /** In a typed graph, these three files for each type of node, by its name. */
  readonly types?: Readonly<Record<string, TypeFiles>>;
  readonly splitFiles?: readonly string[];
  readonly idColumn?: string;
  readonly sourceColumn?: string;
  readonly targetColumn?: string;
  readonly relationColumn?: string;
  readonly edgeFeatureColumns?: readonly string[];
  readonly bipartite?: boolean;
  readonly smilesColumn?: string;
  readonly timeColumn?: string;
  readonly sheet?: string;
  readonly encoding?: string;
  readonly delimiter?: string;
  readonly header?: "yes" | "no";
  readonly skipLines?: number;
  readonly decimal?: "point" | "comma";
}

export type FlagName = Exclude<keyof LoadOptions, "featureSchema" | "types">;

export interface LoadFlag<Name extends FlagName = FlagName> {
  readonly name: Name;
  readonly flag: string;
  /** What the help calls the value. A switch has none. */
  readonly value?: string;
  readonly choices?: readonly string[];
  readonly help: string;
  /** Turns the text after the flag into the option's value. */
  parse(text: string): LoadOptions[FlagName];
}

/** The options that name files. */
export const NODE_FILES = ["nodes", "features", "labels"] as const;

/** As the label or weight column, this asks for none. */
export const NO_COLUMN = "none";

export const flagOf = (name: FlagName): string =>
  `--${name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;

function flag<Name extends FlagName>(
  name: Name,
  value: string | undefined,
  help: string,
): LoadFlag<Name> {
  return { name, flag: flagOf(name), value, help, parse: (text) => text };
}

function listFlag<Name extends FlagName>(name: Name, help: string): LoadFlag<Name> {
  const parse = (text: string) => text.split(",").map((column) => column.trim());
  return { ...flag(name, "A,B,...", help), parse };
}

function choiceFlag<Name extends FlagName>(
  name: Name,
  choices: readonly string[],
  help: string,
): LoadFlag<Name> {
  return { ...flag(name, "CHOICE", `${help}: ${choices.join(", ")}`), choices };
}

export const LOAD_FLAGS = [
  choiceFlag("format", FORMAT_NAMES, "read the data as this format"),
  flag("nodes", "FILE", "a table of nodes: ids, and columns of features or labels"),
  flag("features", "FILE", "a table or .npy array of node features"),
  flag("labels", "FILE", "a table or .npy array of node labels"),
  listFlag("splitFiles", "the files that list the items to train, validate and test on"),
  flag("idColumn", "COLUMN", `the column that names each node or molecule, or "${NO_COLUMN}"`),
  flag("labelColumn", "COLUMN", `the column to predict, several of 0 and 1, or "${NO_COLUMN}"`),
  choiceFlag("labelKind", ["classes", "values", "sets"], "what the labels are"),
  listFlag("featureColumns", "use only these columns as features"),
  listFlag("ignoreColumns", "keep these columns out of the features"),
  listFlag("categoryColumns", "treat these columns as categories, even if they hold numbers"),
  flag("sourceColumn", "COLUMN", "the column where an edge starts, or the user in a log"),
  flag("targetColumn", "COLUMN", "the column where an edge ends, or the item in a log"),
  flag("weightColumn", "COLUMN", `the column of edge weights, or "${NO_COLUMN}"`),
  {
    ...flag("directed", undefined, "pass messages only from the source of an edge to its target"),
    parse: () => true,
  },
  flag("relationColumn", "COLUMN", `the column of edge types, or "${NO_COLUMN}"`),
  listFlag("edgeFeatureColumns", `use only these columns as edge features, or "${NO_COLUMN}"`),
  {
    ...flag("bipartite", undefined, "read the two ends of the edges as two types of node"),
    parse: () => true,
  },
  {
    ...flag("bipartite", undefined, "read an id as one node at either end of an edge"),
    flag: "--no-bipartite",
    parse: () => false,
  },
  flag("smilesColumn", "COLUMN", "the column of molecules"),
  flag("timeColumn", "COLUMN", "the column that orders an interaction log"),
  choiceFlag("scaling", ["auto", "standard", "none"], "how to rescale columns of numbers"),
  {
    ...flag("addStructural", undefined, "add structural features to the others"),
    parse: () => true,
  },
  flag("sheet", "NAME", "the sheet of an Excel workbook"),
  flag("encoding", "NAME", "the text encoding, such as windows-1251 or shift_jis"),
  flag("delimiter", "CHARACTER", 'what separates the cells: one character, "tab" or "space"'),
  choiceFlag("header", ["yes", "no"], "whether the first row names the columns"),
  { ...flag("skipLines", "COUNT", "lines to skip above the table"), parse: Number },
  choiceFlag("decimal", ["point", "comma"], "the decimal mark"),
  choiceFlag("rules", ["1.0", "current"], "guess what a file means as this release does"),
] satisfies LoadFlag[];

/** Runs of release 1.0 ask for its guesses, right or wrong, since they were trained on them. */
export const guessesAsRelease1 = ({ rules }: ColumnOptions): boolean => rules === "1.0";

export function checkOptions(options: LoadOptions): void {
  const { featureSchema, skipLines = 0, delimiter = "," } = options;
  const refuse = (name: FlagName, expected: string) =>
    new ArcgradError(`${flagOf(name)} is ${described(String(options[name]))}. Give ${expected}.`);

  for (const { name, choices } of LOAD_FLAGS) {
    if (!choices || options[name] === undefined || choices.includes(String(options[name])))
      continue;
    throw refuse(name, `one of: ${choices.join(", ")}`);
  }
  if (!Number.isInteger(skipLines) || skipLines < 0) throw refuse("skipLines", "a count from 0");
  if (!/^(?:tab|space|\\t|[^"\r\n])$/.test(delimiter)) {
    throw refuse("delimiter", 'one character, "tab" or "space"');
  }
  if (featureSchema) checkSchema(featureSchema);
}
