/** A whole method as a subject: it runs as in training, on the interpreter, for a step a phase. */
import fc from "fast-check";
import { KIND_NAMES, type LoadedData } from "../data/core/dataset.js";
import { describeData } from "../data/kinds/kinds.js";
import type { Session } from "../dsl/sessions/session.js";
import { variablesOf } from "../dsl/tree.js";
import type { GraphArrays } from "../graph/check-graph.js";
import { DivergenceError } from "../ir/errors.js";
import { type Node, typeText } from "../ir/node.js";
import type { TaskName } from "../train/context.js";
import { domainOf } from "../train/domains/domain-of.js";
import type { BuiltPhase, Instance } from "../train/instantiate.js";
import { runPhases } from "../train/loop.js";
import { formsOf, type Method, settableOptions } from "../train/method.js";
import { type OptionValue, resolveOptions } from "../train/options.js";
import { prepare } from "../train/train.js";
import { reviewModel } from "../train/warnings/program/review.js";
import { batches, graphs } from "./arbitraries/graphs.js";
import { graphText, plainGraph } from "./arbitraries/plain-graph.js";
import { edgeWidthFor } from "./edge-width.js";
import { type GraphSource, parametersIn } from "./function-subjects.js";
import { snapshot } from "./point.js";
import type { Subject } from "./subject.js";
import type { Probe, Trial } from "./trial.js";

type Options = Readonly<Record<string, OptionValue | undefined>>;

export interface MethodSource extends GraphSource {
  readonly options?: Options;
  /** Default: the method's first. */
  readonly task?: TaskName;
}

/** Divisible by the usual numbers of heads. */
const WIDEST = 8;

/** Every option named like a width is capped. The method's own `small` options come on top. */
function smallOptions({ defaults, small }: Method): Options {
  const cap = (width: number): number => Math.min(width, WIDEST);
  const widths = Object.entries(resolveOptions(defaults)).flatMap(
    ([name, value]): [string, OptionValue][] => {
      if (!/widths?$/i.test(name)) return [];
      if (typeof value === "number") return [[name, cap(value)]];
      return Array.isArray(value) ? [[name, value.map(cap)]] : [];
    },
  );
  return { ...Object.fromEntries(widths), ...(small as Options) };
}

/** One probe for each loss of a phase, at the values that its step is about to see. */
async function stepProbes(session: Session, instance: Instance, phase: BuiltPhase) {
  const { phases, variables: modules } = instance;
  const paths = new Map([...variablesOf(modules)].map(([path, { node }]) => [node, path]));
  const updates = new Map(
    phase.updates.map(({ variable: { node }, next }) => {
      return [`the next value of ${paths.get(node) ?? typeText(node)}`, next.node];
    }),
  );
  const losses = (phase.losses ?? [phase.loss]).map(({ node }) => node);
  const point = await snapshot(session, [...losses, ...updates.values()]);
  const ofPhase = phases.length > 1 ? ` of phase ${phases.indexOf(phase) + 1}` : "";
  return losses.map((loss, k): Probe => {
    const name = `${losses.length > 1 ? `loss ${k + 1}` : "the loss"}${ofPhase}`;
    const probe = { results: new Map([[name, loss]]), variables: parametersIn([loss], modules) };
    return { ...probe, point, updates: k === 0 ? updates : undefined };
  });
}

/** Runs each phase for one step with its driver, and gives what each of these steps saw. */
async function probeTraining(session: Session, instance: Instance): Promise<Probe[]> {
  const probes: Probe[] = [];
  const phases = instance.phases.map((phase): BuiltPhase => {
    async function driver(): ReturnType<NonNullable<BuiltPhase["driver"]>> {
      const own = await phase.driver?.(session);
      async function beforeStep(step: number): Promise<void> {
        await own?.beforeStep?.(step);
        probes.push(...(await stepProbes(session, instance, phase)));
      }
      return { ...own, beforeStep };
    }
    return { ...phase, steps: Math.min(phase.steps, 1), stopping: undefined, driver };
  });
  await runPhases(session, { ...instance, phases }).catch((error: unknown) => {
    // The step that diverged is among the probes, where the properties will find it.
    if (!(error instanceof DivergenceError)) throw error;
  });
  return probes;
}

async function trialOf(form: Method, dataset: LoadedData, seed: number, source: MethodSource) {
  const settings = { ...source, seed, backend: "reference", evaluate: false } as const;
  const prepared = prepare(form, dataset, settings);
  const { task, instance, open } = prepared;
  const { embedding, logits } = instance.model;
  const results = new Map<string, Node>();
  if (embedding) results.set("embedding", embedding.node);
  if (logits) results.set("logits", logits.node);
  const session = await open();
  try {
    const objectives = await probeTraining(session, instance);
    const point = await snapshot(session, [...results.values()]);
    const { graph: tensors, context } = task;
    const isNeverBatched = !domainOf(form).checkedGraphs?.isBatched;
    const graph = tensors &&
      context && {
        tensors,
        arrays: plainGraph(context.data),
        typed: context.typed,
        isNeverBatched,
      };
    const outputs = { results, variables: new Map(), point };
    const mistakes = () => reviewModel(prepared)();
    return { objectives, outputs, graph, warnings: instance.warnings, mistakes } satisfies Trial;
  } finally {
    await session.close();
  }
}

type BuildTrial = (data: LoadedData, seed: number) => Promise<Trial>;

/** Graphs that shrink, or the seeds of a domain's own examples. */
function inputsOf(
  form: Method,
  { features, edgeFeatures, graphs: given }: GraphSource,
  trial: BuildTrial,
): Subject {
  const domain = domainOf(form);
  const { checkedGraphs } = domain;
  if (!checkedGraphs) {
    const example = (seed: number): LoadedData => domain.example("check", seed);
    return {
      inputs: fc.noShrink(fc.nat()),
      describe: (seed: number) => `example ${seed}: ${JSON.stringify(describeData(example(seed)))}`,
      build: (own: number, seed) => trial(example(own), seed),
    };
  }
  const standard = checkedGraphs.isSet
    ? batches({ features, edgeFeatures, maxNodes: 7 })
    : graphs({ features, edgeFeatures });
  return {
    inputs: given ?? standard,
    describe: (arrays: GraphArrays) => graphText(plainGraph(arrays)),
    build: (arrays: GraphArrays, seed) => trial(checkedGraphs.datasetOf(arrays, seed), seed),
  };
}

/** One subject for each form. An option or a task goes to the forms that have it. */
export function methodSubjects(method: Method, source: MethodSource): Subject[] {
  const { task } = source;
  const all = formsOf(method);
  const withTask = all.filter(({ tasks }) => task === undefined || tasks.includes(task));
  const has = (form: Method, name: string): boolean => Object.hasOwn(settableOptions(form), name);
  return (withTask.length > 0 ? withTask : all).map((form) => {
    const own = Object.entries(source.options ?? {}).filter(
      ([name]) => has(form, name) || !all.some((other) => has(other, name)),
    );
    const options = { ...smallOptions(form), ...Object.fromEntries(own) };
    resolveOptions(settableOptions(form), options);
    const {
      edgeFeatures = source.graphs ? 0 : edgeWidthFor(form, { task, options }, source.features),
    } = source;
    const inputs = inputsOf(form, { ...source, edgeFeatures }, (data, seed) =>
      trialOf(form, data, seed, { task, options }),
    );
    return { form: all.length > 1 ? KIND_NAMES[form.takes] : undefined, options, ...inputs };
  });
}
