/** Compiles each program of a subject, and gathers what every target writes. */
import { titleOf } from "../backends/explain-plan.js";
import { compile } from "../compiler/compile.js";
import type { Kernel } from "../compiler/loop-ir.js";
import type { Target } from "../compiler/target.js";
import { flattenTree, variablesOf } from "../dsl/tree.js";
import { updateMap } from "../dsl/updates.js";
import { readsEdgeFeatures } from "../graph/edge-features.js";
import { ArcgradError } from "../ir/errors.js";
import { lengthOf } from "../ir/axis.js";
import { is } from "../ir/node.js";
import type { HostFunction } from "../ir/operations.js";
import { type Program, rootsOf } from "../ir/program.js";
import { leavesOf, topologicalOrder } from "../ir/traverse.js";
import { describeNeeds, describePlan } from "./describe-program.js";
import { notesFor } from "./notes.js";
import { FORMAT, type Manifest, type ResultEntry, VERSION } from "./runtime/manifest.js";
import { type StoredValues, storedValues } from "./stored-values.js";
import { type NamedProgram, namer, type Subject } from "./subjects/subject.js";
import { identify, TensorTable } from "./tensor-table.js";

export interface TitledKernel {
  readonly kernel: Kernel;
  /** What its first launch computes. */
  readonly title: string;
}

export interface Description extends StoredValues {
  readonly manifest: Omit<Manifest, "target" | "kernels">;
  readonly kernels: readonly TitledKernel[];
  readonly host: ReadonlyMap<HostFunction, string>;
  readonly notes: readonly string[];
}

/** How a target plans and tells kernels apart. */
export interface Planner {
  readonly limits: Target;
  keyOf(kernel: Kernel): string;
}

/** The model's own methods, and the name that would make it look like a promise. */
const RESERVED = ["set", "save", "close", "train", "then"];

function build({ name, outputs, updates = [] }: NamedProgram) {
  if (RESERVED.includes(name)) {
    throw new ArcgradError(`A program cannot be named ${RESERVED.join(", ")}. Rename "${name}".`);
  }
  const { tensors, rebuild } = flattenTree(name, outputs);
  const program: Program = {
    outputs: tensors.map(({ node }) => node),
    updates: updateMap(updates),
  };
  const nodes = topologicalOrder([...rootsOf(program), ...program.updates.keys()]);
  return { name, program, nodes, result: rebuild<ResultEntry>([...tensors.keys()]) };
}

function chosen<P extends { name: string }>(programs: P[], only?: readonly string[]): P[] {
  const names = programs.map(({ name }) => name);
  if (names.length === 0 || only?.length === 0) {
    throw new ArcgradError("There is nothing to compile: no output, and no step without a driver.");
  }
  const unknown = only?.find((name) => !names.includes(name));
  if (unknown === undefined) return programs.filter(({ name }) => only?.includes(name) ?? true);
  throw new ArcgradError(`There is no program "${unknown}". Choose from: ${names.join(", ")}.`);
}

export async function describe(
  subject: Subject,
  { limits, keyOf }: Planner,
  only?: readonly string[],
): Promise<Description> {
  const built = subject.programs.map(build);
  const leaves = new Set(built.flatMap(({ nodes }) => nodes.filter((node) => is(node, "leaf"))));
  const identities = identify(subject, [...leaves]);
  const table = new TensorTable(identities);
  const kernels = new Map<string, TitledKernel & { id: number }>();
  const [host, hostName] = [new Map<HostFunction, string>(), namer()];

  const programs = chosen(built, only).map(({ name, program, nodes, result }) => {
    const plan = compile(program, limits);
    const keys = plan.kernels.map(keyOf);
    const entry = describePlan(nodes, plan, {
      tensor: table.scope(),
      kernel(launch) {
        const [key, kernel] = [keys[launch.kernel], plan.kernels[launch.kernel]];
        if (!kernels.has(key))
          kernels.set(key, { id: kernels.size, kernel, title: titleOf(launch) });
        return kernels.get(key)!.id;
      },
      host: (fn) => host.get(fn) ?? host.set(fn, hostName(fn.name)).get(fn)!,
    });
    const needs = describeNeeds(nodes, subject, identities);
    return { name, ...needs, finite: subject.finite, result, ...entry };
  });

  const { graph, training = [] } = subject;
  const phases = training.map((phase) => ({
    ...phase,
    counter: table.leafIds.get(phase.counter)!,
  }));
  const canTrain = phases.length > 0 && phases.every(({ counter }) => counter !== undefined);
  const unused = [...variablesOf(subject.modules)].filter(([, x]) => !table.leafIds.has(x.node));
  const manifest = {
    format: FORMAT,
    version: VERSION,
    name: subject.name,
    limits: {
      maxBufferBytes: limits.maxBufferBytes,
      blockElements: limits.blockElements,
      minBlockRows: limits.minBlockRows,
    },
    graph: graph && {
      features: lengthOf(graph.feature),
      sparse: is(graph.x.node, "sparse"),
      leastNodes: leavesOf([graph.x.node]).some((leaf) => table.leafIds.has(leaf))
        ? undefined
        : (subject.knownNodes ?? 0),
      edgeFeatures: readsEdgeFeatures(
        [...leaves].filter((leaf) => table.leafIds.has(leaf)),
        graph,
      )
        ? lengthOf(graph.edgeFeature!)
        : undefined,
    },
    programs,
    training: canTrain ? phases : undefined,
    tensors: table.entries,
    unusedWeights: unused.map(([path]) => path).filter((path) => path[0] !== "#"),
    laterOptions: subject.laterOptions,
  } as const;
  const used = [...identities].filter(([leaf]) => table.leafIds.has(leaf));
  const values = await storedValues(subject, new Map(used));
  return {
    manifest,
    kernels: [...kernels.values()],
    host,
    notes: notesFor(manifest, values),
    ...values,
  };
}
