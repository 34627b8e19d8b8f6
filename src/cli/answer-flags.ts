/** The commands that put a question to a saved run. Nothing heavy is imported here. */
import { type Command, Option } from "commander";
import { backendNames } from "../backends/engine.js";
import { wholeNumber, withDataFlags } from "./flags.js";

const commands = () => import("./commands/answers.js");

function question(program: Command, name: string, description: string, header: string): Command {
  return withDataFlags(program.command(name), "the run's own")
    .description(description)
    .argument("<run>", "the folder that `train --out` wrote")
    .option("--out <file>", `write a CSV or .parquet file of ${header}`)
    .option("--overwrite", "replace that file")
    .option("--method <file>", "the run's method, to embed --data, if it is your own and has moved")
    .addOption(new Option("--backend <name>", "where to run").choices(["auto", ...backendNames]));
}

export function addAnswerCommands(program: Command): void {
  question(program, "similar", "find the most similar nodes or graphs", "id,neighbour,score")
    .argument("[ids...]", "whose neighbours to find (default: everyone's)")
    .option("--top <k>", "how many for each (default: 10)", wholeNumber(1))
    .option("--exact", "use no approximate index, however many rows are asked about")
    .action(async (run, ids, flags) => (await commands()).similarCommand(run, ids, flags));

  question(program, "links", "suggest absent edges, or score given pairs", "source,target,score")
    .argument("[ids...]", "suggest edges from each of these nodes (default: the best of all)")
    .option("--top <k>", "how many to suggest (default: 10)", wholeNumber(1))
    .option("--per-node", "suggest that many from every node")
    .option("--pairs <file>", "score the pairs of this table, in their order")
    .action(async (run, ids, flags) => (await commands()).linksCommand(run, ids, flags));

  question(program, "predict", "label what has no label", "id,label,probability, or of id,value")
    .option("--numeric", "take labels that are whole numbers as values, not as classes")
    .action(async (run, flags) => (await commands()).predictCommand(run, flags));

  question(program, "cluster", "group the nodes or graphs, with no labels", "id,cluster")
    .option("--count <k>", "how many clusters (default: by the silhouette)", wholeNumber(1))
    .action(async (run, flags) => (await commands()).clusterCommand(run, flags));
}
