/** Flags that several commands share. Nothing heavy is imported here, so that --help is quick. */
import { type Command, InvalidArgumentError, Option } from "commander";
import { type BackendName, backendNames } from "../backends/engine.js";
import { LOAD_FLAGS, type LoadOptions } from "../data/reading/load-options.js";
import type { DataSource } from "../data/reading/typed/sources.js";
import type { Corruption } from "../data/splits/corruption.js";
import { type MetricName, metricNames } from "../train/tasks/settings.js";
import type { SvmKernel } from "../eval/classifiers/svm.js";
import { type TaskName, taskNames } from "../train/context.js";
import { withTypedFlags } from "./typed-flags.js";

export interface DataFlags extends LoadOptions {
  /** From --data, or from each --relation. */
  readonly data?: DataSource;
  readonly json?: boolean;
}

export interface MethodFlags extends DataFlags, Corruption {
  readonly backend: BackendName | "auto";
  readonly seed: number;
  readonly steps?: number;
  readonly set?: readonly string[];
  readonly split?: string;
  readonly pretrained?: string;
  readonly task?: TaskName;
  readonly metric?: MetricName;
  readonly svm?: SvmKernel;
  readonly batchSize?: number;
  readonly fanout?: readonly number[];
  readonly debug?: boolean;
}

export const wholeNumber =
  (least: number) =>
  (text: string): number => {
    if (/^\d+$/.test(text) && Number(text) >= least) return Number(text);
    throw new InvalidArgumentError(`It must be a whole number, ${least} or more.`);
  };

export const withJsonFlag = (command: Command): Command =>
  command.option("--json", "print one JSON value on standard output");

export function withDataFlags(command: Command, standard = "a generated graph"): Command {
  withJsonFlag(command).option("--data <path>", `a file or folder (default: ${standard})`);
  withTypedFlags(command);
  for (const { flag, value, help, parse } of LOAD_FLAGS) {
    const option = new Option(
      value ? `${flag} <${value.toLowerCase().replace(",...", "")}>` : flag,
      help,
    );
    command.addOption((value ? option.argParser(parse) : option).helpGroup("Reading the data:"));
  }
  return command;
}

const withBackendFlag = (command: Command): Command =>
  command.addOption(
    new Option("--backend <name>", "where to run")
      .choices(["auto", ...backendNames])
      .default("auto"),
  );

function wholeNumbers(text: string): number[] {
  if (/^\s*[1-9]\d*(\s*,\s*[1-9]\d*)*\s*$/.test(text)) return text.split(",").map(Number);
  throw new InvalidArgumentError("It must be a whole number from 1 for each hop, as in 10,5.");
}

export const withMethodFlags = (command: Command): Command =>
  withBackendFlag(withDataFlags(command))
    .argument("<method>", "a name from `arcgrad methods`, or your own FILE.ts")
    .option("--seed <n>", "the seed", wholeNumber(0), 0)
    .option("--steps <n>", "training steps (default: the method's)", wholeNumber(0))
    .option("--set <name=value>", "an option of the method; may be repeated", append)
    .option("--pretrained <path>", "a safetensors file or a saved run, for a prompt method")
    .option("--batch-size <n>", "the seed nodes, graphs or images of a step", wholeNumber(1))
    .option("--fanout <a,b>", "neighbours to sample at each hop (default: 10,10)", wholeNumbers)
    .option("--split <protocol>", "public, 10/10/80, balanced:60/20/20, 5-shot, 10-fold, ...")
    .addOption(
      new Option("--task <name>", "how to score (default: by the data)").choices(taskNames),
    )
    .addOption(
      new Option("--metric <name>", "what scores labels (default: by the data)").choices(
        metricNames,
      ),
    );

function rate(text: string): number {
  if (text.trim() !== "" && Number(text) >= 0 && Number(text) <= 1) return Number(text);
  throw new InvalidArgumentError("It must be a number from 0 to 1.");
}

export const withEvaluationFlags = (command: Command): Command =>
  command
    .addOption(new Option("--svm <kernel>", "for cross-validation").choices(["rbf", "linear"]))
    .option("--label-noise <rate>", "move training and validation labels to any other class", rate)
    .option("--asymmetric-label-noise <rate>", "move them to the next class", rate)
    .option("--feature-noise <rate>", "shuffle this share of each node's features", rate)
    .option("--extra-edges <rate>", "add this share of random edges", rate)
    .option("--evasion", "corrupt features and edges after training, not before");

export const withRunFlags = (command: Command): Command =>
  command
    .option("--out <folder>", "keep the checkpoint, the embeddings and a report there")
    .option(
      "--checkpoint-every <steps>",
      "how often to save (default: every minute)",
      wholeNumber(1),
    )
    .option("--from <run>", "start from the method, options and weights of this finished run")
    .option(
      "--no-structure",
      "on a graph without features, keep the loader's quick structural ones",
    )
    .option("--resume", "go on with the run in --out")
    .option("--overwrite", "replace the run in --out");

export const withEmbedFlags = (command: Command): Command =>
  withBackendFlag(withDataFlags(command, "the run's own"))
    .argument("<run>", "the folder that `train --out` wrote")
    .requiredOption(
      "--out <file>",
      "a .npy, .csv, .safetensors, .parquet, .txt (word2vec) or .tsv (Projector) file",
    )
    .option("--overwrite", "replace that file")
    .option(
      "--batch-size <n>",
      "compute layer by layer, on this many nodes at once",
      wholeNumber(1),
    )
    .option("--method <file>", "the run's method, if it is your own and has moved or changed")
    .option("--pretrained <path>", "the weights that the run started from, if they have moved");

export const withCheckFlags = (command: Command): Command =>
  withJsonFlag(command)
    .argument("<method>", "a name from `arcgrad methods`, or your own FILE.ts")
    .option("--seed <n>", "the seed", wholeNumber(0), 0)
    .option("--runs <count>", "graphs to try for each property (default: 20)", wholeNumber(1))
    .option("--set <name=value>", "an option of the method; may be repeated", append)
    .option(
      "--budget <seconds>",
      "stop trying inputs after this long; 0 for no limit (default: 60, or no limit with --runs)",
      wholeNumber(0),
    )
    .option("--only <property>", "run this property alone; may be repeated", append)
    .option("--order <n>", "the highest derivative to check", wholeNumber(1), 1)
    .option("--features <count>", "feature columns of the graphs (default: 3)", wholeNumber(1))
    .option("--backend <name>", "what to compare with the interpreter; may be repeated", append)
    .addOption(new Option("--task <name>", "default: the method's first").choices(taskNames))
    .option("--replay <path>", "run only the input that a failure names");

const append = (value: string, earlier: string[] = []): string[] => [...earlier, value];
