import { axis, customGradient, DivergenceError, evaluate, generateDataset, grad } from "arcgrad";
import { method, openSession, parameter, sgd, state, tensor, train, where } from "arcgrad";
import { describe, expect, test } from "vitest";

const vector = (...values) => tensor(values, [axis("row", values.length)]);
const debugged = (outputs, backend = "reference") => evaluate(outputs, { backend, debug: true });
const thisLine = () => /debug\.test\.ts:\d+/.exec(new Error().stack.split("\n")[2])[0];

describe("the first value that is not finite is named", () => {
  test("in the forward pass, with its operands and line", async () => {
    const [logs, line] = [vector(1, -2).log(), thisLine()];
    const error = await debugged(logs.exp().sum()).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(DivergenceError);
    expect(error.message).toContain(
      "log(-2) gives NaN in element [1] of f32[row=2], in the forward pass",
    );
    expect(error.message).toContain(line);
  });

  test("in the backward pass, with the line of the forward operation", async () => {
    const [norm, line] = [(x) => x.square().sum().sqrt(), thisLine()];
    await expect(debugged(grad(norm)(vector(0, 0)))).rejects.toThrow(
      new RegExp(`gives Infinity, in the backward pass of sqrt, at .*${line}`),
    );
  });

  test("in a custom rule, with the rule's own line", async () => {
    const [rule, line] = [(g, [x]) => [g.div(x)], thisLine()];
    const f = customGradient((x) => x, rule);
    await expect(debugged(grad(f)(tensor(0, [])))).rejects.toThrow(
      new RegExp(`backward pass of customGradient, at .*${line}`),
    );
  });

  test("in the data", async () => {
    const x = tensor([1, NaN], ["row"], { label: "prices" });
    await expect(debugged(x.sum())).rejects.toThrow('the data "prices" holds NaN in element [1]');
  });

  test("when only f32 overflows", async () => {
    const ratio = vector(100).exp().div(vector(99).exp());
    expect((await debugged(ratio)).item()).toBeCloseTo(Math.E);
    await expect(debugged(ratio, "native")).rejects.toThrow("exp(100) gives Infinity");
  });
});

describe("an infinite mask is not the fault", () => {
  const x = vector(1, 2);
  const masked = where(x.greater(1), -Infinity, x);

  test("whether it vanishes or is returned", async () => {
    const [sum, gradient, shifted] = await debugged([
      masked.logSumExp(),
      grad((v) => v.add(vector(0, -Infinity)).logSumExp())(x),
      masked.add(1),
    ]);
    expect([sum.item(), ...gradient.data, ...shifted.data]).toEqual([1, 1, 0, 2, -Infinity]);
  });

  test("but what makes a NaN of it is, and so is another infinity beside it", async () => {
    await expect(debugged(masked.mul(0))).rejects.toThrow("mul(-Infinity, 0) gives NaN");
    await expect(debugged(masked.div(vector(0, 1)))).rejects.toThrow("div(1, 0) gives Infinity");
  });
});

test("an update is inspected too, and is not kept", async () => {
  const counter = state([], 2);
  const session = await openSession({ backend: "reference", debug: true });
  const program = await session.compile({ outputs: [], updates: [counter.becomes(counter.log())] });
  await program.run();
  await program.run();
  await expect(program.run()).rejects.toThrow("log(-0.366513) gives NaN");
  expect((await session.read(counter)).item()).toBe(Math.log(Math.log(2)));
});

test("a divergence points to the debug mode, which names the step and the line", async () => {
  const w = parameter([], 1);
  const [loss, line] = [() => w.sqrt(), thisLine()];
  const falling = method({}, (graph) => ({
    modules: { w },
    loss,
    optimizer: sgd(1.5),
    embedding: graph.x,
  }));
  const run = (debug) =>
    train(falling, generateDataset({ nodes: 20 }), {
      backend: "reference",
      evaluate: false,
      debug,
    });
  await expect(run(false)).rejects.toThrow(/at step 3 of 200.*--debug/);
  await expect(run(true)).rejects.toThrow(new RegExp(`at step 3 of 200.*sqrt\\(-1.25\\).*${line}`));
});
