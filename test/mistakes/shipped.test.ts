import { readdirSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { papers, shippedMethod } from "../../src/lookup/catalogue.js";
import { demoData } from "../../src/train/domains/domain-of.js";
import { formsOf } from "../../src/train/method.js";
import { smallSet } from "../support/small-set.js";
import { mistakesOf } from "./support.js";

const folder = new URL("../../examples/", import.meta.url);
const examples = readdirSync(folder).filter(
  (name) =>
    name.endsWith(".ts") && /^export default/m.test(readFileSync(new URL(name, folder), "utf8")),
);

function expectNone(subject) {
  for (const form of formsOf(subject)) {
    const data = form.takes === "graphs" ? smallSet : demoData(form);
    // The IR of a small model has the same parts.
    expect(mistakesOf(form, data, { options: form.small })).toEqual([]);
  }
}

test.for(Object.keys(papers))("%s draws no warning", async (name) => {
  expectNone(await shippedMethod(name));
});

test.for(examples)("the example %s draws no warning", async (name) => {
  expectNone((await import(new URL(name, folder).pathname)).default);
});
