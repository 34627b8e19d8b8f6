// A table with one molecule on each row, as MoleculeNet publishes them.
import { type Column, holdsNames, holdsNumbers, placeColumn } from "../columns/column.js";
import { labelsFromColumns } from "../columns/column-labels.js";
import { askedLabels } from "../columns/label-columns.js";
import { holdsMarks } from "../columns/label-sets.js";
import {
  findKnown,
  ID_NAMES,
  isRowNumberName,
  LABEL_NAMES,
  requireAsked,
  SMILES_NAMES,
} from "../columns/roles.js";
import { fileError, quote } from "../../files/file-error.js";
import { guessesAsRelease1, type LoadOptions, NO_COLUMN } from "../load-options.js";
import { ATOM_FEATURES_NOTE } from "../../features/atom-features.js";
import { BOND_FEATURES_NOTE } from "../../features/bond-features.js";
import type { StoredData } from "../stored-data.js";
import { Table } from "../text/table.js";
import { type Folder, stemOf } from "./folder.js";
import type { Format } from "./format.js";

/** What BBBP, HIV, ESOL, FreeSolv and Lipophilicity call their targets. */
const TARGET_NAMES = ["pnp", "hivactive", "measuredlogsolubilityinmolsperlitre", "expt", "exp"];

export const smiles: Format = {
  name: "smiles",
  description: "a table with a column of SMILES",
  claim(folder, file) {
    const table = folder.table(file);
    if (!table) return undefined;
    const names = table.hasHeader ? table.names : table.sample[0].cells;
    return folder.options.smilesColumn || findKnown(names, SMILES_NAMES) >= 0 ? file : undefined;
  },
  read: readMolecules,
};

async function readMolecules(folder: Folder, file: string): Promise<StoredData> {
  const { options } = folder;
  const path = folder.pathOf(file);
  const notes: string[] = [];
  const table = Table.open(path, options, notes, (cells) => findKnown(cells, SMILES_NAMES) >= 0);
  const { names } = table;
  const columns = table.columns();
  const { smilesColumn = names[findKnown(names, SMILES_NAMES)] ?? "smiles", idColumn } = options;
  const molecules = columns[requireAsked(path, names, "smilesColumn", smilesColumn)];
  const ids = idColumn ? columns[requireAsked(path, names, "idColumn", idColumn)] : molecules;

  const { moleculeGraphs } = await import("../molecules/molecule-graphs.js");
  const { kept, ...graphs } = moleculeGraphs(path, molecules.cells, guessesAsRelease1(options));
  const graphOfRow = new Int32Array(molecules.cells.length).fill(-1);
  kept.forEach((row, graph) => (graphOfRow[row] = graph));
  reportUnreadable(molecules, graphOfRow, notes);
  notes.push(ATOM_FEATURES_NOTE, BOND_FEATURES_NOTE, "The stored split is by scaffold, 80/10/10.");

  const others = columns.filter((column) => column !== molecules && column !== ids);
  const labels = findLabels(path, columns, others, options).map((column) =>
    placeColumn(column, graphOfRow, kept.length),
  );
  if (labels.length === 0 && !options.labelColumn) {
    notes.push("There are no labels: --label-column picks some.");
  }
  const remarks = { notes, warnings: [] };
  const supervision = labels.length > 0 && labelsFromColumns(labels, kept.length, remarks, options);
  const graphIds = Array.from(kept, (row) => ids.cells[row]);
  return { name: stemOf(file), format: "smiles", ...graphs, graphIds, ...supervision, ...remarks };
}

function reportUnreadable(molecules: Column, graphOfRow: Int32Array, notes: string[]): void {
  const first = graphOfRow.indexOf(-1);
  if (first < 0) return;
  const dropped = graphOfRow.filter((graph) => graph < 0).length;
  const cause = `${quote(molecules.cells[first])} cannot be read as SMILES`;
  if (2 * dropped > graphOfRow.length) {
    const wayOut = "Name the right column with --smiles-column";
    throw fileError(molecules.placeOf(first), `${cause}, nor can most other rows`, wayOut);
  }
  notes.push(
    `Molecules dropped: ${dropped}. The first is at ${molecules.placeOf(first)}: ${cause}.`,
  );
}

/** Several columns are the tasks of a set such as Tox21. */
function findLabels(
  path: string,
  columns: readonly Column[],
  others: readonly Column[],
  { labelColumn, rules }: LoadOptions,
): Column[] {
  if (labelColumn === NO_COLUMN) return [];
  const namesOf = (list: readonly Column[]) => list.map((column) => column.name);
  if (labelColumn) return askedLabels(path, columns, labelColumn);
  const known = findKnown(namesOf(others), [...TARGET_NAMES, ...LABEL_NAMES]);
  if (known >= 0) return [others[known]];
  const isId = ({ name }: Column) => isRowNumberName(name) || findKnown([name], ID_NAMES) === 0;
  const rest = others.filter((column) => !isId(column));
  const numeric = rest.filter(holdsNumbers);
  const candidates = numeric.length > 0 ? numeric : rest.filter((column) => !holdsNames(column));
  const areTasks = !guessesAsRelease1({ rules }) && candidates.every(holdsMarks);
  return candidates.length === 1 || areTasks ? candidates : [];
}
