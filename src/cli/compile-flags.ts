import { type Command, Option } from "commander";
import { targetNames } from "../aot/target-names.js";
import { taskNames } from "../train/context.js";
import { wholeNumber, withDataFlags } from "./flags.js";

const append = (value: string, earlier: string[] = []): string[] => [...earlier, value];

export const addCompileCommand = (program: Command): Command =>
  withDataFlags(program.command("compile"))
    .description("write a bundle of kernels that runs without Arcgrad")
    .argument("<source>", "a method's name, a FILE.ts of a method or programs, or a saved run")
    .requiredOption("--out <folder>", "a new or empty folder, or that of an earlier bundle")
    .addOption(
      new Option("--target <name>", "where it runs").choices(targetNames).default("webgpu"),
    )
    .option("--only <programs>", "keep only these, such as embed or embed,step", append)
    .option("--name <name>", "the start of the C names (default: that of the source)")
    .addOption(
      new Option("--schedule <name>", "cpu suits software adapters").choices(["gpu", "cpu"]),
    )
    .option("--spirv", "also write each WebGPU kernel as SPIR-V")
    .option("--adapter-limits", "let a tensor on a GPU pass 128 MiB where the adapter allows it")
    .option("--method <file>", "the method of a saved run, if its file has moved or changed")
    .option("--seed <n>", "the seed (default: 0)", wholeNumber(0))
    .option("--steps <n>", "training steps (default: the method's)", wholeNumber(0))
    .option("--set <name=value>", "an option of the method; may be repeated", append)
    .option("--pretrained <path>", "a safetensors file or a saved run, for a prompt method")
    .option("--split <protocol>", "for a method that reads the labels while it is built")
    .addOption(new Option("--task <name>", "default: by the data").choices(taskNames))
    .action(async (name, flags) =>
      (await import("./commands/compile.js")).compileCommand(name, flags),
    );
