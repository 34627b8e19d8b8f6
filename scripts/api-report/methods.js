import { createHash } from "node:crypto";
import { variablesOf } from "../../dist/dsl/tree.js";
import { papers } from "../../dist/lookup/catalogue.js";
import { loadMethod } from "../../dist/lookup/load-method.js";
import { formsOf } from "../../dist/train/method.js";
import { prepare } from "../../dist/train/train.js";
import { smallDataFor } from "../small-data.js";

function optionText(standard) {
  if (standard.choices) return standard.choices.join(" | ");
  const value = JSON.stringify(standard.value ?? standard);
  return standard.bounds ? `${value} within ${JSON.stringify(standard.bounds)}` : value;
}

/** A saved run is read by these names, so a change in them would lock out the old ones. */
function checkpointText(form) {
  const { instance } = prepare(form, smallDataFor(form), {});
  const tensors = [...variablesOf(instance.variables)].map(([path, x]) => `${path} ${x}`).sort();
  const hash = createHash("sha256").update(tensors.join("\n")).digest("hex");
  return `Its checkpoint has ${tensors.length} tensors, with the hash ${hash.slice(0, 12)}.`;
}

function section(name, form) {
  const options = Object.entries(form.defaults).map(([key, x]) => `- ${key}: ${optionText(x)}`);
  const summary = `Tasks: ${form.tasks.join(", ")}. ${checkpointText(form)}`;
  return [`## ${name} on ${form.takes}`, summary, options.join("\n")].join("\n\n");
}

export async function methodsReport() {
  const methods = await Promise.all(Object.keys(papers).map(loadMethod));
  const sections = methods.flatMap(({ name, method }) =>
    formsOf(method).map((form) => section(name, form)),
  );
  return `${["# The shipped methods", ...sections].join("\n\n")}\n`;
}
