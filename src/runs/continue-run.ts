/** A new run that starts from the weights of a finished one. */
import { resolve } from "node:path";
import type { LoadedData } from "../data/core/dataset.js";
import { fileError } from "../data/files/file-error.js";
import type { Session } from "../dsl/sessions/session.js";
import { variablesOf } from "../dsl/tree.js";
import { leavesOf } from "../ir/traverse.js";
import { nodeTablesOf } from "../train/node-tables.js";
import type { Prepared } from "../train/prepare.js";
import { hasDataAxis, savedAssignments } from "../train/snapshot.js";
import { isLabelInput } from "../train/tasks/labels.js";
import { carriedOver } from "./carry-over.js";
import { checkFits } from "./embed.js";
import { isSameData } from "./fingerprint.js";
import type { SavedRun } from "./read-run.js";
import type { RunPlan } from "./record.js";

export function checkContinuable(from: SavedRun, data: LoadedData, out: string): void {
  const { folder, record } = from;
  if (record.status !== "finished") {
    throw fileError(folder, "it is unfinished", "Finish it first, with --resume");
  }
  if (resolve(folder) === resolve(out)) {
    throw fileError(out, "it is the run to start from", "Choose another --out, so that it is kept");
  }
  checkFits(record, data);
}

/** Whether the earlier run may have learned from what this one is tested on. */
function mayHaveSeenTest(
  { record }: SavedRun,
  { instance }: Prepared,
  plan: RunPlan,
  data: LoadedData,
) {
  const hidesSomething = plan.holdsOutEdges || leavesOf(instance.roots).some(isLabelInput);
  const hidTheSame =
    isSameData(record.data, data) && record.seed === plan.seed && record.protocol === plan.protocol;
  return plan.evaluate && hidesSomething && !hidTheSame;
}

/** `start` gives a session the earlier weights. The optimiser starts anew. */
export function continuation(from: SavedRun, prepared: Prepared, plan: RunPlan, data: LoadedData) {
  const { model } = prepared.instance;
  const { values, warnings } = carriedOver(from.snapshot, prepared, data);
  const [tables, isSame] = [nodeTablesOf(model), isSameData(from.record.data, data)];
  const kept = [...variablesOf(model.modules)].filter(
    ([, variable]) => isSame || tables.has(variable.node) || !hasDataAxis(variable),
  );
  const assignments = savedAssignments(kept, values);
  const leak =
    `The run that this one starts from may have trained on what is now tested on, so the score may ` +
    "be too high. Repeat its data, seed and split, or add --no-eval.";
  return {
    warnings: [...warnings, ...(mayHaveSeenTest(from, prepared, plan, data) ? [leak] : [])],
    async start(session: Session): Promise<void> {
      await session.set(assignments);
      await prepared.task.features?.refresh(session);
    },
  };
}
