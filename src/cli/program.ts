/** The commands and their flags. */
import { readFileSync } from "node:fs";
import { Command } from "commander";
import { addAnswerCommands } from "./answer-flags.js";
import { addCompareCommand } from "./compare-flags.js";
import { addCompileCommand } from "./compile-flags.js";
import { wholeNumber, withDataFlags, withJsonFlag, withMethodFlags } from "./flags.js";
import { withCheckFlags, withEmbedFlags, withEvaluationFlags, withRunFlags } from "./flags.js";

const { version } = JSON.parse(
  readFileSync(new URL("../../package.json", import.meta.url), "utf8"),
);
export const program = new Command("arcgrad")
  .description("Self-supervised learning on graphs, compiled for GPU and CPU")
  .version(version)
  .showHelpAfterError("Add --help to see the commands and their flags.")
  .exitOverride();

// Each command is imported when it runs, so that --help loads none of the compiler.
const train = withRunFlags(withEvaluationFlags(withMethodFlags(program.command("train"))));
train.registeredArguments[0].argOptional().description += " (default: auto)";
train
  .description("train a method and score it beside its untrained model")
  .option("--seeds <count>", "train this many times, from --seed up", wholeNumber(1), 1)
  .option("--no-eval", "do not score the result")
  .option("--debug", "stop at the first NaN or infinity, and name the line that made it")
  .action(async (name, flags) => (await import("./commands/train.js")).trainCommand(name, flags));

withEmbedFlags(program.command("embed"))
  .description("write the embeddings that a saved run gives to some data")
  .action(async (run, flags) => (await import("./commands/embed.js")).embedCommand(run, flags));

addAnswerCommands(program);

withMethodFlags(program.command("explain"))
  .description("show the kernels and the memory of a training step")
  .option("--profile", "run the step and time each kernel")
  .option("--ir", "print the optimised IR")
  .option("--source", "print each kernel's code")
  .option("--phase <n>", "which phase of training", wholeNumber(1), 1)
  .action(async (name, flags) =>
    (await import("./commands/explain.js")).explainCommand(name, flags),
  );

withMethodFlags(program.command("tune-kernels"))
  .description("time other schedules of a step's heavy kernels on this GPU, and keep the quickest")
  .option("--phase <n>", "which phase of training", wholeNumber(1), 1)
  .action(async (name, flags) =>
    (await import("./commands/tune-kernels.js")).tuneKernelsCommand(name, flags),
  );

withCheckFlags(program.command("check"))
  .description("test a method's gradients, symmetries and back ends on generated graphs")
  .action(async (name, flags) => (await import("./commands/check.js")).checkCommand(name, flags));

addCompareCommand(program);

addCompileCommand(program);

withDataFlags(program.command("info"))
  .description("show what is read from a data set")
  .action(async (flags) => (await import("./commands/info.js")).infoCommand(flags));

const data = program.command("data").description("fetch standard benchmarks");

withJsonFlag(data.command("get <name>"))
  .description("download a benchmark from its upstream address, and print its folder")
  .option("--cache <folder>", "where data sets are kept")
  .option("--mirror <url>", "serves OWNER/REPOSITORY/COMMIT/PATH in place of the upstream host")
  .action(async (name, flags) => (await import("./commands/data.js")).getCommand(name, flags));

withJsonFlag(data.command("list"))
  .description("list the names that `data get` knows, and whom to cite")
  .action(async (flags) => (await import("./commands/data.js")).listCommand(flags));

withJsonFlag(program.command("methods"))
  .description("list the methods with their papers and options")
  .action(async (flags) => (await import("./commands/methods.js")).methodsCommand(flags));

withJsonFlag(program.command("doctor"))
  .description("check which back ends work here")
  .option("--benchmark", "check the WebGPU adapter against the CPU, and time both")
  .action(async (flags) => (await import("./commands/doctor.js")).doctorCommand(flags));
