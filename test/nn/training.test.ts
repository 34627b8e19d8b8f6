import { adam, axis, batchNorm, cosineRamp, evaluation, gradients, input, layer } from "arcgrad";
import { linearRamp, minimize, movingAverage, parameter, randomKey, scalar, sgd } from "arcgrad";
import { tensor, training, uniformInit, warmupCosine } from "arcgrad";
import { clipByNorm } from "../../src/nn/training/optimizers.js";
import { describe, expect, test } from "vitest";
import { expectClose, flat, sessionFor, valuesOf } from "../support/values.js";

async function afterSteps(count, modules, ...objectives) {
  const session = await sessionFor({ modules });
  const step = await session.compile({ outputs: [], ...minimize(modules, ...objectives) });
  for (let k = 0; k < count; k++) await step.run();
  return session;
}

describe("schedules", () => {
  const at = (schedule, steps) => valuesOf(steps.map((step) => schedule(scalar(step))));

  test("ramps go from one value to the other and stay there", async () => {
    expectClose(await at(linearRamp(2, -2, 8), [0, 2, 8, 20]), [2, 1, -2, -2]);
    expectClose(await at(cosineRamp(0.99, 1, 12), [0, 4, 6, 12, 20]), [0.99, 0.9925, 0.995, 1, 1]);
  });

  test("a warm-up starts at 0, peaks, and falls to 0", async () => {
    expectClose(await at(warmupCosine(6, 4, 10), [0, 1, 4, 7, 10, 11]), [0, 1.5, 6, 3, 0, 0]);
    expectClose(await at(warmupCosine(6, 0, 10), [0, 5]), [6, 3]);
  });

  test("an optimiser reads its schedule at the number of steps already made", async () => {
    const w = parameter([], 0);
    const session = await afterSteps(
      3,
      { w },
      { loss: w.neg(), optimizer: sgd(linearRamp(0, 4, 4)) },
    );
    expect((await session.read(w)).item()).toBe(0 + 1 + 2);
  });
});

test("clipping scales all gradients together, and only when they are too long", async () => {
  const clipped = (values, limit) =>
    valuesOf(
      clipByNorm(
        values.map((v) => scalar(v)),
        limit,
      ),
    );
  expectClose(await clipped([3, -4], 1), [0.6, -0.8]);
  expect(await clipped([3, -4], 6)).toEqual([3, -4]);
  expect(await clipped([3, -4], Infinity)).toEqual([3, -4]);
  expect(await clipped([0, 0], 1)).toEqual([0, 0]);
});

describe("minimize", () => {
  const [a, b, idle] = [1, 2, 3].map((start) => parameter([], start));
  const modules = { a, b, idle };

  test("each objective moves its own part from the old values, and spares the rest", async () => {
    const optimizer = sgd(0.5, { weightDecay: 1 });
    const first = { loss: a.mul(b), optimizer, parameters: { a, idle } };
    const session = await afterSteps(1, modules, first, { ...first, parameters: b });
    expect((await session.evaluate([a, b, idle])).flatMap(flat)).toEqual([-0.5, 0.5, 3]);
  });

  test("Adam's first step has the length of the rate, also with no momentum", async () => {
    const optimizer = adam(0.25, { betas: [0, 0] });
    const session = await afterSteps(1, modules, { loss: a.mul(1e3), optimizer });
    expectClose(await session.read(a), 0.75);
  });

  // prettier-ignore
  test.for([
    [/no gradient for any parameter/, () => minimize({ b }, { loss: a, optimizer: sgd(1) })],
    [/part of the modules/, () => minimize({ a }, { loss: a, optimizer: sgd(1), parameters: b })],
    [/learning rate must be .* but is -1/, () => adam(-1)],
    [/learning rate must be .* but is undefined/, () => adam(undefined)],
    [/momentum must be from 0 to below 1/, () => sgd(1, { momentum: 1 })],
    [/peak rate must be a number, 0 or more/, () => warmupCosine(-1, 1, 2)],
    [/^cosineRamp: steps must be a number/, () => cosineRamp(0, 1)],
    [/limit must be above 0/, () => clipByNorm([a], 0)],
  ])("refuses: %s", ([message, build]) => expect(build).toThrow(message));
});

describe("movingAverage", () => {
  function scaling(start) {
    const gain = parameter([], start);
    return layer({ gain }, (x) => x.mul(gain));
  }
  const one = scalar(1);

  test("starts as a copy, or as a draw of its own", async () => {
    const online = scaling(uniformInit(1));
    const twins = ["copy", "fresh"].map((start) => movingAverage(online, 0.9, { start }));
    const modules = [online, ...twins];
    const [own, copy, fresh] = await valuesOf(
      modules.map((each) => each(one)),
      { modules },
    );
    expect(copy).toBe(own);
    expect(fresh).not.toBe(own);
  });

  test("moves toward the weights that the step has just made", async () => {
    const online = scaling(8);
    const target = movingAverage(online, 0.75);
    const session = await afterSteps(
      2,
      { online, target },
      { loss: online(one), optimizer: sgd(4) },
    );
    expect((await session.evaluate([online(one), target(one)])).flatMap(flat)).toEqual([0, 5.25]);
  });

  test("passes no gradient, and leaves the weights inside its argument alone", async () => {
    const online = scaling(2);
    const output = movingAverage(online, 0.9)(online(one));
    const assignments = [online.gain.assign(5)];
    expect(await valuesOf([output, gradients(output, online.gain)], { assignments })).toEqual([
      10, 0,
    ]);
  });

  test("refuses a function that hides its parameters, and a decay above 1", () => {
    const online = scaling(2);
    expect(() => movingAverage((x) => online(x), 0.9)).toThrow(/carries no parameters/);
    expect(() => movingAverage(online, 99)).toThrow(/from 0 to 1, but is 99/);
  });
});

describe("batch norm's running statistics", () => {
  const [row, column] = [axis("row"), axis("column", 1)];
  const [x, mode] = [input("x", [row, column]), training(randomKey(0))];
  const probe = tensor([0, 1], [axis("probe", 2), column]);

  /** The mean and the variance that evaluation uses, read off its outputs at 0 and 1. */
  async function statisticsAfter(batches, lossOf) {
    const norm = batchNorm(column, { decay: 0.5, epsilon: 0 });
    const step = minimize(norm, { loss: lossOf(norm), optimizer: sgd(0) });
    const session = await sessionFor();
    const program = await session.compile({ outputs: [], updates: step.updates });
    for (const batch of batches) await program.run([x.assign(batch)]);
    const [atZero, atOne] = flat(await session.evaluate(norm(probe, evaluation)));
    return [-atZero / (atOne - atZero), (atOne - atZero) ** -2];
  }
  const once = (norm) => norm(x, mode).sum();

  test("are 0 and 1 before any step, and stay so in evaluation", async () => {
    expectClose(await statisticsAfter([], once), [0, 1]);
    expectClose(await statisticsAfter([[1, 5]], (norm) => norm(x, evaluation).sum()), [0, 1]);
  });

  test("are those of the first batch after one step, with the unbiased variance", async () => {
    expectClose(await statisticsAfter([[1, 5]], once), [3, 8]);
  });

  test("then weigh recent batches more, whatever their size", async () => {
    expectClose(
      await statisticsAfter(
        [
          [1, 5],
          [4, 6, 8],
        ],
        once,
      ),
      [(3 + 12) / 3, (8 + 8) / 3],
    );
  });

  test("advance once for each use in a step", async () => {
    const twice = (norm) => once(norm).add(norm(x.mul(2), mode).sum());
    expectClose(await statisticsAfter([[1, 5]], twice), [(3 + 12) / 3, (8 + 64) / 3]);
  });
});
