import { program } from "../../dist/cli/program.js";

function flagLine({ flags, argChoices, defaultValue, mandatory }) {
  const notes = [
    mandatory && "required",
    argChoices?.join(" | "),
    defaultValue !== undefined && `default ${defaultValue}`,
  ];
  return `- ${[`\`${flags}\``, ...notes.filter(Boolean)].join("; ")}`;
}

function sections(command, parents) {
  const words = [...parents, command.name()];
  const operands = command.registeredArguments.map((argument) => argument.name().toUpperCase());
  const own = [`## ${[...words, ...operands].join(" ")}`, "", ...command.options.map(flagLine)];
  return [own.join("\n").trim(), ...command.commands.flatMap((each) => sections(each, words))];
}

export const commandLineReport = () =>
  `${["# The command line", ...sections(program, [])].join("\n\n")}\n`;
