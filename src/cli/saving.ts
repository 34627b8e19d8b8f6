/** `train --out`: a folder for each seed, and a checkpoint on Ctrl-C. */
import { existsSync } from "node:fs";
import { join } from "node:path";
import { fileError } from "../data/files/file-error.js";
import { RECORD_FILE } from "../data/results/run-folder.js";
import type { RunSettings } from "../runs/plan.js";
import { readRecord } from "../runs/record.js";
import { checkFolder, type StoreSettings } from "../runs/run-store.js";
import { trainRun } from "../runs/train-run.js";
import type { Progress } from "../train/loop.js";
import type { train } from "../train/train.js";
import type { MethodFlags } from "./flags.js";
import { loadOptionsFor } from "./inputs.js";
import { Interruption } from "./interruption.js";
import { tell } from "./output.js";

export type RunOrigin = Pick<RunSettings, "name" | "methodFile" | "from" | "source">;

type SavingFlags = MethodFlags & StoreSettings & { readonly seeds: number };

const seedFolder = (out: string, seed: number): string => join(out, `seed-${seed}`);

/** With another --seeds the earlier runs would be passed over, and training would start anew. */
function checkLayout({ out, seed, seeds, resume }: SavingFlags): void {
  const other = seeds > 1 ? out : seedFolder(out, seed);
  if (!resume || !existsSync(join(other, RECORD_FILE))) return;
  const cause = `it was trained ${seeds > 1 ? "without" : "with"} --seeds`;
  throw fileError(out, cause, "Repeat that command with --resume, or choose another --out");
}

/** A run that goes on has its data read by the rules that it began under. */
export function withRulesOfRun<Flags extends SavingFlags>(flags: Flags): Flags {
  const { out, seed, seeds, data, rules } = flags;
  const folder = seeds > 1 ? seedFolder(out, seed) : out;
  if (data === undefined || rules || !existsSync(join(folder, RECORD_FILE))) return flags;
  return { ...flags, rules: readRecord(folder).data.loadOptions?.rules };
}

export function savingTrainer(origin: RunOrigin, flags: SavingFlags): typeof train {
  const { out, seeds, resume, overwrite, checkpointEvery, data: path } = flags;
  const folderOf = (seed: number) => (seeds > 1 ? seedFolder(out, seed) : out);
  checkLayout(flags);
  for (let k = 0; k < seeds; k++) checkFolder({ out: folderOf(flags.seed + k), resume, overwrite });
  const source = path === undefined ? origin.source : { path, options: loadOptionsFor(flags) };
  const own = { ...origin, source, resume, overwrite, checkpointEvery, onNote: tell };
  const signal = new Interruption();

  return (method, data, settings = {}) => {
    return trainRun(method, data, {
      ...settings,
      ...own,
      out: folderOf(settings.seed ?? 0),
      signal,
      onStep(progress: Progress) {
        signal.listen();
        settings.onStep?.(progress);
      },
      onCheckpoint: ({ isLast }) => isLast && signal.ignore(),
    }).finally(() => signal.ignore());
  };
}
