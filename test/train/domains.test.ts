import { generateDataset, graphMethod, parameter, pool, train } from "arcgrad";
import { expect, test, vi } from "vitest";
import { generateCommunities } from "../../src/data/generators/communities.js";
import { generateLog } from "../../src/data/generators/log.js";
import { domainMethod } from "../../src/train/domains/domain-method.js";
import { trainWithoutFiles } from "../../src/train/train.js";

const quick = { backend: "reference", evaluate: false };

test("a copy of a method is served by its own members, not by those of the original", async () => {
  const original = graphMethod({ epochs: 1 }, (graph, _, context) => {
    const w = parameter([], Math.max(...context.labels.host.of) + 1);
    return { modules: { w }, loss: () => w.square(), embedding: pool(graph, graph.x) };
  });
  const labels = Int32Array.from({ length: 10 }, (_, graph) => graph % 2);
  const graphs = generateCommunities({ graphs: 10, nodes: [2, 3], seed: 0 });
  const [set, settings] = [
    { ...graphs, labels, classes: 2 },
    { ...quick, split: "50/50" },
  ];
  await expect(train(original, set, settings)).rejects.toThrow(/supervised: true/);
  expect((await train({ ...original, supervised: true }, set, settings)).losses).toEqual([4]);
  await expect(train(original, generateDataset({ nodes: 9 }), quick)).rejects.toThrow(/MUTAG/);
});

test("a task makes no files for a caller that keeps none", async () => {
  const files = vi.fn(async () => ({ "top.txt": "1" }));
  const createTask = () => {
    const w = parameter([], 1);
    const build = () => ({ modules: { w }, loss: () => w.square() });
    return { lengths: {}, stepsPerEpoch: 1, start() {}, inference() {}, build, files };
  };
  const writer = domainMethod(
    { takes: "interactions", task: "recommend", createTask },
    { steps: 1 },
  );
  const log = generateLog({ users: 5, items: 7, longest: 6, seed: 0 });
  expect((await trainWithoutFiles(writer, log, quick)).losses).toEqual([1]);
  expect(files).not.toHaveBeenCalled();
  expect((await train(writer, log, quick)).files).toEqual({ "top.txt": "1" });
});
