import { readFileSync } from "node:fs";
import { generateDataset, train } from "arcgrad";
import { checkAll } from "arcgrad/testing";
import { expect, test } from "vitest";
import barlowTwins from "../../examples/barlow-twins.js";
import gca from "../../examples/gca.js";
import { linesOfCode } from "../support/method-checks.js";
import { root } from "./blocks.js";

const linesOf = (name) => readFileSync(`${root}examples/${name}.ts`, "utf8").trimEnd().split("\n");
const data = generateDataset({ nodes: 300, signal: 0.1 });

test.for([
  ["barlow-twins", barlowTwins],
  ["gca", gca],
])("%s is under 40 lines of code, holds its properties and learns", async ([name, method]) => {
  expect(linesOfCode(name, "examples")).toBeLessThan(40);
  const reports = await checkAll(method, { runs: 4, backends: ["wasm"] });
  expect(reports.filter(({ status }) => status === "passed")).toHaveLength(6);
  const options = { steps: 100, widths: [64, 32] };
  const { metric } = await train(method, data, { backend: "wasm", options });
  expect(metric.test).toBeGreaterThan(metric.untrained);
});

test("the whole scripts are short, counting every line", () => {
  expect(linesOf("grace-script").length).toBeLessThanOrEqual(39);
  expect(linesOf("bgrl-script").length).toBeLessThanOrEqual(50);
});
