import { fileURLToPath } from "node:url";
import { isChoice, resolveOptions } from "../../train/options.js";
import { papers } from "../catalogue.js";
import { loadMethod } from "../load-method.js";
import { printResult } from "../output.js";

async function describe(name: string) {
  const { defaults } = (await loadMethod(name)).method;
  const choices = Object.entries(defaults).flatMap(([option, value]) =>
    isChoice(value) ? [[option, value.choices] as const] : [],
  );
  return {
    name,
    paper: papers[name],
    source: fileURLToPath(new URL(`../../../src/models/${name}.ts`, import.meta.url)),
    options: resolveOptions(defaults),
    choices: Object.fromEntries(choices),
  };
}

export async function methodsCommand(flags: { json?: boolean }): Promise<void> {
  const methods = await Promise.all(Object.keys(papers).map(describe));
  const paragraphs = methods.map(({ name, paper, options, choices }) => {
    const lines = Object.entries(options).map(([option, value]) => {
      const others = choices[option] ? `  (or ${choices[option].slice(1).join(", ")})` : "";
      return `  ${option}=${value}${others}`;
    });
    return [`${name}: ${paper}`, ...lines].join("\n");
  });
  printResult(flags.json, methods, () => paragraphs.join("\n\n"));
}
