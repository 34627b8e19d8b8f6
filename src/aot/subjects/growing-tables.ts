/** Lets the outputs of a bundle take more nodes than its run had: they get rows of zeros. */
import { Tensor } from "../../dsl/tensor.js";
import { flattenTree, mapTree, variablesOf } from "../../dsl/tree.js";
import { state } from "../../dsl/variable.js";
import { axis } from "../../ir/axis.js";
import * as ir from "../../ir/build.js";
import type { Node } from "../../ir/node.js";
import { ZERO } from "../../ir/size.js";
import { leavesOf, substitute } from "../../ir/traverse.js";
import type { Subject } from "./subject.js";

export async function withGrowingTables(
  subject: Subject,
  tables: ReadonlySet<Node>,
): Promise<Subject> {
  const { session, programs } = subject;
  const updates = programs.flatMap(({ updates = [] }) => updates);
  const trained = leavesOf(updates.flatMap(({ variable, next }) => [variable.node, next.node]));
  if (tables.size === 0 || trained.some((leaf) => tables.has(leaf))) return subject;

  const modules = variablesOf(subject.modules);
  const padded = new Map<Node, Node>();
  let knownNodes = 0;
  for (const [path, table] of modules) {
    if (!tables.has(table.node)) continue;
    const value = await session.read(table);
    const [node, ...others] = table.axes;
    knownNodes = value.shape[0];
    const known = state([axis("known", knownNodes), ...others], 0, table.dtype);
    await session.set([known.assign(value)]);
    modules.set(path, known);
    padded.set(table.node, ir.window(known.node, 0, node, ZERO));
  }
  const onPadded = programs.map((program) => {
    const roots = flattenTree(program.name, program.outputs).tensors.map(({ node }) => node);
    const replaced = substitute(roots, padded);
    return {
      ...program,
      outputs: mapTree(program.name, program.outputs, (_, k) => new Tensor(replaced[k])),
    };
  });
  const note = `Nodes 0 to ${knownNodes - 1} are the run's, in the order of its embeddings. New ones come after them.`;
  return {
    ...subject,
    programs: onPadded,
    modules: Object.fromEntries(modules),
    knownNodes,
    notes: [...subject.notes, note],
  };
}
