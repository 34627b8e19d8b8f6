/** --relation, and the flags for files of nodes, which may name a type. */
import { existsSync } from "node:fs";
import { type Command, InvalidArgumentError, Option } from "commander";
import { NODE_FILES } from "../data/reading/load-options.js";
import { parseRelation, type RelationFile, type TypeFiles } from "../data/reading/typed/sources.js";

function addRelation(text: string, earlier: RelationFile[] = []): RelationFile[] {
  const relation = parseRelation(text);
  if (relation) return [...earlier, relation];
  throw new InvalidArgumentError("It must be FROM:TO=FILE, as in paper:author=writes.csv.");
}

/** The command gets the relations as `data`, and the files of each type as `types`. */
export function withTypedFlags(command: Command): Command {
  const help = "in place of --data, the edges between two types of node; may be repeated";
  command.addOption(
    new Option("--relation <from:to=file>", help).argParser(addRelation).conflicts("data"),
  );
  const given: [role: (typeof NODE_FILES)[number], text: string][] = [];
  for (const role of NODE_FILES) command.on(`option:${role}`, (text) => given.push([role, text]));

  return command.hook("preAction", () => {
    const types = new Map<string, TypeFiles>();
    for (const role of NODE_FILES) command.setOptionValue(role, undefined);
    for (const [role, text] of given.splice(0)) {
      // A path may have an equals sign of its own.
      const [, type, path] = (!existsSync(text) && /^([^=/\\]+)=(.+)$/s.exec(text)) || [];
      if (path === undefined) command.setOptionValue(role, text);
      else if (!types.get(type)?.[role]) types.set(type, { ...types.get(type), [role]: path });
      else command.error(`error: --${role} is given twice for ${type}. Give one file.`);
    }
    if (types.size > 0) command.setOptionValue("types", Object.fromEntries(types));
    const { relation } = command.opts();
    if (relation) command.setOptionValue("data", relation);
  });
}
