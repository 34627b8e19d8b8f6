/** The programs of a method: its outputs, and the step of each phase that needs no driver. */
import type { Session } from "../../dsl/sessions/session.js";
import { variablesOf } from "../../dsl/tree.js";
import { indexInput } from "../../dsl/variable.js";
import { axis } from "../../ir/axis.js";
import { ArcgradError } from "../../ir/errors.js";
import type { Node } from "../../ir/node.js";
import { leavesOf } from "../../ir/traverse.js";
import type { Instance } from "../../train/instantiate.js";
import type { Method } from "../../train/method.js";
import { phasesOf } from "../../train/model.js";
import type { Task } from "../../train/tasks/task.js";
import type { Prepared } from "../../train/train.js";
import { graphDigest } from "../runtime/graph.js";
import type { NamedProgram, Subject } from "./subject.js";

/** A task may run programs as it starts, and rows that it caches would become a caller's input. */
export const FOR_BUNDLES = { backend: "wasm", evaluate: false, cachesRows: false } as const;

function outputPrograms({ graph }: Task, { model }: Instance): NamedProgram[] {
  const { embedding, logits } = model;
  const programs: NamedProgram[] = [];
  if (embedding) {
    const doc = `The embedding of each ${embedding.axes[0].name}.`;
    programs.push({ name: "embed", doc, outputs: embedding });
  }
  if (logits) {
    const doc = `The score of each class, for each ${logits.axes[0].name}.`;
    programs.push({ name: "logits", doc, outputs: logits });
  }
  if (model.scoreLinks && graph) {
    const [from, to] = ["from", "to"].map((end) => indexInput(end, [axis("pair")], graph.node));
    const doc = "A score for each pair of nodes, higher for a likelier edge.";
    programs.push({ name: "scoreLinks", doc, outputs: model.scoreLinks(from, to) });
  }
  return programs;
}

function training(task: Task, { model, phases }: Instance) {
  const fits = phases.map(({ losses }) => losses?.length === 0);
  const driven = phasesOf(model).map(({ driver }, k) => driver !== undefined || fits[k]);
  const all = phases.map((phase, k) => {
    const [name, of] =
      phases.length > 1 ? [`step${k + 1}`, `phase ${k + 1}`] : ["step", "training"];
    const doc = `Makes one step of ${of}, which is planned for ${phase.steps}, and gives the loss.`;
    const counter = variablesOf(phase.state).get("count")!.node;
    const program = { name, doc, outputs: phase.loss, updates: phase.updates };
    return { ...phase, of, program, counter, isDriven: driven[k] };
  });
  const notes = all.flatMap(({ of, isDriven, stopping, program }, k) => {
    if (isDriven) {
      const cause = fits[k]
        ? "it fits statistics to one graph"
        : "it needs the method's driver, which is host code";
      return `The step of ${of} is left out, because ${cause}. After arcgrad train --out RUN, compile RUN ships its result.`;
    }
    return stopping ? `${program.name} has no early stopping; call save() to keep the best.` : [];
  });
  const leading = driven.includes(true) ? all.slice(0, driven.indexOf(true)) : all;
  const isWhole = leading.length > 0 && all.slice(leading.length).every(({ readout }) => readout);
  if (isWhole && task.isBatched) notes.push("There is no train(): give each step its batch.");
  const loop = leading.map(({ program, steps, counter }) => ({
    program: program.name,
    steps,
    counter,
  }));
  return {
    steps: all.filter(({ isDriven }) => !isDriven).map(({ program }) => program),
    loop: isWhole && !task.isBatched ? loop : undefined,
    notes,
  };
}

/** Labels are the caller's to give, also where the library assigns them only once. */
function labelNames({ context }: Task): Map<Node, string> {
  if (!context) return new Map();
  try {
    const { of: labels, train, validation } = context.labels;
    return new Map(Object.entries({ labels, train, validation }).map(([n, x]) => [x.node, n]));
  } catch (error) {
    if (error instanceof ArcgradError) return new Map();
    throw error;
  }
}

const HOLDS_DATA = "The typed graph is a part of the bundle, which therefore takes no graph.";

function hostNotes({ model }: Instance): string[] {
  const feed = "The inputs that the method's feed() computes on the host are arguments here.";
  const predict = "The method's predict() is host code, and is left out.";
  return [...(model.feed ? [feed] : []), ...(model.predict ? [predict] : [])];
}

function laterOptions({ earlier = {} }: Method, { options }: Instance): Subject["laterOptions"] {
  const entries = Object.entries(earlier).map(([name, was]) => [
    name,
    { value: options[name], earlier: was },
  ]);
  return entries.length > 0 ? Object.fromEntries(entries) : undefined;
}

/** `session` is fresh from `open`. What is assigned in it later becomes a part of the bundle. */
export async function methodSubject(
  name: string,
  { form, task, instance }: Prepared,
  session: Session,
): Promise<Subject> {
  // What the task assigns for a batch is what a caller must give.
  if (task.isBatched) await task.loadStep(session, instance.model, 0);
  const fed = new Set<Node>(leavesOf(instance.roots).filter((leaf) => session.assigned.has(leaf)));
  const [labels, { context }] = [labelNames(task), task];
  const bundlesData = form.domain?.bundlesData;
  const { steps, loop, notes } = training(task, instance);
  return {
    name,
    programs: [...outputPrograms(task, instance), ...steps],
    modules: instance.variables,
    session,
    graph: bundlesData ? undefined : task.graph,
    inputName(leaf) {
      const { label, value } = leaf.op.leaf;
      const isGiven = fed.has(leaf) || !(value || session.assigned.has(leaf));
      return labels.get(leaf) ?? (isGiven ? label : undefined);
    },
    graphDigest: context && (() => graphDigest(context.data)),
    finite: true,
    training: loop,
    laterOptions: laterOptions(form, instance),
    notes: [
      ...instance.notes,
      ...notes,
      ...hostNotes(instance),
      bundlesData ? HOLDS_DATA : [],
    ].flat(),
  };
}
