import { generateDataset, train } from "arcgrad";
import { vgae } from "arcgrad/models";
import { expect, test } from "vitest";
import { started, testGradient, tinyDataset } from "../support/method-checks.js";
import { expectClose, flat, meanOf } from "../support/values.js";

const tiny = { widths: [4, 3] };
const wholeGraph = { task: "node" };
const softplus = (x) => Math.log1p(Math.exp(x));

/** The dense form of the authors' code: a weighted cross-entropy, times a norm. */
function denseLoss(z) {
  const { source, target } = tinyDataset.graph;
  const links = new Set([...source].map((from, k) => `${from} ${target[k]}`));
  const [pairs, edges] = [z.length ** 2, links.size];
  const terms = z.flatMap((a, i) =>
    z.map((b, j) => {
      const logit = a.reduce((sum, x, f) => sum + x * b[f], 0);
      const isLink = i === j || links.has(`${i} ${j}`);
      return isLink ? ((pairs - edges) / edges) * softplus(-logit) : softplus(logit);
    }),
  );
  return (meanOf(terms) * pairs) / (2 * (pairs - edges));
}

function heads({ modules, graph }) {
  const h = modules.shared(graph, graph.x).maximum(0);
  return [modules.toMean(graph, h), modules.toLogSigma?.(graph, h)].filter(Boolean);
}

test("the loss of GAE equals the dense formula", async () => {
  const run = await started(vgae, { ...tiny, variational: false }, wholeGraph);
  const [mean] = await run.session.evaluate(heads(run));
  expectClose(await run.currentLoss(), denseLoss(mean.toArray()));
});

test("as σ vanishes, VGAE's loss is that of GAE plus the KL term over N²", async () => {
  const run = await started(vgae, tiny, wholeGraph);
  const { shared, toLogSigma } = run.modules;
  const fill = ({ project: { weight } }, count, value) => weight.assign(Array(count).fill(value));
  const loss = await run.currentLoss([
    fill(shared.layers[0], 20, 0.2),
    fill(toLogSigma, 12, -10_000),
  ]);
  const [mean, logSigma] = await run.session.evaluate(heads(run));
  const [mu, logs] = [flat(mean), flat(logSigma)];
  expect(Math.max(...logs)).toBeLessThan(-30);
  const divergence = mu.reduce((sum, m, k) => sum + (m * m - 1) / 2 - logs[k], 0);
  expectClose(loss, denseLoss(mean.toArray()) + divergence / 20 ** 2);
});

testGradient(vgae, tiny);

test("it predicts links by default, even on labelled data, and learns to", async () => {
  const dataset = generateDataset({ nodes: 300, edgesPerNode: 4, features: 100, classes: 6 });
  const { metric } = await train(vgae, dataset, { backend: "native", options: { steps: 60 } });
  expect(metric.name).toBe("AUC");
  expect(metric.test).toBeGreaterThan(metric.untrained);
});
