import type { ColumnRole } from "../core/column-role.js";
import type { ChosenColumns } from "./columns/choose-columns.js";
import type { StoredData } from "./stored-data.js";

/** The roles that the reader gave, and then what became of each attribute of the nodes. */
export function columnRolesOf(
  { columnRoles = [], columns = [] }: StoredData,
  { labels, features }: ChosenColumns,
): ColumnRole[] {
  const featureNames = new Set(features.map(({ name }) => name));
  const ofNodes = columns.map(({ name }): ColumnRole => {
    if (labels.some((label) => label.name === name))
      return { of: "nodes", column: name, role: "label" };
    return { of: "nodes", column: name, role: featureNames.has(name) ? "feature" : "unused" };
  });
  return [...columnRoles, ...ofNodes];
}
