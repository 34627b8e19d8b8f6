import { pickGraphs } from "../../data/batching.js";
import type { Dataset, LoadedData } from "../../data/dataset.js";
import type { Session } from "../../dsl/session.js";
import { Tensor } from "../../dsl/tensor.js";
import { checkCorruption, describeCorruption } from "../../eval/corruption.js";
import { createGraph } from "../../graph/create-graph.js";
import type { Axis } from "../../ir/axis.js";
import { ArcgradError } from "../../ir/errors.js";
import { fail } from "../../ir/origin.js";
import type { Batch, Context, Item, TaskName } from "../context.js";
import { isBatched, type Method } from "../method.js";
import type { Model } from "../model.js";
import type { Defaults, OptionsOf } from "../options.js";
import { type Batches, counting } from "./batches.js";
import { chooseProtocol, chooseTask, type TaskSettings } from "./choose.js";
import { createInference } from "./inference.js";
import { type LabelInputs, visibleLabels } from "./labels.js";
import type { GraphTask, Outputs, Task } from "./task.js";
import { createViews } from "./views.js";

function whyNoLabels(form: Method, dataset: Dataset, task: TaskName): string {
  if (isBatched(form) && !form.supervised) return "so give graphMethod { supervised: true }";
  if (!dataset.labels) return `but ${dataset.name} has none`;
  return `so it needs the task ${dataset.level}, not ${task}`;
}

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
  const { seed = 0, corrupt = {}, pretrained } = settings;
  const name = chooseTask(form, dataset, settings.task);
  const protocol = chooseProtocol(form, dataset, name, settings);
  const { scorer, supervision, edges } = protocol;
  const { training, testing } = createViews(form, dataset, protocol, options, settings);
  const [{ first }, batched] = [training.batches, isBatched(form)];
  const graph = createGraph(first.data);
  const nodes = first.data.features.rows;

  let shown: LabelInputs | undefined;
  const context: Context<Item> = {
    data: training.dataset.graph,
    seed,
    task: name,
    pretrained,
    validationPairs: edges?.validation,
    stepsPerEpoch: training.batches.stepsPerEpoch,
    pick: (graphs) => pickGraphs(training.dataset, graphs),
    get labels() {
      if (!supervision || !dataset.labels || (batched && !form.supervised)) {
        throw new ArcgradError(
          `This method learns from labels, ${whyNoLabels(form, dataset, name)}.`,
        );
      }
      shown ??= batched
        ? visibleLabels(graph.graph, supervision(), first.graphs)
        : visibleLabels(graph.node, supervision(), counting(nodes));
      return shown.labels;
    },
  };

  // A batch that is already in place is not assigned again, which would undo a driver's edits.
  const loaded = new WeakMap<Session, Batch>();
  async function load(session: Session, model: Outputs, batch: Batch): Promise<void> {
    const previous = loaded.get(session);
    if (previous === batch) return;
    loaded.set(session, batch);
    const tensors = batch === (previous ?? first) ? [] : graph.assign(batch.data);
    const labels = (batched && shown?.assign(batch.graphs)) || [];
    await session.set([...tensors, ...labels, ...(model.feed?.(batch) ?? [])]);
  }
  const over = (batches: Batches) => (session: Session, model: Outputs) =>
    createInference(session, batches, (batch) => load(session, model, batch));
  const inference = over(testing.batches);

  return {
    name,
    graph,
    context,
    lengths: batched ? {} : { node: nodes },
    stepsPerEpoch: context.stepsPerEpoch,
    isBatched: batched,
    build: (all) =>
      checkedModel(form.build(graph, all, context), batched ? graph.graph : graph.node),
    metric: scorer.metric,
    protocol: [scorer.protocol, ...describeCorruption(corrupt)].join(", "),
    checkScorable: scorer.checkScorable,
    start: (session, model) => load(session, model, first),
    async loadStep(session, model, step) {
      const batch = training.batches.forStep(step);
      await load(session, model, batch);
      return batch;
    },
    inference,
    score: (session, model, run = inference(session, model)) => scorer.score(run, model),
    validator(session, model) {
      const run = over(training.batches)(session, model);
      return () => scorer.validate(run, model);
    },
  };
}

export function createTask(
  form: Method,
  data: LoadedData,
  options: OptionsOf<Defaults>,
  settings: TaskSettings,
): Task {
  const { corrupt = {}, pretrained, svm } = settings;
  checkCorruption(corrupt);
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
