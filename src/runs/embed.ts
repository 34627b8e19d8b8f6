/** Applies the model of a saved run to the same or to other data. */
import { ENGINE_OPTIONS, type EngineOptions } from "../backends/open.js";
import { KIND_NAMES, type LoadedData } from "../data/core/dataset.js";
import { loadPretrained, type Pretrained } from "../data/reading/load-pretrained.js";
import { requireKnown } from "../dsl/checks.js";
import { variablesOf } from "../dsl/tree.js";
import { ArcgradError } from "../ir/errors.js";
import type { Node } from "../ir/node.js";
import { leavesOf } from "../ir/traverse.js";
import type { Instance } from "../train/instantiate.js";
import type { Method } from "../train/method.js";
import { inSession, prepare, type Prepared } from "../train/prepare.js";
import { largestBatch } from "../train/sampling/sampling.js";
import { hasDataAxis, inputsOf, savedAssignments, type Values } from "../train/snapshot.js";
import { counting } from "../train/tasks/batches.js";
import { isLabelInput } from "../train/tasks/labels.js";
import { collectEmbedding } from "../train/train.js";
import { embeddingWarnings } from "./embed-warnings.js";
import { type Embeddings, withIds } from "./embedding-files.js";
import { fingerprintOf, isSameData } from "./fingerprint.js";
import { withRunFeatures } from "./load-data-for.js";
import type { SavedRun } from "./read-run.js";
import type { RunPlan } from "./record.js";
import { optionsInEffect } from "./run-options.js";

/** What `embedRun` takes. */
export interface EmbedSettings extends EngineOptions {
  /** Computes one graph layer by layer, in parts of about this many nodes. */
  readonly partSize?: number;
  /** The weights that the run started from, if their file has moved. */
  readonly pretrained?: Pretrained;
}

/** The part of a saved run that makes its model. */
interface Trained {
  readonly record: RunPlan;
  readonly snapshot: Values;
}

/** The run as `method` sees it, which need not be the shipped method of the run's name. */
export function trainedOf({ record, storedOptions, snapshot }: SavedRun, method: Method): Trained {
  const options = optionsInEffect(method, { ...record, options: storedOptions });
  return { record: { ...record, options }, snapshot };
}

const usedBy = ({ model }: Instance): Set<Node> =>
  new Set(leavesOf(model.embedding ? [model.embedding.node] : []));

/** Names a tensor that the embedding needs and that has meaning only on the data it was made for. */
export function tieOf(instance: Instance, { tensors }: Values): string | undefined {
  const used = usedBy(instance);
  if ([...used].some(isLabelInput)) return "the labels";
  const named = [...variablesOf(instance.variables), ...inputsOf(instance)];
  return named.find(
    ([name, variable]) => used.has(variable.node) && tensors.has(name) && hasDataAxis(variable),
  )?.[0];
}

/** A method that learned from labels builds the same layers on made-up ones, and reads none. */
function withStandInLabels(data: LoadedData, { task, data: { counts } }: RunPlan): LoadedData {
  if (data.kind === "interactions") return data;
  const classes = task === "link" ? 0 : Number(counts.classes);
  if (!classes) return { ...data, labels: undefined, classes: 0, splits: [] };
  const graph = "graph" in data ? data.graph : { graphs: data.count };
  const items = counting("graphs" in graph ? graph.graphs : graph.features.rows);
  const splits = [{ train: items, validation: items, test: items }];
  return { ...data, labels: items.map((item) => item % classes), classes, splits };
}

function checkFits({ data: trained }: RunPlan, data: LoadedData): void {
  const refuse = (was: string, is: string, wayOut: string) =>
    new ArcgradError(`The run was trained on ${was}, but ${data.name} ${is}. ${wayOut}.`);
  if (data.kind !== trained.kind) {
    throw refuse(KIND_NAMES[trained.kind], `is ${KIND_NAMES[data.kind]}`, "Give data of that kind");
  }
  if ("graph" in data && data.graph.features.columns !== trained.counts.features) {
    const has = `has ${data.graph.features.columns}`;
    throw refuse(`${trained.counts.features} features`, has, "Read it with loadDataFor(run, path)");
  }
  if (data.kind === "interactions" && fingerprintOf(data).parts.items !== trained.parts.items) {
    throw refuse(`the items of ${trained.name}`, "has others", "Train on this log");
  }
}

/** Builds a run's model on some data. Its sessions open with the weights of the embedding. */
export async function prepareRun(
  { record, snapshot }: Trained,
  method: Method,
  data: LoadedData,
  given: EmbedSettings = {},
): Promise<Prepared> {
  checkFits(record, data);
  const { options, seed, task, split } = record;
  const path = record.pretrained?.path;
  const pretrained = given.pretrained ?? (path ? await loadPretrained(path) : undefined);
  const partSize = given.partSize ?? (record.sampling && largestBatch(record.sampling));
  const settings = { ...given, options, seed, pretrained, partSize, evaluate: false };
  // Asking for the task link would hold edges out.
  const anew = { ...settings, task: task === "link" ? undefined : task };
  let prepared = prepare(method, withStandInLabels(data, record), anew);
  const tie = tieOf(prepared.instance, snapshot);
  if (tie && !isSameData(record.data, data)) {
    throw new ArcgradError(
      `The embeddings of ${record.method} need ${tie}, which the run has for ${record.data.name} ` +
        `alone. Train on ${data.name} instead.`,
    );
  }
  const heldOut = task === "link" && !record.holdsOutEdges ? undefined : task;
  if (tie) prepared = prepare(method, data, { ...settings, task: heldOut, split });
  return withWeights(prepared, snapshot);
}

function withWeights(prepared: Prepared, values: Values): Prepared {
  const { instance } = prepared;
  const used = usedBy(instance);
  const named = [...variablesOf(instance.model.modules), ...inputsOf(instance)];
  const needed = named.filter(([, { node }]) => used.has(node));
  const assignments = savedAssignments(needed, values);
  async function open() {
    const session = await prepared.open();
    await session.set(assignments);
    return session;
  }
  return { ...prepared, open };
}

export async function embedTrained(
  run: Trained,
  method: Method,
  data: LoadedData,
  settings: EmbedSettings = {},
): Promise<Embeddings> {
  const prepared = await prepareRun(run, method, data, settings);
  const { task, instance } = prepared;
  if (!instance.model.embedding) {
    throw new ArcgradError(
      `${run.record.method} makes no embeddings. Its results are in its folder.`,
    );
  }
  const embedding = await inSession(prepared, (session) =>
    collectEmbedding(task.inference(session, instance.model), instance, `on ${data.name}`),
  );
  return withIds(embedding, task, data);
}

/** The embeddings that a saved run gives to some data, with their ids. `method` is the run's. */
export async function embedRun(
  run: SavedRun,
  method: Method,
  data: LoadedData,
  settings: EmbedSettings = {},
): Promise<Embeddings> {
  requireKnown("embedRun", settings, [...ENGINE_OPTIONS, "partSize", "pretrained"]);
  const seen = withRunFeatures(run.record, data);
  const embeddings = await embedTrained(trainedOf(run, method), method, seen, settings);
  return {
    ...embeddings,
    warnings: await embeddingWarnings(run, seen, embeddings, settings.pretrained),
  };
}
