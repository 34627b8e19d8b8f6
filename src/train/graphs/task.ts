/** The task of a `method` or a `graphMethod`. */
import { pickGraphs } from "../../data/core/batching.js";
import type { Dataset } from "../../data/core/dataset.js";
import { describeCorruption } from "../../data/splits/corruption.js";
import { twoSidedWarnings } from "../../data/splits/two-sides.js";
import type { Session } from "../../dsl/sessions/session.js";
import { Tensor } from "../../dsl/tensor.js";
import type { Graph } from "../../graph/graph.js";
import type { Axis } from "../../ir/axis.js";
import { ArcgradError } from "../../ir/errors.js";
import { fail } from "../../ir/origin.js";
import { graphBaselines } from "../baselines/graph-baselines.js";
import type { Batch, Context, Item, TaskName } from "../context.js";
import { isBatched, type Method } from "../method.js";
import type { Model } from "../model.js";
import type { Defaults, OptionsOf } from "../options.js";
import { checkSampledModel, refuseSampling } from "../sampling/check-model.js";
import { largestBatch, sampledBatches } from "../sampling/sampling.js";
import { hasTruth } from "../tasks/metrics.js";
import type { TaskSettings } from "../tasks/settings.js";
import type { Outputs, Task } from "../tasks/task.js";
import { typedArraysOf } from "../typed/arrays.js";
import { featureWarnings } from "./feature-warnings.js";
import { fittedStructure, withPretrainedStructure } from "./fitted-structure.js";
import { GraphInputs } from "./graph-inputs.js";
import { chooseProtocol, defaultTask } from "./protocol.js";
import { scoreRawFeatures } from "./raw-features.js";
import { createViews } from "./views.js";

function whyNoLabels(form: Method, dataset: Dataset, task: TaskName): string {
  if (isBatched(form) && !form.supervised) return "so give graphMethod { supervised: true }";
  if (!dataset.labels && hasTruth(dataset)) {
    return `but ${dataset.name} has no single class for each item, so use a method that needs none`;
  }
  if (!dataset.labels) return `but ${dataset.name} has none`;
  return `so it needs the task ${dataset.level}, not ${task}`;
}

/** The code of an atom counts its neighbours, and tells whether it is in a ring. */
const hasFeaturesFromEdges = ({ featureSchema, format }: Dataset): boolean =>
  featureSchema?.structural !== undefined || format === "smiles";

function checkedModel(model: Model<Item>, item: Axis): Model<Item> {
  if (typeof model?.modules !== "object" || !(model.embedding instanceof Tensor)) {
    throw new ArcgradError("A method must return { modules, loss, embedding }, the last a tensor.");
  }
  const { embedding } = model;
  if (embedding.axes.length === 2 && embedding.axes[0].name === item.name) return model;
  const advice = item.name === "graph" ? "; see pool()" : "";
  return fail(
    "method",
    `the embedding needs a row for each ${item.name}, but is ${embedding}${advice}`,
  );
}

export function createGraphTask(
  form: Method,
  given: Dataset,
  options: OptionsOf<Defaults>,
  settings: TaskSettings,
): Task<Model<Item>, Batch> {
  const { seed = 0, corrupt = {}, pretrained, sampling } = settings;
  const dataset = withPretrainedStructure(given, pretrained);
  const { partSize = sampling && largestBatch(sampling) } = settings;
  const name = settings.task ?? defaultTask(form, dataset);
  const protocol = chooseProtocol(form, dataset, name, settings);
  const { scorer, supervision, edges } = protocol;
  const { training, testing } = createViews(form, dataset, protocol, options, settings);
  const [{ first }, batched] = [training.batches, isBatched(form)];
  const inputs = new GraphInputs(first, batched ? "graph" : "node");
  const { graph } = inputs;
  const steps = sampling
    ? sampledBatches(first.data, sampling, seed, () => inputs.shown?.labels.host.train)
    : training.batches;

  const context: Context<Item> = {
    seed,
    task: name,
    pretrained,
    featuresFromEdges: hasFeaturesFromEdges(given),
    stepsPerEpoch: steps.stepsPerEpoch,
    pick: (graphs) => pickGraphs(training.dataset, graphs),
    get data() {
      return sampling
        ? refuseSampling("it works on the whole graph's arrays")
        : training.dataset.graph;
    },
    get validationPairs() {
      return sampling && edges
        ? refuseSampling("it reads pairs of the whole graph")
        : edges?.validation;
    },
    get typed() {
      const { types } = dataset;
      const viewOf = (batch: Batch) => (batch === first ? training : testing).dataset;
      return types && inputs.showTypes((batch) => typedArraysOf(viewOf(batch), types));
    },
    get labels() {
      if (supervision && dataset.labels && (!batched || form.supervised)) {
        return inputs.showLabels(supervision()).labels;
      }
      throw new ArcgradError(
        `This method learns from labels, ${whyNoLabels(form, dataset, name)}.`,
      );
    },
  };
  const structure = settings.structure ? fittedStructure(graph, seed) : undefined;
  function build(all: OptionsOf<Defaults>): Model<Item> {
    const on = (seen: Graph) =>
      checkedModel(form.build(seen, all, context), batched ? graph.graph : graph.node);
    return structure?.around(on) ?? on(graph);
  }
  const inference = (session: Session, model: Outputs) =>
    inputs.inference(session, model, testing.batches, partSize);

  return {
    name,
    graph,
    context,
    get lengths() {
      const whole = { node: first.data.features.rows, ...inputs.typed?.graph.lengths };
      return batched || partSize ? {} : whole;
    },
    stepsPerEpoch: context.stepsPerEpoch,
    itemsIn: steps.itemsIn,
    isBatched: batched || sampling !== undefined,
    build,
    features: structure,
    warnings: (built) => [
      ...(dataset.warnings ?? []),
      ...featureWarnings(given, graph, built),
      ...(edges ? twoSidedWarnings(dataset) : []),
    ],
    checkModel(model, roots) {
      if (sampling) checkSampledModel(roots, inputs.assignments(model, steps.forStep(0)));
    },
    metric: scorer.metric,
    protocol: [scorer.protocol, ...describeCorruption(corrupt)].join(", "),
    holdsOutEdges: edges !== undefined,
    checkScorable: scorer.checkScorable,
    start: (session, model) => inputs.load(session, model, first),
    async loadStep(session, model, step) {
      const batch = steps.forStep(step);
      await inputs.load(session, model, batch);
      return batch;
    },
    inference,
    score: (session, model, run = inference(session, model)) => scorer.score(run, model),
    scoreRawFeatures: (session) => scoreRawFeatures(session, scorer, testing.dataset.graph),
    baselines: () => graphBaselines(testing.given, name, protocol, seed),
    validator(session, model) {
      const run = inputs.inference(session, model, training.batches, partSize);
      return () => scorer.validate(run, model);
    },
  };
}
