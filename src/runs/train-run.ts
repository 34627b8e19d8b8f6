/** Training that leaves a folder behind, and can go on from it. */
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { DeviceLostError } from "../backends/device.js";
import type { LoadedData } from "../data/core/dataset.js";
import { listFiles, readBytes } from "../data/files/disk.js";
import { parseNpy } from "../data/files/npy-file.js";
import { asReadUnder, kindOf } from "../data/kinds/kinds.js";
import { HostTensor } from "../ir/host-tensor.js";
import { scaleOf } from "../train/domains/domain-of.js";
import { InterruptedError } from "../train/loop.js";
import { formFor, type Method } from "../train/method.js";
import type { Defaults } from "../train/options.js";
import { nodeTablesOf } from "../train/node-tables.js";
import { checkSettings, withWarnings } from "../train/prepare.js";
import {
  phaseLossesOf,
  prepare,
  type Prepared,
  trainPrepared,
  type TrainResult,
  withEvaluation,
} from "../train/train.js";
import { checkContinuable, continuation } from "./continue-run.js";
import { embedTrained, tieOf } from "./embed.js";
import { withIds } from "./embedding-files.js";
import { planOf, RUN_SETTINGS, type RunSettings } from "./plan.js";
import type { RunPlan, RunRecord } from "./record.js";
import { RESULT_FILES, resultFiles } from "./result-files.js";
import { optionsInEffect, optionsToResume } from "./run-options.js";
import { RunStore, runToResume } from "./run-store.js";
import { codeOf, keepProof, type MethodCode } from "./trust/proof.js";
import { WriteError } from "./write-file.js";

/** What `trainRun` gives: the result of `train`, and what run.json now says. */
export interface RunOutcome extends TrainResult {
  readonly record: RunRecord;
}

function readEmbedding(path: string): HostTensor {
  const array = parseNpy(path, readBytes(path));
  return new HostTensor(array.floats(), array.shape);
}

/** Gives what a finished run gave, from its files. */
function storedOutcome(out: string, record: RunRecord, losses: readonly number[]): RunOutcome {
  const { backend, device, task, result } = record;
  const { stepMs, firstStepMs, metric, warnings, files: names } = result!;
  const own: readonly string[] = Object.values(RESULT_FILES);
  const texts = listFiles(out).filter((name) => names.includes(name) && !own.includes(name));
  const files = Object.fromEntries(
    texts.map((name) => [name, readFileSync(join(out, name), "utf8")]),
  );
  const embedding = names.includes(RESULT_FILES.npy)
    ? readEmbedding(join(out, RESULT_FILES.npy))
    : new HostTensor(new Float32Array(), [0, 0]);
  const outputs = { embedding, files, losses, metric, warnings };
  return { backend, device, task, stepMs, firstStepMs, ...outputs, record };
}

async function trainAndFinish(
  method: Method,
  data: LoadedData,
  { prepared, plan, store }: { prepared: Prepared; plan: RunPlan; store: RunStore },
  settings: Omit<RunSettings, "options">,
): Promise<RunOutcome> {
  const result = await trainPrepared(prepared, { scoreRawFeatures: true, ...settings }, store);
  const [{ task, instance }, snapshot] = [prepared, store.snapshot!];
  let embeddings = instance.model.embedding && withIds(result.embedding, task, data);
  const notes = [...instance.notes];
  if (plan.holdsOutEdges) {
    const isTied = tieOf(instance, snapshot) !== undefined;
    const { backend, limits, pretrained, partSize } = settings;
    const run = { record: plan, snapshot };
    if (!isTied)
      embeddings = await embedTrained(run, method, data, { backend, limits, pretrained, partSize });
    const edges = isTied ? "without them too" : "with all edges";
    notes.push(`Edges were held out of training to score on. The embeddings were made ${edges}.`);
  }
  const { losses } = snapshot;
  const scale = scaleOf(prepared.form, result.metric);
  const finished = { plan, data, result, scale, losses, embeddings, notes };
  const { files, spread } = await resultFiles(finished);
  const { backend, device, stepMs, firstStepMs, metric, warnings } = result;
  const steps = result.losses.length;
  const figures = { steps, stepMs, firstStepMs, metric, warnings, spread };
  const record = store.finish(files, { backend, device, ...figures });
  return { ...result, embedding: embeddings?.embedding ?? result.embedding, record };
}

function resumptionNotes({ earlier, savedSteps }: RunStore, plan: RunPlan, out: string): string[] {
  if (!earlier) return [`${out} holds no run yet, so this one starts from the beginning.`];
  if (earlier.status === "finished") return [`The run in ${out} is finished, and stays as it is.`];
  const [was, is] = [earlier.methodFile, plan.methodFile];
  const isEdited =
    was?.sha256 !== is?.sha256 || (was?.withImports && was.withImports !== is?.withImports);
  const edited = `The code of ${plan.method} has changed since the run began, so the result may too.`;
  return [`Resuming ${out} after step ${savedSteps}.`, ...(isEdited ? [edited] : [])];
}

/** A run is worth more than its proof, so it goes on without. */
function tryToKeepProof(record: RunRecord, code: MethodCode, onNote: RunSettings["onNote"]): void {
  try {
    keepProof(record, code);
  } catch (error) {
    if (!(error instanceof WriteError)) throw error;
    onNote?.(`${error.message} So embed and compile will need --method for this run.`);
  }
}

/** As `train`, with checkpoints, embeddings and a report in the folder `out`. Needs Node. */
export async function trainRun<D extends Defaults>(
  method: Method<D>,
  dataset: LoadedData,
  given: RunSettings<D>,
): Promise<RunOutcome> {
  checkSettings("trainRun", method, given, RUN_SETTINGS);
  const { out, name, methodFile, from, resume, onNote } = given;
  if (from) checkContinuable(from, dataset, out);
  const form = formFor(method, dataset);
  const found = runToResume(given);
  const earlier = found && { ...found, options: optionsInEffect(form, found) };
  const isSameMethod = earlier?.method === name && earlier !== undefined;
  const basis = isSameMethod ? earlier : from?.record;
  const options: RunSettings["options"] = basis
    ? optionsToResume(form, basis, given.options)
    : given.options;
  // The weights suit the features that they were trained on, whatever the default is now.
  const { structure } = basis ?? given;
  const { featureSchema } = (earlier ?? from?.record)?.data ?? given.pretrained ?? {};
  const data = asReadUnder(featureSchema, dataset);
  // 1.0 scored classes alone, so a run that it began on other labels keeps the task that it had.
  const scored = (earlier && !earlier.metric && kindOf(data).withClassesOnly?.(data)) || data;
  const { evaluate } = scored === data ? given : earlier!;
  const settings = withEvaluation(method, scored, { ...given, options, structure, evaluate });
  const code = methodFile ? await codeOf(method, methodFile) : undefined;
  const fresh = prepare<Defaults>(method, scored, settings);
  const plan = planOf(fresh, data, settings, code?.file);
  const continued = from && continuation(from, fresh, plan, data);
  const prepared = withWarnings(fresh, continued?.warnings);
  const store = new RunStore(plan, settings, earlier, {
    nodeIds: nodeTablesOf(prepared.instance.model).size > 0 ? kindOf(data).ids(data) : undefined,
    start: continued?.start,
    onBegin: (record) => code && tryToKeepProof(record, code, onNote),
  });
  if (resume) for (const note of resumptionNotes(store, plan, out)) onNote?.(note);
  if (store.earlier?.status === "finished") {
    const { losses } = store.snapshot!;
    const phaseLosses = phaseLossesOf(prepared.task, losses);
    return { ...storedOutcome(out, store.earlier, losses.flat()), phaseLosses };
  }
  try {
    return await trainAndFinish(method, data, { prepared, plan, store }, settings);
  } catch (error) {
    store.abandonIfEmpty();
    const isResumable =
      error instanceof InterruptedError ||
      error instanceof WriteError ||
      error instanceof DeviceLostError;
    if (store.snapshot && isResumable) {
      error.message += ` ${out} holds the checkpoint of step ${store.savedSteps}: add --resume to go on.`;
    }
    throw error;
  }
}
