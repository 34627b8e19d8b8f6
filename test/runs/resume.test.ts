import {
  axis,
  datasetFromArrays,
  encoder,
  graphMethod,
  HostTensor,
  linear,
  method,
  openRun,
  parameter,
  pool,
  scalar,
  sgd,
  state,
  train,
  trainRun,
} from "arcgrad";
import { gcn } from "arcgrad/models";
import { withEdges } from "arcgrad/parts";
import { expect, test } from "vitest";
import { tensor } from "../../src/dsl/variable.js";
import { pack, unpack } from "../../src/runs/driver-state.js";
import { domainMethod } from "../../src/train/domains/domain-method.js";
import { createInference } from "../../src/train/tasks/inference.js";
import { expectClose } from "../support/values.js";
import { common, expectExactResumption, graph, newFolder, stopAfter, toy } from "./support.js";

test("a resumed run has the bits of an unbroken one, and saving changes none", async () => {
  const { embedding, losses } = await expectExactResumption(toy, graph);
  expect(await train(toy, graph, { backend: common.backend })).toMatchObject({ embedding, losses });
});

test("early stopping keeps its best weights and its patience, in each phase", async () => {
  const overshoots = method({}, (graph) => {
    const x = parameter([], 1);
    const perEdge = state([graph.edge]);
    const phase = (rate) => ({
      steps: 30,
      loss: () => x.sub(rate).abs().add(perEdge.mul(graph.weight).sum()),
      optimizer: sgd(rate),
      stopping: { patience: 3, watch: x.sub(0.55).abs() },
    });
    return {
      modules: { x, perEdge },
      phases: [phase(0.2), phase(0.05)],
      embedding: graph.x.mul(x),
    };
  });
  const { losses, embedding } = await expectExactResumption(overshoots, graph, { evaluate: false });
  expect(losses.length).toBe(5 + 4);
  expect(embedding.data[0] / graph.graph.features.values[0]).toBeCloseTo(0.55);
});

test("so does a method that stops by its validation score", () =>
  expectExactResumption(gcn, graph, { options: { steps: 5 }, split: "40/30/30" }));

test("a driver's edges, inputs and own values last, into later phases and the report", () => {
  const driven = method({}, (graph) => {
    const [links, gain] = [withEdges(graph, Array(24).fill(new Set())), scalar(1)];
    const encode = encoder("gcn", graph.feature, [3], { activation: "elu" });
    const loss = () => encode(links).mul(gain).sub(1).square().mean();
    let seen = [];
    const driver = async (session) => ({
      async afterStep(step, value) {
        seen = [...(step > 0 ? seen : []), value];
        if (step % 3 !== 0) return;
        const neighbours = Array.from({ length: 24 }, () => new Set(seen.keys()));
        await session.set([...links.rewire(neighbours), gain.assign(seen[0] + step)]);
      },
      save: () => seen,
      restore: (saved) => void (seen = saved),
    });
    const phases = [{ steps: 6, loss, driver }, { steps: 3, loss }]; // prettier-ignore
    return {
      modules: { encode },
      phases,
      embedding: encode(links),
      report: async () => ({ seen }),
    };
  });
  return expectExactResumption(driven, graph);
});

test("mini-batches of graphs and of sampled nodes go on in their order", async () => {
  const pooled = graphMethod({ epochs: 2, batchSize: 2 }, (graph) => {
    const project = linear(graph.feature, axis("width", 2));
    const embedding = pool(graph, project(graph.x), "sum");
    return { modules: { project }, loss: () => embedding.square().mean(), embedding };
  });
  const features = Array.from({ length: 12 }, (_, k) => [k, k % 5]);
  const graphOfNode = features.map((_, k) => k >> 1);
  await expectExactResumption(
    pooled,
    datasetFromArrays({ edges: [[0, 1]], features, graphOfNode }),
  );
  await expectExactResumption(toy, graph, { sampling: { batchSize: 6, fanout: [2] } });
});

test("a task of another domain is resumed, and its files are written", async () => {
  const log = { kind: "interactions", name: "log", format: "log", notes: [], userIds: ["a", "b"] };
  const data = {
    ...log,
    itemIds: ["x"],
    start: Int32Array.of(0, 1, 2),
    items: Int32Array.of(0, 0),
  };
  const createTask = () => {
    const [given, x] = [scalar(0), parameter([], 1)];
    const embedding = tensor([[1], [2]], ["user", "width"]).mul(x);
    const load = (session, step) => session.set([given.assign(step)]);
    return {
      ...{ name: "recommend", metric: "HR", protocol: "last", lengths: {}, ids: log.userIds },
      ...{ stepsPerEpoch: 1, isBatched: true, start: async () => {} },
      build: () => ({ modules: { x }, loss: () => x.sub(given).square(), embedding }),
      loadStep: (session, _, step) => load(session, step),
      inference: (session) => createInference(session, { all: () => [0] }, (k) => load(session, k)),
      files: async (session) => ({ "top.txt": `${(await session.read(x)).item()}` }),
    };
  };
  const ranker = domainMethod(
    { takes: "interactions", task: "recommend", createTask },
    { steps: 4 },
  );
  const { record } = await expectExactResumption(ranker, data, { evaluate: false });
  expect(record.result.files).toContain("top.txt");
});

test("a checkpoint from native resumes on WebGPU", async () => {
  const out = newFolder();
  const settings = { name: "toy", evaluate: false, backend: "native" };
  const unbroken = await train(toy, graph, { backend: settings.backend });
  await expect(trainRun(toy, graph, { ...settings, ...stopAfter(3), out })).rejects.toThrow(
    /step 3/,
  );
  const resumed = await trainRun(toy, graph, { ...settings, out, resume: true, backend: "webgpu" });
  expect(resumed.losses.slice(0, 3)).toEqual(unbroken.losses.slice(0, 3));
  expectClose(resumed.losses, unbroken.losses, 1e-5);
  expect((await openRun(out)).record).toMatchObject({ backend: "webgpu", status: "finished" });
});

test("a driver's values come back as they were, and a function is refused", () => {
  const tensors = [];
  const numbers = [
    NaN,
    -0,
    -Infinity,
    Int32Array.of(1),
    new HostTensor(Float32Array.of(2), [1, 1]),
  ];
  const value = {
    numbers,
    sets: new Map([["a", new Set([3, 1])]]),
    text: ["set", null, undefined],
  };
  const text = JSON.stringify(pack(value, (tensor) => `${tensors.push(tensor) - 1}`));
  expect(unpack(JSON.parse(text), (name) => tensors[name])).toStrictEqual(value);
  expect(() => pack({ f() {} }, () => "")).toThrow(/save\(\) gave a Function/);
});
