import { type Command, InvalidArgumentError } from "commander";
import { wholeNumber, withEvaluationFlags, withMethodFlags } from "./flags.js";

const append = (value: string, earlier: string[] = []): string[] => [...earlier, value];

function seconds(text: string): number {
  if (Number(text) > 0 && Number.isFinite(Number(text))) return Number(text);
  throw new InvalidArgumentError("It must be a number of seconds above 0.");
}

export const addCompareCommand = (program: Command): Command =>
  withEvaluationFlags(withMethodFlags(program.command("compare")))
    .description("score methods and classical baselines on the same splits and seeds")
    .argument("[others...]", "further methods")
    .option("--seeds <count>", "run each this many times, from --seed up", wholeNumber(1), 1)
    .option(
      "--search <name=a,b,c>",
      "values to choose among on validation; may be repeated",
      append,
    )
    .option("--budget <seconds>", "the time for all searches together (default: no limit)", seconds)
    .option(
      "--no-structure",
      "on a graph without features, keep the loader's quick structural ones",
    )
    .option("--out <folder>", "write comparison.html and comparison.csv there")
    .option("--overwrite", "replace those files")
    .action(async (first, others, flags) =>
      (await import("./commands/compare.js")).compareCommand([first, ...others], flags),
    );
