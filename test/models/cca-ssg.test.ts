import { normalizeFeatures } from "arcgrad";
import { ccaSsg } from "arcgrad/models";
import { expect, test } from "vitest";
import { started, testGradient } from "../support/method-checks.js";
import { expectClose, meanOf } from "../support/values.js";

const tiny = { widths: [6, 3] };
const unchanged = { ...tiny, rowScaling: "sum", edgeDrop: [0, 0], featureDrop: [0, 0] };

testGradient(ccaSsg, tiny);

test("on equal views the loss follows from the correlations of the columns", async () => {
  const { session, modules, graph, currentLoss } = await started(ccaSsg, {
    ...unchanged,
    lambda: 0.3,
  });
  const columns = (await session.evaluate(modules.encode(normalizeFeatures(graph)).T))
    .toArray()
    .map((column) => {
      const centred = column.map((x) => x - meanOf(column));
      const deviation = Math.hypot(...centred) / Math.sqrt(column.length - 1);
      return centred.map((x) => x / deviation);
    });
  let expected = 0;
  for (const a of columns) {
    for (const b of columns) {
      const product = meanOf(a.map((x, node) => x * b[node]));
      expected += a === b ? 0.6 * (1 - product) ** 2 - product : 0.6 * product ** 2;
    }
  }
  expectClose(await currentLoss(), expected, 1e-6);
});

test("without the decorrelation the columns collapse onto each other", async () => {
  async function correlationAfter(lambda) {
    const { compileStep, session, modules, graph } = await started(ccaSsg, {
      widths: [3],
      rowScaling: "sum",
      rate: 0.05,
      lambda,
    });
    const step = await compileStep();
    for (let k = 0; k < 40; k++) await step.run();
    const h = modules.encode(normalizeFeatures(graph));
    const centred = h.sub(h.mean(0));
    const z = centred.mul(centred.square().sum(0).rsqrt());
    return (await session.evaluate(z.T.matmul(z).square().sum().sub(3).div(6))).item();
  }
  expect(await correlationAfter(0)).toBeGreaterThan(0.5);
  expect(await correlationAfter(1)).toBeLessThan(0.1);
});

test("a graph without any feature value has a finite loss", async () => {
  const { graph, currentLoss } = await started(ccaSsg, { ...tiny, lambda: 1 });
  const features = { rows: 20, columns: 5, values: new Float32Array(100) };
  expect(await currentLoss(graph.assign({ features, source: [], target: [] }))).toBe(6);
});
