import { existsSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { KIND_NAMES } from "../../data/core/dataset.js";
import { papers } from "../../lookup/catalogue.js";
import { loadMethod } from "../../lookup/load-method.js";
import { formsOf, type Method } from "../../train/method.js";
import { isChoice, resolveOptions } from "../../train/options.js";
import { printResult } from "../output.js";

function describeForm({ defaults, takes, tasks }: Method) {
  const choices = Object.entries(defaults).flatMap(([option, value]) =>
    isChoice(value) ? [[option, value.choices] as const] : [],
  );
  return { takes, tasks, options: resolveOptions(defaults), choices: Object.fromEntries(choices) };
}

function sourceOf(name: string): string {
  const stem = fileURLToPath(new URL(`../../../src/models/${name}`, import.meta.url));
  return existsSync(stem) ? join(stem, "index.ts") : `${stem}.ts`;
}

async function describe(name: string) {
  const forms = formsOf((await loadMethod(name)).method).map(describeForm);
  const [{ options, choices }] = forms;
  return { name, paper: papers[name], source: sourceOf(name), options, choices, forms };
}

function formLines({ takes, tasks, options, choices }: ReturnType<typeof describeForm>): string[] {
  const lines = Object.entries(options).map(([option, value]) => {
    const others = choices[option] ? `  (or ${choices[option].slice(1).join(", ")})` : "";
    return `    ${option}=${value}${others}`;
  });
  return [`  on ${KIND_NAMES[takes]}; tasks: ${tasks.join(", ")}`, ...lines];
}

export async function methodsCommand(flags: { json?: boolean }): Promise<void> {
  const methods = await Promise.all(Object.keys(papers).map(describe));
  const paragraphs = methods.map(({ name, paper, forms }) =>
    [`${name}: ${paper}`, ...forms.flatMap(formLines)].join("\n"),
  );
  printResult(flags.json, methods, () => paragraphs.join("\n\n"));
}
