/** Applies the model of a saved run to the same or to other data. */
import { ENGINE_OPTIONS, type EngineOptions } from "../backends/open.js";
import { KIND_NAMES, type LoadedData } from "../data/core/dataset.js";
import { kindOf } from "../data/kinds/kinds.js";
import { loadPretrained, type Pretrained } from "../data/reading/load-pretrained.js";
import { requireKnown } from "../dsl/checks.js";
import { variablesOf } from "../dsl/tree.js";
import { ArcgradError } from "../ir/errors.js";
import type { Node } from "../ir/node.js";
import { leavesOf } from "../ir/traverse.js";
import { domainOf } from "../train/domains/domain-of.js";
import type { Instance } from "../train/instantiate.js";
import { formFor, type Method } from "../train/method.js";
import { nodeTablesOf } from "../train/node-tables.js";
import { inSession, prepare, type Prepared } from "../train/prepare.js";
import { largestBatch } from "../train/sampling/sampling.js";
import { hasDataAxis, inputsOf, savedAssignments, type Values } from "../train/snapshot.js";
import { isLabelInput } from "../train/tasks/labels.js";
import { collectEmbedding } from "../train/train.js";
import { carriedOver } from "./carry-over.js";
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
export function trainedOf(run: SavedRun, method: Method): Trained {
  const { record, storedOptions, snapshot } = run;
  const options = optionsInEffect(method, { ...record, options: storedOptions });
  return { record: { ...record, options }, snapshot };
}

const usedBy = ({ model }: Instance): Set<Node> =>
  new Set(leavesOf(model.embedding ? [model.embedding.node] : []));

/** Names a tensor that the embedding needs and that has meaning only on the data it was made for. */
export function tieOf(instance: Instance, { tensors }: Values): string | undefined {
  const used = usedBy(instance);
  if ([...used].some(isLabelInput)) return "the labels";
  for (const table of nodeTablesOf(instance.model)) used.delete(table);
  const named = [...variablesOf(instance.variables), ...inputsOf(instance)];
  return named.find(
    ([name, variable]) => used.has(variable.node) && tensors.has(name) && hasDataAxis(variable),
  )?.[0];
}

export function checkFits({ data: trained }: RunPlan, data: LoadedData): void {
  const sharesPart = (part: string) => fingerprintOf(data).parts[part] === trained.parts[part];
  const otherKind = {
    was: KIND_NAMES[trained.kind],
    is: `is ${KIND_NAMES[data.kind]}`,
    wayOut: "Give data of that kind",
  };
  const misfit =
    data.kind === trained.kind
      ? kindOf(data).misfit?.(data, { ...trained, sharesPart })
      : otherKind;
  if (!misfit) return;
  const { was, is, wayOut } = misfit;
  throw new ArcgradError(`The run was trained on ${was}, but ${data.name} ${is}. ${wayOut}.`);
}

const NOT_IN_PARTS =
  "This model has weights for each node, so the graph was computed whole, and not in parts. " +
  "To bound the memory, train a method such as bgrl with --batch-size.";

/** Builds a run's model on some data. Its sessions open with the weights of the embedding. */
export async function prepareRun(
  { record, snapshot }: Trained,
  method: Method,
  data: LoadedData,
  given: EmbedSettings = {},
): Promise<Prepared & { readonly warnings: readonly string[] }> {
  checkFits(record, data);
  const { options, seed, task, split, structure } = record;
  const path = record.pretrained?.path;
  const pretrained = given.pretrained ?? (path ? await loadPretrained(path) : undefined);
  const inParts = given.partSize ?? (record.sampling && largestBatch(record.sampling));
  const partSize = snapshot.nodeIds ? undefined : inParts;
  const settings = { ...given, options, seed, pretrained, partSize, structure, evaluate: false };
  const holdsOut = domainOf(formFor(method, data)).holdsOut?.(task);
  // A method that learned from labels builds the same layers on made-up ones, and reads none.
  const classes = holdsOut ? 0 : Number(record.data.counts.classes);
  const standIn = kindOf(data).withStandInLabels?.(data, classes) ?? data;
  let prepared = prepare(method, standIn, { ...settings, task: holdsOut ? undefined : task });
  const tie = tieOf(prepared.instance, snapshot);
  if (tie && !isSameData(record.data, data)) {
    throw new ArcgradError(
      `The embeddings of ${record.method} need ${tie}, which the run has for ${record.data.name} ` +
        `alone. Train on ${data.name} instead.`,
    );
  }
  const heldOut = holdsOut && !record.holdsOutEdges ? undefined : task;
  if (tie) prepared = prepare(method, data, { ...settings, task: heldOut, split });
  const { values, warnings } = carriedOver(snapshot, prepared, data);
  if (partSize !== inParts) warnings.push(NOT_IN_PARTS);
  return { ...withWeights(prepared, values), warnings };
}

function withWeights(prepared: Prepared, values: Values): Prepared {
  const { instance } = prepared;
  const used = usedBy(instance);
  const named = [...variablesOf(instance.model.modules), ...inputsOf(instance)];
  const needed = named.filter(([, { node }]) => used.has(node));
  const assignments = savedAssignments(needed, values);
  return { ...prepared, open: () => prepared.open(assignments) };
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
  return { ...withIds(embedding, task, data), warnings: prepared.warnings };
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
