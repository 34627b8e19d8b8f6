/** The programs that a file exports, with its graph and its modules. */
import { openSession, type ProgramSpec } from "../../dsl/sessions/session.js";
import { Tensor } from "../../dsl/tensor.js";
import { flattenTree } from "../../dsl/tree.js";
import type { InputGraph } from "../../graph/create-graph.js";
import { ArcgradError } from "../../ir/errors.js";
import { fail } from "../../ir/origin.js";
import { leavesOf } from "../../ir/traverse.js";
import type { SourceDocs } from "./read-source.js";
import { graphParts, type Subject } from "./subject.js";

export type Exports = Readonly<Record<string, unknown>>;

const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === "object" && value !== null;

export const isProgram = (value: unknown): value is ProgramSpec =>
  isObject(value) && Object.hasOwn(value, "outputs");

const isInputGraph = (value: unknown): value is InputGraph =>
  isObject(value) && value.source instanceof Tensor && typeof value.assign === "function";

/** A graph that is not exported would be compiled in, with all its data. */
function refuseOtherGraphs(programs: readonly ProgramSpec[], graph?: InputGraph): void {
  const own = graph && graphParts(graph);
  const roots = programs.flatMap(({ outputs, updates = [] }) => [
    ...flattenTree("compile", outputs).tensors,
    ...updates.map(({ next }) => next),
  ]);
  for (const leaf of leavesOf(roots.map(({ node }) => node))) {
    const { role, label } = leaf.op.leaf;
    const isPart = ["features", "source", "target", "graphOfNode"].includes(label);
    if (role !== "data" || !isPart || own?.has(leaf)) continue;
    const advice = "export one graph, as in `export const graph = createGraph(...)`";
    fail("compile", `callers could not replace this graph's ${label}; ${advice}`, leaf.origin);
  }
}

export async function fileSubject(
  name: string,
  exports: Exports,
  { seed, docs }: { seed?: number; docs?: SourceDocs },
): Promise<Subject> {
  const programs = Object.entries(exports)
    .filter((entry): entry is [string, ProgramSpec] => isProgram(entry[1]))
    .map(([key, { outputs, updates }]) => ({
      name: key,
      outputs,
      updates,
      doc: docs?.exports.get(key),
    }))
    .sort((a, b) => (a.name < b.name ? -1 : 1));
  if (programs.length === 0) {
    throw new ArcgradError(
      `${name} exports neither a method nor a program. Add: export const embed = { outputs: ... }.`,
    );
  }
  const graph = Object.values(exports).find(isInputGraph);
  refuseOtherGraphs(programs, graph);
  const modules = Object(exports.modules);
  return {
    name,
    doc: docs?.file,
    programs,
    modules,
    session: await openSession({ backend: "reference", modules, seed }),
    graph,
    inputName: ({ op }) => (op.leaf.role === "input" ? op.leaf.label : undefined),
    inputDocs: docs?.inputs,
    finite: false,
    notes: [],
  };
}
