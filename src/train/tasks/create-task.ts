import { pickGraphs } from "../../data/batching.js";
import type { Dataset } from "../../data/dataset.js";
import type { Session } from "../../dsl/session.js";
import { checkCorruption, describeCorruption } from "../../eval/corruption.js";
import { createGraph } from "../../graph/create-graph.js";
import { ArcgradError } from "../../ir/errors.js";
import type { Batch, Context, Item, TaskName } from "../context.js";
import { isBatched, type Method } from "../method.js";
import type { Defaults, OptionsOf } from "../options.js";
import { type Batches, counting } from "./batches.js";
import { chooseProtocol, chooseTask, type TaskSettings } from "./choose.js";
import { createInference } from "./inference.js";
import { type LabelInputs, visibleLabels } from "./labels.js";
import type { Outputs, Task } from "./task.js";
import { createViews } from "./views.js";

function whyNoLabels(form: Method, dataset: Dataset, task: TaskName): string {
  if (isBatched(form) && !form.supervised) return "so give graphMethod { supervised: true }";
  if (!dataset.labels) return `but ${dataset.name} has none`;
  return `so it needs the task ${dataset.level}, not ${task}`;
}

export function createTask(
  form: Method,
  dataset: Dataset,
  options: OptionsOf<Defaults>,
  settings: TaskSettings,
): Task {
  const { seed = 0, corrupt = {} } = settings;
  checkCorruption(corrupt);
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
