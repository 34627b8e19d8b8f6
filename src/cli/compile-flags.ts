import type { Command } from "commander";

export const addCompileCommand = (program: Command): Command => program;
