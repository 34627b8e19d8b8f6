import { generateDataset, train } from "arcgrad";
import { checkAll } from "arcgrad/testing";
import { expect, test } from "vitest";
import afgrl from "../../examples/afgrl.js";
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

test("afgrl has the right gradients, and learns", async () => {
  const options = { steps: 40, width: 32, clusters: 10, runs: 2, iterations: 3 };
  const reports = await checkAll(afgrl, {
    runs: 2,
    backends: ["wasm"],
    options: { ...options, width: 4, clusters: 2 },
  });
  expect(reports.filter(({ status }) => status === "passed").length).toBeGreaterThan(3);
  const { metric } = await train(afgrl, data, { backend: "wasm", options });
  expect(metric.test).toBeGreaterThan(metric.untrained);
});
