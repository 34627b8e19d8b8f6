import { pickGraphs } from "../../data/core/batching.js";
import type { Dataset, LoadedData } from "../../data/core/dataset.js";
import { requireKnown, requireWithin } from "../../dsl/checks.js";
import type { Session } from "../../dsl/sessions/session.js";
import { Tensor } from "../../dsl/tensor.js";
import { checkCorruption, describeCorruption } from "../../eval/corruption.js";
import type { Axis } from "../../ir/axis.js";
import { ArcgradError } from "../../ir/errors.js";
import { fail } from "../../ir/origin.js";
import type { Context, Item, TaskName } from "../context.js";
import { isBatched, type Method } from "../method.js";
import type { Model } from "../model.js";
import type { Defaults, OptionsOf } from "../options.js";
import { checkSampledModel, refuseSampling } from "../sampling/check-model.js";
import { largestBatch, sampledBatches } from "../sampling/sampling.js";
import { chooseProtocol, chooseTask, type TaskSettings } from "./choose.js";
import { GraphInputs } from "./graph-inputs.js";
import { scoreRawFeatures } from "./raw-features.js";
import type { GraphTask, Outputs, Task } from "./task.js";
import { createViews } from "./views.js";

function whyNoLabels(form: Method, dataset: Dataset, task: TaskName): string {
  if (isBatched(form) && !form.supervised) return "so give graphMethod { supervised: true }";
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

function createGraphTask(
  form: Method,
  dataset: Dataset,
  options: OptionsOf<Defaults>,
  settings: TaskSettings,
): GraphTask {
  const { seed = 0, corrupt = {}, pretrained, sampling } = settings;
  const { partSize = sampling && largestBatch(sampling) } = settings;
  const name = chooseTask(form, dataset, settings.task);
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
    featuresFromEdges: hasFeaturesFromEdges(dataset),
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
    get labels() {
      if (supervision && dataset.labels && (!batched || form.supervised)) {
        return inputs.showLabels(supervision()).labels;
      }
      throw new ArcgradError(
        `This method learns from labels, ${whyNoLabels(form, dataset, name)}.`,
      );
    },
  };
  const inference = (session: Session, model: Outputs) =>
    inputs.inference(session, model, testing.batches, partSize);

  return {
    name,
    graph,
    context,
    lengths: batched || partSize ? {} : { node: first.data.features.rows },
    stepsPerEpoch: context.stepsPerEpoch,
    itemsIn: steps.itemsIn,
    isBatched: batched || sampling !== undefined,
    build: (all) =>
      checkedModel(form.build(graph, all, context), batched ? graph.graph : graph.node),
    checkModel(model, roots) {
      if (sampling) checkSampledModel(roots, inputs.assignments(model, steps.forStep(0)));
    },
    metric: scorer.metric,
    protocol: [scorer.protocol, ...describeCorruption(corrupt)].join(", "),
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
    validator(session, model) {
      const run = inputs.inference(session, model, training.batches, partSize);
      return () => scorer.validate(run, model);
    },
  };
}

function checkBatching(form: Method, { sampling, partSize }: TaskSettings): void {
  if (partSize !== undefined) requireWithin("inference", { partSize }, { from: 1, whole: true });
  if ((!sampling && !partSize) || (!form.domain && !isBatched(form))) return;
  const instead = "batchSize" in form.defaults ? " Its option batchSize sets its batches." : "";
  throw new ArcgradError(
    `Only a method on the nodes of one graph samples neighbours, and this is none.${instead}`,
  );
}

export function createTask(
  form: Method,
  data: LoadedData,
  options: OptionsOf<Defaults>,
  settings: TaskSettings,
): Task {
  const { corrupt = {}, pretrained, svm } = settings;
  requireKnown("sampling", settings.sampling ?? {}, ["batchSize", "fanout"]);
  checkCorruption(corrupt);
  checkBatching(form, settings);
  if (pretrained && !form.takesPretrained) {
    throw new ArcgradError(
      `This method does not start from stored weights, so it would ignore ${pretrained.name}. ` +
        "Leave them out, or give the method the trait takesPretrained.",
    );
  }
  if (!form.domain) return createGraphTask(form, data as Dataset, options, settings);
  const name = chooseTask(form, data, settings.task);
  if (svm || describeCorruption(corrupt).length > 0) {
    throw new ArcgradError(`The task ${name} takes neither noise nor an SVM. Leave them out.`);
  }
  return form.domain.createTask(data, options, settings);
}
