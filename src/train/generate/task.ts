import type { Dataset } from "../../data/core/dataset.js";
import { type SimpleGraph, simpleGraphs, withoutIsolated } from "../../data/core/simple-graphs.js";
import { encodeTuFiles } from "../../data/results/tu-files.js";
import type { Session } from "../../dsl/sessions/session.js";
import type { Tree } from "../../dsl/tree.js";
import { indexInput } from "../../dsl/variable.js";
import type { BatchData } from "../../graph/graph-data.js";
import { axis } from "../../ir/axis.js";
import { ArcgradError } from "../../ir/errors.js";
import type { ModelOutputs, Trainable } from "../model.js";
import { counting, cut, shuffledParts } from "../tasks/batches.js";
import { createInference } from "../tasks/inference.js";
import type { TaskSettings } from "../tasks/settings.js";
import type { Task } from "../tasks/task.js";
import { type Examples, paddedExamples, splitGraphs } from "./examples.js";
import { copyingMmd, meanMmd, originality } from "./likeness.js";
import { type MakeSampler, sampleGraphs } from "./sampler.js";

/** A driver's batch is the numbers of its examples. */
export type GeneratorModel<State extends Tree = Tree> = Trainable<Int32Array> &
  Pick<ModelOutputs<string, Int32Array>, "report"> & { readonly sampler: MakeSampler<State> };

export type BuildGenerator<Options = unknown, State extends Tree = Tree> = (
  examples: Examples,
  options: Options,
  context: { readonly seed: number; readonly stepsPerEpoch: number },
) => GeneratorModel<State>;

type Options = { batchSize: number; draws: number };

/** A run that is not scored has no test set to match, and a draw is then this many graphs. */
const UNSCORED_DRAW = 20;

/** A run that is not scored learns from all graphs. */
function partsOf(set: Dataset, protocol: string, { seed = 0, evaluate = true }: TaskSettings) {
  const all = simpleGraphs(set.graph as BatchData).map(withoutIsolated);
  if (!evaluate) return { train: all, validation: [], test: [] };
  const split = splitGraphs(set, all.length, protocol, seed);
  const pick = (part: Int32Array): SimpleGraph[] => Array.from(part, (graph) => all[graph]);
  return { train: pick(split.train), validation: pick(split.validation), test: pick(split.test) };
}

export function generationTask(
  build: BuildGenerator,
  set: Dataset,
  { batchSize, draws }: Options,
  settings: TaskSettings,
): Task<GeneratorModel, Int32Array> {
  const { seed = 0, split: protocol = set.splits.length > 0 ? "public" : "80/20" } = settings;
  const { train, validation, test } = partsOf(set, protocol, settings);
  const padded = paddedExamples(train);
  const batch = indexInput("batch", [axis("graph")], padded.example);
  const { stepsPerEpoch, forStep, itemsIn } = shuffledParts(
    counting(train.length),
    batchSize,
    seed,
  );
  async function loadStep(session: Session, _: GeneratorModel, step: number): Promise<Int32Array> {
    await session.set([batch.assign(forStep(step))]);
    return forStep(step);
  }

  const sample = (session: Session, model: GeneratorModel, size: number) =>
    sampleGraphs(session, model.sampler, { count: draws * size, batchSize, seed });
  // The graphs that are written are those that were scored.
  const scored = new WeakMap<Session, SimpleGraph[]>();

  return {
    name: "generate",
    metric: "mean MMD",
    protocol: `${protocol}, ${draws} draws of ${test.length}`,
    lengths: {},
    stepsPerEpoch,
    itemsIn,
    isBatched: true,
    build(options) {
      const model = build({ ...padded, batch }, options, { seed, stepsPerEpoch });
      if (typeof model?.modules === "object" && typeof model.sampler === "function") return model;
      throw new ArcgradError("A generator must return { modules, loss, sampler }.");
    },
    start: async (session, model) => void (await loadStep(session, model, 0)),
    loadStep,
    inference(session) {
      const all = () => cut(counting(train.length), batchSize);
      return createInference(session, { all }, (chosen) => session.set([batch.assign(chosen)]));
    },
    checkScorable() {},
    validator: (session, model) => async () => {
      if (validation.length === 0) {
        throw new ArcgradError("There are no graphs to validate on. Use a split like 70/10/20.");
      }
      return -meanMmd(await sample(session, model, validation.length), validation).mean;
    },
    async score(session, model) {
      const samples = await sample(session, model, test.length);
      scored.set(session, samples);
      const { mean, degree, clustering, orbit } = meanMmd(samples, test);
      const extra = {
        "degree MMD": degree,
        "clustering MMD": clustering,
        "orbit MMD": orbit,
        ...originality(samples, train),
        "random training graphs mean MMD": copyingMmd(train, test, seed),
      };
      const validated = validation.length > 0 ? meanMmd(samples, validation).mean : undefined;
      return { test: mean, validation: validated, extra };
    },
    files: async (session, model) =>
      encodeTuFiles(
        "samples",
        scored.get(session) ?? (await sample(session, model, UNSCORED_DRAW)),
      ),
  };
}
