import { adam, arange, axis, crossEntropy, customGradient, dropEdges, forms } from "arcgrad";
import { gcnLayer, graphMethod, hostCall, input, linear, method, minimize } from "arcgrad";
import { parameter, pool, propagate, randomKey, uniformInit, where } from "arcgrad";
import { checkAll, checkBackends, checkBatching, checkEdgeOrder } from "arcgrad/testing";
import { checkFinite, checkRelabelling, runChecks } from "arcgrad/testing";
import { describe, expect, test, vi } from "vitest";
import { PlanExecutable } from "../../src/backends/plan-executable.js";

const interpreted = ["finite", "gradients", "relabelling", "edgeOrder", "batching"];
const quick = { only: interpreted, runs: 8 };
const statuses = (reports) => reports.map(({ status }) => status);
const failureOf = (checking) => checking.catch((error) => error.reports[0]);

test("a layer passes every property", async () => {
  const layer = gcnLayer(axis("feature", 3), axis("out", 2));
  const reports = await checkAll(layer, { runs: 6, backends: ["native"] });
  expect(statuses(reports)).toEqual(Array(6).fill("passed"));
});

describe("each property finds its fault on a small graph", () => {
  test("a division by the degree", async () => {
    const mean = (g, x) => propagate(g, x).div(g.weight.sumBy(g.target));
    const { message, counterexample } = await failureOf(checkFinite(mean));
    expect(message).toMatch(/div\(0, 0\) gives NaN.*forward pass, at .*properties.test.ts/);
    expect(counterexample).toMatchObject({ source: [], features: { length: 1 } });
  });

  test("a use of node numbers", async () => {
    const upward = (g, x) => propagate({ ...g, weight: g.source.less(g.target).toF32() }, x);
    const { counterexample } = await failureOf(checkRelabelling(upward));
    expect(counterexample.features.length).toBeLessThanOrEqual(3);
    await checkEdgeOrder(upward, { runs: 5 });
  });

  test("a use of edge numbers", async () => {
    const ranked = (g, x) => propagate({ ...g, weight: arange(g.edge).toF32() }, x);
    const { counterexample } = await failureOf(checkEdgeOrder(ranked));
    expect(counterexample.source).toHaveLength(2);
    await checkRelabelling(ranked, { runs: 5 });
  });

  test("a mean over the whole batch", async () => {
    const { message } = await failureOf(checkBatching((g, x) => pool(g, x.sub(x.mean(g.node)))));
    expect(message).toMatch(/in one batch[^]*mixed at .*properties.test.ts/);
  });

  test("a back end that is off by 0.1%", async () => {
    const { run } = PlanExecutable.prototype;
    const spy = vi
      .spyOn(PlanExecutable.prototype, "run")
      .mockImplementation(async function (sizes) {
        const values = await run.call(this, sizes);
        values[0].data[0] *= 1.001;
        return values;
      });
    const graphs = { features: [[2]], source: [], target: [] };
    const checking = checkBackends((g, x) => x.square(), { graphs, backends: ["native"] });
    await expect(checking.finally(() => spy.mockRestore())).rejects.toThrow("4.004 on native");
  });
});

describe("what may depend on the order is not a fault", () => {
  test("a random draw is skipped, which alone is no pass", async () => {
    const thinned = (g, x) => propagate(dropEdges(g, 0.5, randomKey(0)), x);
    const reports = await checkAll(thinned, quick);
    expect(statuses(reports)).toEqual(["passed", "passed", "passed", "skipped", "skipped"]);
    await expect(checkEdgeOrder(thinned)).rejects.toThrow("a random number is drawn for each edge");
  });

  test("a tie that the first node wins", async () => {
    const top = (g, x) => x.gather(x.sum(1).greater(0).toF32().argmax(0));
    const [{ message }] = await checkRelabelling(top);
    expect(message).toMatch(/tie|no two nodes/);
  });

  test("parameters and host results for each node move with it", async () => {
    const f = (g, x) => {
      const count = ([{ shape }]) => [[...Array(shape[0]).keys()]];
      const [numbers] = hostCall("count", [x.stopGradient()], [[g.node]], count);
      return propagate(g, x.mul(numbers).mul(parameter([g.node], uniformInit(1))));
    };
    const reports = await checkAll(f, quick);
    expect(statuses(reports)).toEqual(["passed", "passed", "passed", "passed", "skipped"]);
  });
});

describe("methods", () => {
  const halved = customGradient(
    (x) => x,
    (g) => [g.mul(0.5)],
  );

  /** Two phases. The second has labels, two losses, and an input that only its driver can give. */
  const staged = (critic) =>
    method(
      { width: 512, fewestNodes: 100 },
      (graph, { width, fewestNodes }, { data, labels }) => {
        if (data.features.rows < fewestNodes) axis("cluster", -1);
        const encode = gcnLayer(graph.feature, axis("hidden", width));
        const classify = linear(axis("hidden", width), labels.classes);
        const [embedding, scale] = [encode(graph, graph.x), input("scale", [])];
        const errors = crossEntropy(classify(embedding), labels.of);
        const modules = { encode, classify };
        const step = () =>
          minimize(
            modules,
            {
              loss: where(labels.train, errors, 0).sum(),
              optimizer: adam(0.1),
              parameters: classify,
            },
            { loss: critic(embedding).mul(scale).sum(), optimizer: adam(0.1), parameters: encode },
          );
        const driver = async (session) => ({ beforeStep: () => session.set([scale.assign(2)]) });
        const phases = [{ loss: () => embedding.square().mean() }, { step, driver }];
        return { modules, phases, embedding };
      },
      { small: { fewestNodes: 3 } },
    );

  test("run with their drivers and small options, and may refuse a graph", async () => {
    const reports = await checkAll(
      staged((x) => x),
      quick,
    );
    expect(statuses(reports)).toEqual(Array(5).fill("passed"));
    expect(reports[0].options).toEqual({ width: 8, fewestNodes: 3 });
    expect(reports[0].held).toBeLessThan(8);
  });

  test("have every loss of every phase checked", async () => {
    const { message, counterexample } = await failureOf(
      checkAll(staged(halved), { only: ["gradients"] }),
    );
    expect(message).toContain("loss 2 of phase 2");
    expect(counterexample.features).toHaveLength(3);
  });

  test("are checked in each form, and only a form for sets must keep graphs apart", async () => {
    const centred = (graph) => graph.x.sub(graph.x.mean(graph.node));
    const untrained = (embed) => (graph) => ({ modules: {}, phases: [], embedding: embed(graph) });
    const both = forms(
      method({}, untrained(centred)),
      graphMethod(
        {},
        untrained((graph) => pool(graph, centred(graph))),
      ),
    );
    const reports = await runChecks(both, { only: ["gradients", "batching"] });
    expect(reports.map(({ form, status }) => `${form}: ${status}`)).toEqual([
      "one graph: skipped",
      "one graph: skipped",
      "a set of graphs: skipped",
      "a set of graphs: failed",
    ]);
  });

  test("on sets of graphs pass with labels and mini-batches", async () => {
    const classifier = graphMethod(
      { batchSize: 2 },
      (graph, _, { labels }) => {
        const encode = gcnLayer(graph.feature, labels.classes);
        const embedding = pool(graph, encode(graph, graph.x), "max");
        return {
          modules: { encode },
          loss: () => crossEntropy(embedding, labels.of).mean(),
          embedding,
        };
      },
      { supervised: true },
    );
    expect(statuses(await checkAll(classifier, quick))).toEqual(Array(5).fill("passed"));
  });
});
