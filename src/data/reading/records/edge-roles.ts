// What the attributes of edges are for, by the rules for the columns of a table of edges.
import type { ColumnRole } from "../../core/column-role.js";
import { quoteAll } from "../../files/file-error.js";
import type { Column } from "../columns/column.js";
import { findRelation, findWeight } from "../columns/name-words.js";
import { NumberReader } from "../columns/numbers.js";
import { findKnown, nameKey, requireAsked, WEIGHT_NAMES } from "../columns/roles.js";
import { inDays } from "../edge-tables/edge-attributes.js";
import {
  askedFeatures,
  chooseRelation,
  describesEdge,
  describingEnds,
} from "../edge-tables/edge-columns.js";
import { profileOf } from "../edge-tables/profiles.js";
import { guessesAsRelease1, type LoadOptions, NO_COLUMN } from "../load-options.js";
import { sampleOf } from "../text/row-source.js";
import type { AttributeTable } from "./attribute-table.js";

export interface EdgeRoles {
  readonly weight?: Column;
  readonly relation?: Column;
  readonly features: readonly Column[];
  readonly columnRoles: ColumnRole[];
}

/** The ends are no attributes, so no column lies between them. */
const NO_ENDS = { source: NaN, target: NaN };
/** Cytoscape's own, and those that say how d3, sigma and vis.js draw an edge. */
const OF_TOOLS =
  /^(?:suid|selected|sharedname|sharedinteraction|canonicalname|colou?r|arrows|dashes|hidden|physics|title|networkxkey)$/;

/** Whether an attribute could be the weight or the relation, or an option names it. */
export function mayHaveRole(options: LoadOptions): (name: string, position: number) => boolean {
  const { weightColumn, relationColumn, edgeFeatureColumns, featureSchema } = options;
  const inSchema = featureSchema?.edges?.columns.map(({ name }) => name);
  const lists = [options.featureColumns, options.categoryColumns, options.ignoreColumns];
  const named = [weightColumn, relationColumn, edgeFeatureColumns, inSchema, ...lists].flat();
  const asked = new Set(named.flatMap((name) => (name === undefined ? [] : nameKey(name))));
  return (name, position) =>
    asked.has(nameKey(name)) ||
    asked.has(String(position + 1)) ||
    findKnown([name], WEIGHT_NAMES) === 0 ||
    findWeight([name]) === 0 ||
    findRelation([name]) === 0;
}

function chooseWeight(path: string, names: readonly string[], options: LoadOptions): number {
  const { weightColumn, relationColumn } = options;
  if (weightColumn === NO_COLUMN) return -1;
  if (weightColumn !== undefined) return requireAsked(path, names, "weightColumn", weightColumn);
  if (guessesAsRelease1(options)) return findKnown(names, WEIGHT_NAMES);
  return findWeight(names.map((name) => (name === relationColumn ? "" : name)));
}

export function findEdgeRoles(
  table: AttributeTable,
  options: LoadOptions,
  notes: string[],
): EdgeRoles {
  const { place: path, names } = table;
  const kept = new Map(
    table.columns(new NumberReader(options.decimal)).map((column) => [column.name, column]),
  );
  const columns = names.map((name) => kept.get(name));
  const { rows: sample } = sampleOf({
    path,
    forEach(visit) {
      const cellsIn = (row: number) => columns.map((column) => column?.cells[row] ?? "");
      for (let row = 0; row < table.rows; row++) if (visit(cellsIn(row), row + 1) === false) return;
    },
  });
  const head = { path, names, sample, hasHeader: true };

  const weight = chooseWeight(path, names, options);
  const asked = askedFeatures(head, options);
  const others = [...names.keys()]
    .filter(
      (at) => columns[at] && at !== weight && !asked.includes(at) && !guessesAsRelease1(options),
    )
    .map((at) => profileOf(head, at));
  const ofEnds = describingEnds(others);
  const free = others.filter((column) => !ofEnds.includes(column));
  const relation = chooseRelation(
    head,
    NO_ENDS,
    free.filter(({ name }) => name),
    options,
  );

  const saysSomething = (at: number) => {
    const { name, cells } = columns[at]!;
    return (
      at !== relation && !OF_TOOLS.test(nameKey(name)) && cells.some((cell) => cell !== cells[0])
    );
  };
  const choosesAll = options.edgeFeatureColumns ?? options.featureSchema;
  const spare = choosesAll
    ? []
    : free
        .filter(describesEdge)
        .map(({ position }) => position)
        .filter(saysSomething);
  const features = new Set([...asked, ...spare]);

  const roleOf = (at: number) => {
    if (at === weight) return "weight";
    if (at === relation) return "relation";
    return features.has(at) ? "feature" : "unused";
  };
  const unused = names.filter((_, at) => roleOf(at) === "unused");
  if (unused.length > 0) {
    const reason =
      table.rows > 0 && kept.size < names.length ? ", some of them to save memory" : "";
    const flags = `${weight < 0 ? "--weight-column or " : ""}--edge-feature-columns`;
    notes.push(
      `Edge attributes that were not used${reason}: ${quoteAll(unused)}. Name any with ${flags}.`,
    );
  }
  return {
    weight: columns[weight],
    relation: columns[relation],
    features: [...features]
      .flatMap((at) => columns[at] ?? [])
      .map((column) => ({ ...column, cells: inDays(column.cells) })),
    columnRoles: names.map((column, at) => ({ of: "edges", column, role: roleOf(at) })),
  };
}
