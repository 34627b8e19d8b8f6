/** The programs of a saved run, with its weights and its optimiser's state. */
import type { LoadedData } from "../../data/core/dataset.js";
import { loadPretrained, type Pretrained } from "../../data/reading/load-pretrained.js";
import { prepareRun, trainedOf } from "../../runs/embed.js";
import { isSameData } from "../../runs/fingerprint.js";
import { withRunFeatures } from "../../runs/load-data-for.js";
import type { SavedRun } from "../../runs/read-run.js";
import type { Method } from "../../train/method.js";
import { nodeTablesOf } from "../../train/node-tables.js";
import { writeValues } from "../../train/snapshot.js";
import { prepare } from "../../train/train.js";
import { withGrowingTables } from "./growing-tables.js";
import { FOR_BUNDLES, methodSubject } from "./method-subject.js";
import type { Subject } from "./subject.js";

export async function runSubject(
  name: string,
  { run, method }: { run: SavedRun; method: Method },
  dataset: LoadedData,
  moved?: Pretrained,
): Promise<Subject> {
  const trained = trainedOf(run, method);
  const [{ record }, { snapshot, losses }] = [trained, run];
  const data = withRunFeatures(record, dataset);
  const { options, seed, task, split, corrupt, structure } = record;
  const path = record.pretrained?.path;
  const pretrained = moved ?? (path ? await loadPretrained(path) : undefined);
  const given = { ...FOR_BUNDLES, pretrained };
  const notes = snapshot.isComplete ? [] : [`The run is unfinished, at step ${losses.length}.`];

  if (!isSameData(record.data, data)) {
    const prepared = await prepareRun(trained, method, data, given);
    const subject = await methodSubject(name, prepared, await prepared.open());
    const programs = subject.programs.filter((program) => program.name === "embed");
    notes.push(`Only embed is compiled, because ${data.name} is not the data of the run.`);
    const own = {
      ...subject,
      programs,
      training: undefined,
      notes: [...notes, ...prepared.warnings],
    };
    return withGrowingTables(own, nodeTablesOf(prepared.instance.model));
  }
  const prepared = prepare(method, data, {
    ...given,
    options,
    seed,
    task,
    split,
    corrupt,
    structure,
  });
  const subject = await methodSubject(name, prepared, await prepared.open([]));
  await writeValues(subject.session, prepared.instance, snapshot);
  const own = { ...subject, notes: [...notes, ...subject.notes] };
  return withGrowingTables(own, nodeTablesOf(prepared.instance.model));
}
