/** The weights of a run, for a model that was built on the same or on other data. */
import type { LoadedData } from "../data/core/dataset.js";
import { kindOf } from "../data/kinds/kinds.js";
import { variablesOf } from "../dsl/tree.js";
import { movedTable, nodeTablesOf, REACH, rowsById, strangersIn } from "../train/node-tables.js";
import type { Prepared } from "../train/prepare.js";
import type { Values } from "../train/snapshot.js";

/** The values with the rows of each node table in the order of `data`, and what is doubtful in that. */
export function carriedOver(
  values: Values,
  { instance: { model }, task }: Prepared,
  data: LoadedData,
): { values: Values; warnings: string[] } {
  const tables = nodeTablesOf(model);
  if (tables.size === 0 || !values.nodeIds || !task.context) return { values, warnings: [] };
  const ids = kindOf(data).ids(data);
  const rows = rowsById(values.nodeIds, ids);
  const strangers = strangersIn(task.context.data, rows);
  const tensors = new Map(values.tensors);
  for (const [path, variable] of variablesOf(model.modules)) {
    const stored = tables.has(variable.node) && tensors.get(path);
    if (stored) tensors.set(path, movedTable(variable, stored, rows, strangers));
  }
  const warning =
    `${strangers.length} of the ${ids.length} nodes of ${data.name} were never seen in training, and ` +
    `lie over ${REACH} edges from any that was. Their embeddings do not compare with the run's. ` +
    "Check that the ids are spelt alike, or train on this graph.";
  return {
    values: { ...values, tensors, nodeIds: ids },
    warnings: strangers.length > 0 ? [warning] : [],
  };
}
