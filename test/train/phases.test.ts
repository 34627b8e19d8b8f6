import {
  adam,
  choice,
  generateDataset,
  method,
  minimize,
  parameter,
  sgd,
  tensor,
  train,
} from "arcgrad";
import { describe, expect, test } from "vitest";
import { parseOption } from "../../src/train/options.js";

const dataset = generateDataset({ nodes: 40, features: 3, classes: 2 });
const run = (each, settings) =>
  train(each, dataset, { backend: "reference", evaluate: false, ...settings });

/** Trains two numbers that start at 0, and reads them from the embedding. */
async function trainNumbers(describeModel, settings) {
  const both = method({ steps: 5 }, (graph, _, context) => {
    const [a, b] = [parameter([], 0), parameter([], 0)];
    const [first, second] = [
      [1, 0, 0],
      [0, 1, 0],
    ].map((row) => tensor(row, [graph.feature]));
    const embedding = first.mul(a).add(second.mul(b)).broadcast([graph.node, graph.feature]);
    return { modules: { a, b }, embedding, ...describeModel(a, b, context) };
  });
  const result = await run(both, settings);
  return { ...result, numbers: [...result.embedding.data.slice(0, 2)] };
}

const rising = (a) => ({ loss: () => a.neg(), optimizer: sgd(1) });

test("phases run in turn, each for its own steps and parameters", async () => {
  const { numbers, losses } = await trainNumbers((a, b) => ({
    phases: [
      { ...rising(a.add(b)), parameters: { a }, steps: 2 },
      { ...rising(a.mul(b)), parameters: { b } },
    ],
  }));
  expect([numbers, losses.length]).toEqual([[2, 10], 7]);
});

test("two optimisers move their own parameters in one step", async () => {
  const { numbers } = await trainNumbers((a, b) => ({
    step: () =>
      minimize(
        { a, b },
        { loss: a.add(b), optimizer: sgd(2), parameters: { a } },
        { loss: a.add(b).mul(-7), optimizer: adam(0.5), parameters: { b } },
      ),
  }));
  expect(numbers).toEqual([-10, expect.closeTo(2.5, 5)]);
});

test("a driver runs around each step, and what it assigns is used", async () => {
  const events = [];
  const slope = tensor(0, []);
  const { numbers } = await trainNumbers((a) => ({
    ...rising(a.mul(slope)),
    steps: 2,
    driver: async (session) => ({
      async beforeStep(step, { data }) {
        events.push(`before ${step}, ${data.features.rows} nodes`);
        await session.set([slope.assign(10 ** step)]);
      },
      afterStep: async (step) => events.push(`after ${step}: ${(await session.read(a)).item()}`),
      afterPhase: async () => events.push("end"),
    }),
  }));
  expect(numbers[0]).toBe(11);
  expect(events).toEqual([
    "before 0, 40 nodes",
    "after 0: 1",
    "before 1, 40 nodes",
    "after 1: 11",
    "end",
  ]);
});

test("each step has a new key, which the seed decides", async () => {
  const draws = async (seed) =>
    (await trainNumbers((a) => ({ loss: (key) => key.uniform([]).add(a.mul(1e-9)) }), { seed }))
      .losses;
  expect(await draws(1)).toEqual(await draws(1));
  expect(new Set([...(await draws(1)), ...(await draws(2))].map((x) => x.toFixed(5))).size).toBe(
    10,
  );
});

describe("early stopping", () => {
  const distance = (a) => a.sub(3.8).abs();
  test.each([
    ["a tensor", (a) => ({ patience: 2, watch: distance(a) }), 4, 6],
    ["every third step", (a) => ({ patience: 3, every: 3, watch: distance(a) }), 3, 6],
    ["without end", (a) => ({ patience: Infinity, watch: distance(a) }), 4, 20],
    [
      "a function",
      (a) => ({ patience: 1, watch: async (s) => (await s.evaluate(distance(a))).item() }),
      4,
      5,
    ],
    ["a falling loss", () => ({ patience: 1 }), 19, 20],
  ])("watches %s and restores the best weights", async (_, stopping, best, steps) => {
    const result = await trainNumbers((a) => ({ ...rising(a), steps: 20, stopping: stopping(a) }));
    expect([result.numbers[0], result.losses.length]).toEqual([best, steps]);
  });

  test("watches the validation score", async () => {
    const stopped = (split) =>
      trainNumbers(
        (a) => ({
          ...rising(a),
          stopping: { patience: 2, watch: "validation" },
          predict: async ({ session }) =>
            (await session.read(a)).item() === 2 ? dataset.labels : dataset.labels.map(() => 0),
        }),
        { evaluate: true, split },
      );
    const { numbers, losses, metric } = await stopped("30/30/40");
    expect([numbers[0], losses.length, metric.validation]).toEqual([2, 4, 100]);
    await expect(stopped("50/50")).rejects.toThrow(/no validation part/);
  });
});

test("the untrained baseline runs the readout phases only", async () => {
  const seen = [];
  await trainNumbers(
    (a, b) => ({
      phases: [rising(a), { ...rising(b), readout: true }],
      async predict({ session }) {
        seen.push((await session.evaluate([a, b])).map((value) => value.item()).join());
        return dataset.labels;
      },
    }),
    { evaluate: true },
  );
  expect(seen).toEqual(["5,5", "0,5"]);
});

test("a model with nothing to train is its own baseline", async () => {
  const raw = method({}, (graph) => ({ modules: {}, phases: [], embedding: graph.x }));
  const { losses, metric } = await run(raw, { evaluate: true, split: "50/50" });
  expect([losses, metric.untrained]).toEqual([[], metric.test]);
});

test.each([
  ["no loss", () => ({}), /needs `loss/],
  ["a loss that is not finite", (a) => rising(a.log()), /at step 1 of 5/],
  ["an unlisted parameter", (a) => rising(a.mul(parameter([], 1))), /not among the modules/],
  ["a patience of 0", (a) => ({ ...rising(a), stopping: { patience: 0 } }), /patience/],
  ["an embedding without rows", (a) => ({ ...rising(a), embedding: a }), /a row for each node/],
])("a model with %s is refused", (_, model, message) =>
  expect(trainNumbers(model)).rejects.toThrow(message),
);

describe("options", () => {
  const defaults = { rate: 0.1, widths: [4], gated: false, basis: choice("power", "bernstein") };
  const unbuilt = method(defaults, () => expect.unreachable());

  test.each([
    [{ rat: 1 }, /no option "rat". Its options are: steps, rate, widths/],
    [{ rate: "fast" }, /rate must be a number/],
    [{ widths: 4 }, /widths must be a list of numbers/],
    [{ basis: "fourier" }, /one of power, bernstein/],
  ])("%o is refused", (options, message) =>
    expect(run(unbuilt, { options })).rejects.toThrow(message),
  );

  test("text is read as the type of the default", () => {
    expect(parseOption(defaults, "widths", "[8, 2]")).toEqual([8, 2]);
    expect(parseOption(defaults, "gated", "TRUE")).toBe(true);
    expect(() => parseOption(defaults, "rate", "")).toThrow(/must be a number/);
  });
});
