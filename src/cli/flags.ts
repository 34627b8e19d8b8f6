/** Flags that several commands share. Nothing heavy is imported here, so that --help is quick. */
import { type Command, InvalidArgumentError, Option } from "commander";
import { type BackendName, backendNames } from "../backends/engine.js";

export interface DataFlags {
  readonly data?: string;
  readonly json?: boolean;
}

export interface MethodFlags extends DataFlags {
  readonly backend: BackendName | "auto";
  readonly seed: number;
  readonly steps?: number;
  readonly set?: readonly string[];
  readonly split?: string;
}

export const wholeNumber =
  (least: number) =>
  (text: string): number => {
    if (/^\d+$/.test(text) && Number(text) >= least) return Number(text);
    throw new InvalidArgumentError(`It must be a whole number, ${least} or more.`);
  };

export const withJsonFlag = (command: Command): Command =>
  command.option("--json", "print one JSON value on standard output");

export const withDataFlags = (command: Command): Command =>
  withJsonFlag(command).option("--data <path>", "a file or folder (default: a generated graph)");

export const withMethodFlags = (command: Command): Command =>
  withDataFlags(command)
    .argument("<method>", "a name from `arcgrad methods`, or your own FILE.ts")
    .addOption(
      new Option("--backend <name>", "where to run")
        .choices(["auto", ...backendNames])
        .default("auto"),
    )
    .option("--seed <n>", "the seed", wholeNumber(0), 0)
    .option("--steps <n>", "training steps (default: the method's)", wholeNumber(0))
    .option("--set <name=value>", "an option of the method; may be repeated", append)
    .option("--split <protocol>", "public, or percentages such as 10/10/80");

const append = (value: string, earlier: string[] = []): string[] => [...earlier, value];
