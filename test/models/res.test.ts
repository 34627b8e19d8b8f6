import { createGraph, dropUndirectedEdges, encoder, evaluate, gcnLayer } from "arcgrad";
import { generateDataset, graphMethod, infoNce, openSession, pool, randomKey } from "arcgrad";
import { datasetFromArrays, method, tensor, train, views } from "arcgrad";
import { certifiedEdits, clopperPearson, replacing } from "arcgrad/parts";
import { editShift } from "../../src/models/res/certificate.js";
import { gcn, res, withRes } from "arcgrad/models";
import { describe, expect, test } from "vitest";
import { prepare } from "../../src/train/train.js";

const backend = "reference";
const near = (values) => [...values].map((value) => expect.closeTo(value, 6));
const data = generateDataset({ nodes: 20, classes: 2, features: 4, edgesPerNode: 2, signal: 0.9 });

describe("the noise", () => {
  test("keeps both directions together, at the rate 1 - β", async () => {
    const { graph } = generateDataset({ nodes: 600, features: 1, classes: 2 });
    const thinned = dropUndirectedEdges(createGraph(graph), 0.9, randomKey(0));
    const { data: kept } = await evaluate(thinned.weight, { backend });
    const pairs = (a, b) => [...kept.keys()].filter((e) => kept[e]).map((e) => `${a[e]} ${b[e]}`);
    const forward = pairs(graph.source, graph.target);
    expect(forward.toSorted()).toEqual(pairs(graph.target, graph.source).toSorted());
    expect(Math.abs(forward.length / kept.length - 0.1)).toBeLessThan(0.02);
  });

  test.each([0, 0.5, 1])(
    "at β = %f, a sample equals the physically thinned graph",
    async (beta) => {
      const graph = createGraph(data.graph);
      const encode = encoder(gcnLayer, graph.feature, [4, 3]);
      const { weight } = dropUndirectedEdges(graph, beta, randomKey(1));
      const outputs = [weight, replacing(graph.weight, weight, encode(graph))];
      const [kept, sample] = await evaluate(outputs, { backend, modules: encode });
      const thin = (ends) => ends.filter((_, e) => (beta === 0.5 ? kept.data[e] > 0 : beta === 0));
      const rest = {
        ...data.graph,
        source: thin(data.graph.source),
        target: thin(data.graph.target),
      };
      const expected = await evaluate(encode(createGraph(rest)), { backend, modules: encode });
      expect([...sample.data]).toEqual(near(expected.data));
    },
  );
});

describe("the certificate", () => {
  test("Clopper-Pearson bounds have their known values", () => {
    const bounds = [
      [200, 200],
      [180, 200],
      [50, 50],
      [0, 50],
    ].map(([won, of]) => clopperPearson(won, of, 0.01));
    expect(bounds).toEqual([0.977237, 0.83992, 0.912011, 0].map((p) => expect.closeTo(p, 5)));
  });

  test("they are where the binomial tail is alpha, also for a million votes", () => {
    expect(clopperPearson(1e6, 1e6, 0.01)).toBeCloseTo(0.01 ** 1e-6, 12);
    expect(clopperPearson(1, 40, 0.7)).toBeCloseTo(1 - 0.3 ** (1 / 40), 12);
    // The normal approximation: 2.32635 deviations of 0.0005 below a half.
    expect(clopperPearson(5e5, 1e6, 0.01)).toBeCloseTo(0.5 - 2.32635 * 5e-4, 5);
  });

  test("a unanimous vote certifies the known sizes, and a split one none", () => {
    const chance = clopperPearson(200, 200, 0.01);
    expect([0.5, 0.8, 0.9, 0.95].map((beta) => certifiedEdits(chance, beta))).toEqual([
      0, 2, 6, 12,
    ]);
    expect(certifiedEdits(0.5, 0.9)).toBe(-1);
    expect(editShift(2, 0.9)).toBeCloseTo(0.19);
    // One edge, which survives a tenth of the time: 1 - 0.81 (0.9 + 0.1 / 3).
    expect(editShift(2, 0.9, 1)).toBeCloseTo(0.244);
  });

  test("holds for every pair of graphs on four nodes", async () => {
    const beta = 0.8;
    const pairs = [
      [0, 1],
      [0, 2],
      [0, 3],
      [1, 2],
      [1, 3],
      [2, 3],
    ];
    const [source, target] = [0, 1].map((k) => pairs.flatMap((pair) => [pair[k], pair[1 - k]]));
    const graph = createGraph({ features: [[1], [-4], [-3], [2]], source, target });
    const step = gcnLayer(graph.feature, graph.feature);
    const session = await openSession({ backend, modules: step });
    const program = await session.compile({ outputs: step(graph, graph.x).greater(0) });
    // Each graph is the set of bits of a number.
    const graphs = [...Array(64).keys()];
    const size = (bits) => bits.toString(2).replaceAll("0", "").length;
    const votes = [];
    for (const bits of graphs) {
      const weight = source.map((_, e) => (bits >> (e >> 1)) & 1);
      votes.push((await program.run([graph.weight.assign(weight)])).data);
    }
    const radii = [0, 1, 2, 3].flatMap((node) => {
      const chanceOf = (whole, part) => beta ** size(whole ^ part) * (1 - beta) ** size(part);
      const chances = graphs.map((whole) =>
        graphs
          .filter((part) => (part & whole) === part && votes[part][node])
          .reduce((sum, part) => sum + chanceOf(whole, part), 0),
      );
      return graphs.map((a) => {
        const radius = certifiedEdits(Math.max(chances[a], 1 - chances[a]), beta);
        const isSound = (b) =>
          Math.abs(chances[a] - chances[b]) <= editShift(size(a ^ b), beta) + 1e-12 &&
          (size(a ^ b) > radius || chances[a] > 0.5 === chances[b] > 0.5);
        expect(graphs.every(isSound)).toBe(true);
        return radius;
      });
    });
    expect(new Set(radii)).toEqual(new Set([0, 1, 2, 3]));
  });
});

describe("the wrapper", () => {
  // Ten graphs of two joined nodes, whose features give away the class.
  const nodes = Int32Array.from({ length: 20 }, (_, v) => v);
  const labels = Int32Array.from({ length: 10 }, (_, g) => g % 2);
  const values = Float32Array.from({ length: 40 }, (_, at) => Number(labels[at >> 2] === at % 2));
  const edges = { source: nodes, target: nodes.map((v) => v ^ 1) };
  const features = { rows: 20, columns: 2, values };
  const graph = { features, ...edges, graphs: 10, graphOfNode: nodes.map((v) => v >> 1) };
  const set = { ...data, kind: "graphs", level: "graph", graph, labels };

  const few = { steps: 2, votes: 5, certificateVotes: 40, classifierSteps: 20, perItem: true };
  const settings = (options) => ({
    backend,
    split: "50/0/50",
    options: { ...few, widths: [6], ...options },
  });

  test("certified accuracy starts at the accuracy or below, and falls to 0", async () => {
    const { test: accuracy, extra } = (await train(res, data, settings({}))).metric;
    const curve = extra.certifiedAccuracy;
    expect([accuracy, ...curve]).toEqual([accuracy, ...curve].toSorted((a, b) => b - a));
    expect(curve[1]).toBeGreaterThan(50);
    expect(curve.at(-1)).toBe(0);
    const strict = (await train(res, data, settings({ bound: "paper" }))).metric.extra;
    expect(strict.certifiedEdits.every((k, v) => k <= extra.certifiedEdits[v])).toBe(true);
    expect(strict.certifiedEdits).not.toEqual(extra.certifiedEdits);
  });

  test.each([false, true])("with refit %s, no sample both chooses and certifies", async (refit) => {
    const { task, instance, open } = prepare(
      res,
      data,
      settings({ refit, votes: 2, certificateVotes: 3 }),
    );
    const [session, { model }, numbers] = [await open(), instance, []];
    const [run, set] = [task.inference(session, model), session.set.bind(session)];
    session.set = (given) => (numbers.push(given[0].value.item()), set(given));
    const { classified } = await task.score(session, model, run);
    await model.report({ ...run, classified });
    expect(numbers).toEqual([0, 1, 2, 3, 4]);
  });

  test.each(["grace", "bgrl", "dgi"])("the noise reaches the loss of %s", async (base) => {
    async function lossOf(options) {
      const all = settings({ base, steps: 1, classifierSteps: 0, ...options });
      return (await train(res, data, { ...all, evaluate: false })).losses[0];
    }
    const plain = await lossOf({ noisyTraining: false });
    expect(await lossOf({ dropProb: 0 })).toBe(plain);
    expect(await lossOf({})).not.toBe(plain);
  });

  test("on a set of graphs, the noise reaches the loss of GraphCL", async () => {
    async function lossOf(changes) {
      const options = { widths: [4], steps: 1, classifierSteps: 0, ...changes };
      const all = { backend, options, split: "50/0/50", evaluate: false };
      return (await train(res, set, all)).losses[0];
    }
    const plain = await lossOf({ noisyTraining: false });
    expect(await lossOf({ dropProb: 0 })).toBe(plain);
    expect(await lossOf({})).not.toBe(plain);
  });

  const around = (embed) =>
    withRes(
      method({ widths: [1] }, (graph) => ({ modules: {}, phases: [], embedding: embed(graph) })),
    );
  const featureless = datasetFromArrays({
    edges: Array.from(nodes, (v) => [v, (v + 2) % 20]),
    labels: Array.from(data.labels),
  });
  const unweighted = ({ x, source, target }) => x.gather(source).sumBy(target);
  test.for([
    [/features were made from the edges/, around(({ x }) => x), featureless],
    [/edges of weight 0/, around(unweighted), data],
    [
      /arrays from the host/,
      around(({ x, node }) => x.mul(tensor(Float32Array.from(nodes), [node]))),
      data,
    ],
  ])("gives no certificates where %s", async ([reason, wrapped, on]) => {
    const { metric, warnings } = await train(wrapped, on, settings({ noisyTraining: false }));
    expect(Object.keys(metric.extra).filter((name) => /certified/.test(name))).toEqual([]);
    expect(metric.extra.prediction).toHaveLength(20);
    expect(warnings).toContainEqual(expect.stringMatching(reason));
  });

  test("a method without views is refused", () =>
    expect(() => prepare(withRes(gcn), data, {})).toThrow(/no first view/));

  test("a method on graphs gets a certificate for each graph", async () => {
    const base = graphMethod({ edgeDrop: [0, 0.1], featureDrop: [0, 0.1] }, (graph, options) => {
      const encode = encoder(gcnLayer, graph.feature, [6]);
      const embed = (view) => pool(view, encode(view), "mean");
      const loss = (key) => infoNce(...views(graph, options, key).map(embed), 0.5).mean();
      return { modules: { encode }, loss, embedding: embed(graph) };
    });
    const options = { ...few, batchSize: 4, bound: "paper" };
    const { metric } = await train(withRes(base), set, { backend, split: "60/0/40", options });
    expect(metric.test).toBe(100);
    expect(metric.extra.certifiedEdits).toEqual(new Array(10).fill(3));
  });
});
