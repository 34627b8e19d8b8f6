/** All that training needs to go on exactly where it was. */
import type { Session } from "../dsl/sessions/session.js";
import { variablesOf } from "../dsl/tree.js";
import { type AnyVariable, type Assignment, type Lengths, Variable } from "../dsl/variable.js";
import { ArcgradError, BackendError } from "../ir/errors.js";
import type { HostTensor } from "../ir/host-tensor.js";
import { fixedValue } from "../ir/size.js";
import { leavesOf } from "../ir/traverse.js";
import type { Best } from "./early-stopping.js";
import type { Instance } from "./instantiate.js";
import { journalOf } from "./journal.js";

export interface Values {
  /** The model's variables by their paths. The names of all other tensors start with #. */
  readonly tensors: ReadonlyMap<string, HostTensor>;
  /** The lengths of data axes that came with some of the tensors. */
  readonly lengths: Readonly<Record<string, Lengths>>;
  /** For a model with node tables, the id of each of their rows. */
  readonly nodeIds?: readonly string[];
}

export interface Snapshot extends Values {
  /** The losses of each phase that has begun. Their number is the step to go on from. */
  readonly losses: readonly (readonly number[])[];
  /** Whether the last of these phases is over too, and with it the training. */
  readonly isComplete: boolean;
  readonly best?: Best;
  /** What the driver of each of these phases gave to keep. */
  readonly drivers: readonly unknown[];
}

/** Where a run keeps its snapshots. */
export interface Checkpoints {
  /** Is told the session before any step, and gives the snapshot to go on from, if there is one. */
  begin(session: Session): Promise<Snapshot | undefined>;
  /** The number of steps that the latest snapshot holds. */
  readonly savedSteps: number;
  /** Whether the snapshots end with the run, so that one that is interrupted needs none. */
  readonly isTransient?: boolean;
  isDue(step: number): boolean;
  save(snapshot: Snapshot): void;
}

export function hasDataAxis(variable: AnyVariable): boolean {
  const { axes, into } = variable.node;
  return [...axes, ...(into ? [into] : [])].some(({ size }) => fixedValue(size) === undefined);
}

/** Data and inputs have no path, so they go by their label and the order of their making. */
export function inputsOf({ roots }: Instance): Map<string, AnyVariable> {
  const counts = new Map<string, number>();
  const inputs = leavesOf(roots).filter(({ op }) => !op.leaf.initializer);
  const named = inputs
    .sort((a, b) => a.id - b.id)
    .map((leaf): [string, AnyVariable] => {
      const { label } = leaf.op.leaf;
      const count = counts.get(label) ?? 0;
      counts.set(label, count + 1);
      return [`#assigned.${label}.${count}`, new Variable(leaf)];
    });
  return new Map(named);
}

/** State along a data axis whose length no program has shown yet has no value to keep. */
async function readIfSized(session: Session, variable: AnyVariable) {
  try {
    return await session.read(variable);
  } catch (error) {
    const isUnsized = error instanceof ArcgradError && !(error instanceof BackendError);
    if (isUnsized && hasDataAxis(variable)) return undefined;
    throw error;
  }
}

/** Reads the variables, those in `more` too, and the inputs that drivers have assigned. */
export async function readValues(session: Session, instance: Instance, more = {}): Promise<Values> {
  const { assignments } = journalOf(session);
  const assigned = [...inputsOf(instance)].filter(([, { node }]) => assignments.has(node));
  const tensors = new Map<string, HostTensor>();
  const lengths: Record<string, Lengths> = {};
  for (const [name, variable] of [
    ...variablesOf({ ...instance.variables, ...more }),
    ...assigned,
  ]) {
    const value = await readIfSized(session, variable);
    if (value) tensors.set(name, value);
    const sizes = assignments.get(variable.node)?.sizes;
    if (sizes?.size) lengths[name] = Object.fromEntries(sizes);
  }
  return { tensors, lengths };
}

/** Pairs each variable with its saved value. An input that no driver had assigned has none. */
export function savedAssignments(
  variables: Iterable<readonly [string, AnyVariable]>,
  { tensors, lengths }: Values,
): Assignment[] {
  const changed = (problem: string) =>
    new ArcgradError(
      `The checkpoint ${problem}. Use the method and the data that it was made with.`,
    );
  return [...variables].flatMap(([name, variable]) => {
    const value = tensors.get(name);
    if (!value && (!variable.node.op.leaf.initializer || hasDataAxis(variable))) return [];
    if (!value) throw changed(`has no tensor "${name}"`);
    const { axes } = variable;
    const fits = (length: number, k: number) => (fixedValue(axes[k].size) ?? length) === length;
    if (value.shape.length === axes.length && value.shape.every(fits)) {
      return [variable.assign(value, lengths[name])];
    }
    throw changed(`has "${name}" in the shape [${value.shape.join(", ")}], not as ${variable}`);
  });
}

export function writeValues(session: Session, instance: Instance, values: Values, more = {}) {
  const variables = [...variablesOf({ ...instance.variables, ...more }), ...inputsOf(instance)];
  return journalOf(session).record(() => session.set(savedAssignments(variables, values)));
}
