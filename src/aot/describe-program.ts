/** From a program and its plan to its entry in the manifest. */
import type { Stored } from "../backends/runnable-plan.js";
import { roleOf } from "../compiler/fusion/node-roles.js";
import type { LaunchStep, Plan, Step } from "../compiler/plan.js";
import { soleVariable } from "../dsl/sessions/leaf-store.js";
import { madeIndicesAmong, sizesNeededBy } from "../dsl/sessions/size-needs.js";
import { LARGEST_GRAPH } from "../graph/largest-graph.js";
import { is, type Node } from "../ir/node.js";
import type { HostFunction } from "../ir/operations.js";
import { sizeVariables } from "../ir/size.js";
import type { LaunchEntry, ProgramEntry, StepEntry } from "./runtime/manifest.js";
import { graphParts, type Subject } from "./subjects/subject.js";
import { axisEntry, type Identity, sizeEntry } from "./tensor-table.js";

/** How the parts of one plan are known in the bundle. */
export interface Numbering {
  tensor(tensor: Stored): number;
  kernel(launch: LaunchStep): number;
  host(fn: HostFunction): string;
}

const variablesIn = (node: Node): string[] => sizesNeededBy(node).flatMap(sizeVariables);

function describeStep(step: Step, ids: Numbering): StepEntry {
  const launch = (each: LaunchStep): LaunchEntry => ({
    kernel: ids.kernel(each),
    buffers: each.buffers.map(ids.tensor),
    sizes: each.sizes.map(sizeEntry),
    // The time of any other kernel shows in the bytes that it moves.
    flops: each.computes.some((x) => roleOf(x) === "product") ? sizeEntry(each.flops) : undefined,
  });
  if (step.kind === "launch") return launch(step);
  if (step.kind === "blocks") {
    const { over, startVariable, lengthVariable } = step.loop;
    return { over: axisEntry(over), startVariable, lengthVariable, body: step.body.map(launch) };
  }
  const [{ op }] = step.outputs;
  const outputs = new Array<number | null>(op.outputs).fill(null);
  for (const node of step.outputs) outputs[node.op.output] = ids.tensor(node);
  return { host: ids.host(op.fn), inputs: step.inputs.map(ids.tensor), outputs };
}

/** What a caller must give so that the length of each data axis is known. */
export function describeNeeds(
  nodes: readonly Node[],
  subject: Subject,
  identities: ReadonlyMap<Node, Identity>,
): Pick<ProgramEntry, "takesGraph" | "graphDigest" | "lengths"> {
  const inRole = (...roles: Identity["role"][]) =>
    nodes.filter((node) => is(node, "leaf")).filter((x) => roles.includes(identities.get(x)!.role));
  const ofGraph = new Set(
    subject.graph && [LARGEST_GRAPH, ...[...graphParts(subject.graph).keys()].flatMap(variablesIn)],
  );
  const shown = new Set([
    ...inRole("input", "weight", "constant").flatMap(({ axes }) => axes.map(soleVariable)),
    ...inRole("constant").flatMap(({ op }) => [...(op.leaf.sizes?.keys() ?? [])]),
  ]);
  const hidden = [...new Set(nodes.flatMap(variablesIn))].filter((name) => !shown.has(name));
  const takesGraph = inRole("graph").length > 0 || hidden.some((name) => ofGraph.has(name));
  const isDerived = inRole("constant").some((leaf) =>
    variablesIn(leaf).some((v) => ofGraph.has(v)),
  );
  return {
    takesGraph,
    graphDigest: takesGraph && isDerived ? subject.graphDigest?.() : undefined,
    lengths: hidden.filter((name) => !ofGraph.has(name)),
  };
}

/** `nodes` are those of the program as it was written, whose leaves and sizes a run checks. */
export function describePlan(nodes: readonly Node[], plan: Plan, ids: Numbering) {
  const all = (tensors: Iterable<Stored>): number[] => [...tensors].map(ids.tensor);
  return {
    leaves: all(nodes.filter((node) => is(node, "leaf"))),
    updated: all(plan.program.updates.keys()),
    outputs: all(plan.outputs),
    madeIndices: all(madeIndicesAmong(nodes)),
    slots: plan.slots.map(all),
    setup: plan.setup.map((step) => describeStep(step, ids)),
    steps: plan.steps.map((step) => describeStep(step, ids)),
  };
}
