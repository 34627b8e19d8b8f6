import { generateDataset, train } from "arcgrad";
import { bandana, bgrl, grace } from "arcgrad/models";
import { afterEach, describe, expect, test, vi } from "vitest";
import { AutoEngine } from "../../../src/backends/auto-engine.js";
import { openDevice } from "../../../src/backends/open.js";
import { PlanEngine } from "../../../src/backends/plan-engine.js";
import { SplittingEngine } from "../../../src/backends/splitting/engine.js";
import { Session } from "../../../src/dsl/sessions/session.js";
import { papers, shippedMethod } from "../../../src/lookup/catalogue.js";
import { formsOf } from "../../../src/train/method.js";
import { prepare } from "../../../src/train/prepare.js";
import { withoutBuilds } from "../../support/checked-device.js";
import { offerAsHardware, standIn } from "./stand-in.js";

afterEach(() => vi.restoreAllMocks());

/** Builds a method on a small graph, and plans it at the given sizes. Gives the reasons to fall back. */
async function planAt(method, { nodes, edges, features }) {
  const data = generateDataset({ nodes: 400, features, classes: 4 });
  const { instance, task } = prepare(method, data, { evaluate: false, task: "node" });
  const { backend, description, target } = standIn().device;
  const planner = (device) => withoutBuilds({ ...device, memoryBytes: 2 ** 36 });
  const gpu = new SplittingEngine(planner({ backend, description, target }));
  const cpu = planner({ backend: "native", target: (await openDevice("native")).target });
  const notes = [];
  const auto = new AutoEngine(
    gpu,
    async () => new PlanEngine(cpu),
    (note) => notes.push(note),
  );
  const session = new Session(auto, { lengths: task.lengths });
  await task.start(session, instance.model);
  const compile = vi.spyOn(auto, "compile");
  const steps = instance.phases.map(({ loss, updates }) => ({ outputs: loss, updates }));
  for (const spec of [...steps, { outputs: instance.model.embedding }]) {
    const program = await session.compile(spec);
    const executable = await compile.mock.results.at(-1).value;
    // A method's other axes, such as that of its sampled subgraphs, keep the lengths that it gave them.
    executable.explain = (own) =>
      executable.checkFits(new Map([...own, ["node", nodes], ["edge", edges], ["link", edges]]));
    await program.explain();
  }
  return notes;
}

const all = await Promise.all(Object.keys(papers).map(async (x) => [x, await shippedMethod(x)]));
/** One that makes a graph of each node trains on batches, and one with a domain needs more than a graph. */
const takesWholeGraph = (form) => form.takes === "graph" && !form.graphPerNode && !form.domain;
const onNodes = all.filter(([, method]) => formsOf(method).some(takesWholeGraph));

describe("on a GPU with the default limits", () => {
  const leaving = ["bandana"];
  test.each(onNodes)("%s is planned for 170,000 nodes and 1.2 million edges", async (name, x) => {
    const notes = await planAt(x, { nodes: 170_000, edges: 1_200_000, features: 128 });
    const reason = expect.stringMatching(/left the GPU for native. The tensor .* cannot be split/);
    expect(notes).toEqual(leaving.includes(name) ? [reason] : []);
  });

  test("BGRL stays at 65,537 nodes, and Bandana at the size of Amazon Photo", async () => {
    expect(await planAt(bgrl, { nodes: 65_537, edges: 650_000, features: 64 })).toEqual([]);
    expect(await planAt(bandana, { nodes: 7650, edges: 238_162, features: 745 })).toEqual([]);
  });

  async function countTraining(method, settings) {
    const { device, counts } = standIn();
    offerAsHardware(() => device);
    const data = generateDataset({ nodes: 100_000, edgesPerNode: 1, features: 4 });
    const { backend, embedding } = await train(method, data, { evaluate: false, ...settings });
    expect([backend, embedding.shape[0]]).toEqual(["webgpu", 100_000]);
    expect(counts.largestBinding).toBeLessThanOrEqual(2 ** 27);
    expect(counts.mostBindings).toBeLessThanOrEqual(8);
    return counts;
  }

  test("no submission of GRACE on 100,000 nodes has over 500 dispatches", async () => {
    const { submissions } = await countTraining(grace, { options: { steps: 1 } });
    expect(Math.max(...submissions)).toBeLessThanOrEqual(500);
    // The step has over 10 TFLOP.
    expect(submissions.length).toBeGreaterThan(100);
  });

  test("sampled BGRL embeds 100,000 nodes, in parts that need no splitting", async () => {
    const options = { steps: 1, widths: [512, 4] };
    const { largestBinding } = await countTraining(bgrl, { sampling: {}, options });
    expect(largestBinding).toBeLessThan(2 ** 27);
  });
});
