/** The folder of a run while it trains: who may write there, and when checkpoints are due. */
import { existsSync, mkdirSync, readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { isFolder } from "../data/files/disk.js";
import { fileError } from "../data/files/file-error.js";
import { CHECKPOINT_FILE, RECORD_FILE, RUN_VERSION } from "../data/results/run-folder.js";
import { requireWithin } from "../dsl/checks.js";
import type { Session } from "../dsl/sessions/session.js";
import { ArcgradError } from "../ir/errors.js";
import type { Checkpoints, Snapshot } from "../train/snapshot.js";
import { readCheckpoint, writeCheckpoint } from "./checkpoint.js";
import { differences, newIdentity } from "./identity.js";
import { readRecord, type RunPlan, type RunRecord, type RunResult } from "./record.js";
import { RESULT_FILES } from "./result-files.js";
import { type Content, isDraft, writeAtomically, writing } from "./write-file.js";

export interface StoreSettings {
  /** The run's folder. It is made if need be. */
  readonly out: string;
  /** In steps. Default: a checkpoint every minute. */
  readonly checkpointEvery?: number;
  /** Goes on with the run in `out`, if there is one. */
  readonly resume?: boolean;
  /** Replaces the run in `out`, if there is one. */
  readonly overwrite?: boolean;
  /** Is called after each checkpoint. The last is written before the run is scored. */
  readonly onCheckpoint?: (checkpoint: { step: number; isLast: boolean }) => void;
}

const CHECKPOINT_INTERVAL_MS = 60_000;
const OWN_FILES = [RECORD_FILE, CHECKPOINT_FILE, ...Object.values(RESULT_FILES)];

const namesIn = (folder: string): string[] => (existsSync(folder) ? readdirSync(folder) : []);

/** Throws if training into `out` would destroy something that it was not asked to. */
export function checkFolder({ out, resume, overwrite }: StoreSettings): void {
  if (!out) throw new ArcgradError("The run needs a folder. Name one with --out.");
  if (resume && overwrite) throw new ArcgradError("Give --resume or --overwrite, not both.");
  if (existsSync(out) && !isFolder(out))
    throw fileError(out, "it is a file", "Give --out a folder");
  const taken = OWN_FILES.find((name) => existsSync(join(out, name)));
  if (!taken || overwrite || (resume && taken === RECORD_FILE)) return;
  const otherwise = "choose another --out, or add --overwrite to replace it";
  if (taken !== RECORD_FILE)
    throw fileError(out, `it holds ${taken}`, `Move that file, ${otherwise}`);
  if (readRecord(out).status === "finished") {
    throw fileError(out, "it holds a finished run", `Move that run, ${otherwise}`);
  }
  throw fileError(out, "it holds an unfinished run", `Add --resume to go on with it, ${otherwise}`);
}

/** The files of a run that is to be replaced. Its run.json may be damaged. */
function earlierFiles(folder: string): readonly string[] {
  try {
    return readRecord(folder).result?.files ?? [];
  } catch (error) {
    if (error instanceof ArcgradError) return [];
    throw error;
  }
}

/** The run that these settings go on with, if there is one. */
export function runToResume(settings: StoreSettings): RunRecord | undefined {
  const { out, resume } = settings;
  checkFolder(settings);
  return resume && existsSync(join(out, RECORD_FILE)) ? readRecord(out) : undefined;
}

interface StoredModel {
  /** The ids of the rows of its node tables, if it has any. */
  readonly nodeIds?: readonly string[];
  /** Gives the weights to start from, where there is no checkpoint. */
  start?(session: Session): Promise<void>;
  /** Is told what run.json will say, before it does. */
  onBegin(record: RunRecord): void;
}

export class RunStore implements Checkpoints {
  /** The latest checkpoint. */
  snapshot?: Snapshot;
  private record?: RunRecord;
  /** Files that were there before the run, and are not its to replace. */
  private readonly foreign: readonly string[];
  private savedAt = performance.now();

  constructor(
    private readonly plan: RunPlan,
    private readonly settings: StoreSettings,
    /** The run that is resumed. */
    readonly earlier: RunRecord | undefined,
    private readonly model: StoredModel,
  ) {
    const { out, overwrite, checkpointEvery = 1 } = settings;
    requireWithin("trainRun", { checkpointEvery }, { from: 1, whole: true });
    this.foreign = this.earlier || overwrite ? [] : namesIn(out);
    if (!this.earlier) return;
    const changes = differences(this.earlier, plan);
    if (changes.length > 0) {
      const wayOut =
        "Repeat the run's data and settings, which its run.json lists, or use another --out";
      throw fileError(out, `this run cannot be resumed, because ${changes.join("; ")}`, wayOut);
    }
    const hasCheckpoint = this.earlier.status === "finished" || this.holds(CHECKPOINT_FILE);
    if (hasCheckpoint) this.snapshot = readCheckpoint(out, this.earlier);
  }

  /** The number of steps that the latest checkpoint holds. */
  get savedSteps(): number {
    return this.snapshot?.losses.reduce((sum, { length }) => sum + length, 0) ?? 0;
  }

  /** In this order, a process that is killed on the way leaves a folder that can be resumed. */
  async begin(session: Session): Promise<Snapshot | undefined> {
    const { backend, device } = session;
    if (!this.snapshot) await this.model.start?.(session);
    const { out } = this.settings;
    // The run has lost its device. Drivers may have changed their part of the snapshot in memory.
    if (this.record) {
      const record = this.writeRecord({ ...this.record, backend, device });
      return this.snapshot && readCheckpoint(out, record);
    }
    const replaced = this.earlier ? [] : [...Object.values(RESULT_FILES), ...earlierFiles(out)];
    writing(out, () => mkdirSync(out, { recursive: true }));
    if (!this.earlier) this.remove((name) => name === CHECKPOINT_FILE);
    const identity = this.earlier?.identity ?? newIdentity(this.plan);
    const state = { version: RUN_VERSION, identity, status: "training", backend, device } as const;
    const record = { ...state, ...this.plan };
    this.model.onBegin(record);
    this.writeRecord(record);
    this.remove((name) => isDraft(name) || replaced.includes(name));
    this.savedAt = performance.now();
    return this.snapshot;
  }

  isDue(step: number): boolean {
    const { checkpointEvery: every } = this.settings;
    if (every) return Math.floor(step / every) > Math.floor(this.savedSteps / every);
    return performance.now() - this.savedAt >= CHECKPOINT_INTERVAL_MS;
  }

  save(taken: Snapshot): void {
    const snapshot = { ...taken, nodeIds: this.model.nodeIds };
    writeCheckpoint(this.settings.out, this.record!, snapshot);
    this.snapshot = snapshot;
    this.savedAt = performance.now();
    this.settings.onCheckpoint?.({ step: this.savedSteps, isLast: snapshot.isComplete });
  }

  /** run.json comes last, so a run that calls itself finished has all its files. */
  finish(
    files: ReadonlyMap<string, Content>,
    {
      backend,
      device,
      ...result
    }: Omit<RunResult, "files"> & Pick<RunRecord, "backend" | "device">,
  ): RunRecord {
    const { out } = this.settings;
    const taken = this.foreign.find((name) => files.has(name));
    if (taken) throw fileError(out, `it holds ${taken}`, "Move that file, and then add --resume");
    for (const [name, content] of files) writeAtomically(join(out, name), content);
    const ending = { status: "finished", result: { ...result, files: [...files.keys()] } } as const;
    return this.writeRecord({ ...this.record!, backend, device, ...ending });
  }

  /** A run that failed before its first checkpoint should not stand in the way of the next try. */
  abandonIfEmpty(): void {
    if (this.record && !this.snapshot) this.remove((name) => name === RECORD_FILE);
  }

  private holds(name: string): boolean {
    return existsSync(join(this.settings.out, name));
  }

  private remove(isChosen: (name: string) => boolean): void {
    const { out } = this.settings;
    for (const name of namesIn(out).filter(isChosen)) writing(out, () => rmSync(join(out, name)));
  }

  private writeRecord(record: RunRecord): RunRecord {
    writeAtomically(join(this.settings.out, RECORD_FILE), `${JSON.stringify(record, null, 2)}\n`);
    return (this.record = record);
  }
}
