/** All that a kind of method knows of its data and its tasks, so that nothing else asks which it is. */
import type { LoadedData } from "../../data/core/dataset.js";
import type { GraphArrays } from "../../graph/check-graph.js";
import type { TaskName } from "../context.js";
import type { Defaults, OptionsOf } from "../options.js";
import type { TaskSettings } from "../tasks/settings.js";
import type { Task } from "../tasks/task.js";

/** "demo" stands in for `--data`. "check" is small enough for the f64 interpreter. */
export type ExamplePurpose = "demo" | "check";

/** How to read and show a score. */
export interface ScoreScale {
  readonly isLowerBetter: boolean;
  readonly decimals: number;
}

export const PERCENT: ScoreScale = { isLowerBetter: false, decimals: 1 };

/** Lets checks run a method on graphs of their own, which they can shrink. */
export interface CheckedGraphs {
  /** Whether one input holds several graphs. */
  readonly isSet: boolean;
  /** Whether training puts several graphs in one batch. */
  readonly isBatched: boolean;
  datasetOf(arrays: GraphArrays, seed: number): LoadedData;
}

export interface Domain<Data extends LoadedData = LoadedData, D extends Defaults = Defaults> {
  /** The names of the traits that it reads. */
  readonly traits: readonly string[];
  readonly scale: ScoreScale;
  /** Whether the method's own `build` makes the model, which a wrapper can then replace. */
  readonly isWrappable?: boolean;
  /** Whether it takes the settings `sampling` and `partSize`. */
  readonly samplesNeighbours?: boolean;
  /** Whether the setting `structure` suits this data and these settings. */
  takesStructure?(data: Data, settings: TaskSettings): boolean;
  /** Whether a bundle holds the data as constants, and so takes no graph. */
  readonly bundlesData?: boolean;
  /** What a message calls the example for "demo". */
  readonly demoName: string;
  example(purpose: ExamplePurpose, seed: number): Data;
  /** Takes the place of the examples for "check". */
  readonly checkedGraphs?: CheckedGraphs;
  /** Whether the data has what the default task is scored by. */
  canScore(data: Data): boolean;
  /** The task of a run that asks for none, where that is not always the method's first. */
  defaultTask?(data: Data): TaskName;
  /** The settings that score all of `forms` alike. `isTuned` asks for a part to validate on. */
  commonProtocol?(
    forms: readonly { readonly supervised?: boolean; readonly svm?: TaskSettings["svm"] }[],
    data: Data,
    settings: TaskSettings,
    isTuned: boolean,
  ): Pick<TaskSettings, "split" | "svm">;
  /** A sentence on how the data decided the default task, where that may surprise. */
  scoringNote?(data: Data, isScored: boolean): string | undefined;
  /** Whether asking for a task hides a part of the data from the model. Such a task has no labels. */
  holdsOut?(task: TaskName): boolean;
  /** `options.steps` is 0 here where it follows from `epochs`. The task's `build` gets the number. */
  createTask(data: Data, options: OptionsOf<D>, settings: TaskSettings): Task;
}
