import { generateDataset, train } from "arcgrad";
import { checkAll } from "arcgrad/testing";
import { expect, test } from "vitest";
import barlowTwins from "../../examples/barlow-twins.js";
import gca from "../../examples/gca.js";

const data = generateDataset({ nodes: 300, signal: 0.1 });

test.for([
  ["barlow-twins", barlowTwins],
  ["gca", gca],
])("%s holds its properties and learns", async ([, method]) => {
  const reports = await checkAll(method, { runs: 4, backends: ["wasm"] });
  expect(reports.filter(({ status }) => status === "passed")).toHaveLength(6);
  const options = { steps: 100, widths: [64, 32] };
  const { metric } = await train(method, data, { backend: "wasm", options });
  expect(metric.test).toBeGreaterThan(metric.untrained);
});
