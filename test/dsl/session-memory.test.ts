import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { describe, expect, onTestFinished, test } from "vitest";
import { axis, input, openSession, state, tensor } from "arcgrad";
import { openDevice } from "../../src/backends/open.js";
import { PlanEngine } from "../../src/backends/plan-engine.js";
import { Session } from "../../src/dsl/sessions/session.js";

const MB = 2 ** 20;
const item = axis("item");
const megabytes = (count, value) => new Float32Array((count * MB) / 4).fill(value);

/** A session whose device counts the bytes that it holds, and its allocations. */
async function counted(backend) {
  const device = await openDevice(backend);
  const sizes = new Map();
  const counts = { allocations: 0, held: () => [...sizes.values()].reduce((a, b) => a + b, 0) };
  const methods = {
    allocate(bytes) {
      const buffer = device.allocate(bytes);
      sizes.set(buffer, bytes);
      counts.allocations++;
      return buffer;
    },
    free(buffer) {
      expect(sizes.delete(buffer)).toBe(true);
      device.free(buffer);
    },
  };
  const get = (_, name) => methods[name] ?? device[name].bind?.(device) ?? device[name];
  const session = new Session(new PlanEngine(new Proxy(device, { get })), {});
  onTestFinished(async () => {
    await session.close();
    expect(counts.held()).toBe(0);
  });
  return { session, counts };
}

/** Passes new data through a session, with little work for its kernels. */
async function churn(session, total) {
  for (let k = 0; k < total / 8; k++) await session.read(tensor(megabytes(8, k), [item]));
}

describe.each(["native", "wasm", "webgpu"])("on %s", (backend) => {
  test("dropped data, inputs, state and programs leave the device", async () => {
    const { session, counts } = await counted(backend);
    for (let k = 0; k < 12; k++) {
      const [x, total] = [input("x", [item]), state([item])];
      const sum = tensor(megabytes(1, k), [item]).add(x).add(total);
      const program = await session.compile({ outputs: sum, updates: [total.becomes(sum)] });
      expect((await program.run([x.assign(megabytes(1, 1))])).data[0]).toBe(k + 1);
      expect(counts.held()).toBeLessThan(26 * MB);
    }
  });

  test("what was evicted comes back with its values", async () => {
    const { session, counts } = await counted(backend);
    const [x, count, data] = [input("x", [item]), state([], 0, "i32"), tensor([1, 2], [item])];
    const outputs = data.sum().mul(x).add(count.toF32());
    const program = await session.compile({ outputs, updates: [count.becomes(count.add(1))] });
    await program.run([x.assign([1, 2]), data.assign([3, 4])]);
    await churn(session, 32);
    expect(counts.held() % MB).toBe(0);
    expect((await session.read(count)).item()).toBe(1);
    expect((await program.run()).toArray()).toEqual([8, 15]);
  });
});

test("a program that outlasts its evicted leaves binds their new buffers", async () => {
  const { session } = await counted("native");
  const [x, scale] = [input("x", [item]), input("scale", [])];
  const program = await session.compile({ outputs: x.mul(scale) });
  await program.run([x.assign(megabytes(40, 2)), scale.assign(3)]);
  await churn(session, 24);
  await session.read(tensor(7, []));
  expect((await program.run()).data[0]).toBe(6);
});

test("steps that take turns stop allocating, also between passing data", async () => {
  const { session, counts } = await counted("native");
  const steps = [];
  for (let k = 0; k < 3; k++) {
    steps.push(await session.compile({ outputs: tensor(megabytes(10, k), [item]).add(1) }));
  }
  const allocationsOfRound = async () => {
    const before = counts.allocations;
    for (const step of steps) await step.run();
    return counts.allocations - before;
  };
  for (const between of [0, 32]) {
    const rounds = [];
    for (let k = 0; k < 3; k++) {
      await churn(session, between);
      rounds.push(await allocationsOfRound());
    }
    expect(rounds[2]).toBe(0);
  }
});

test.each([{ backend: "reference" }, { backend: "native", debug: true }])(
  "with %o, dropped leaves can be collected, though the caller never lets the event loop turn",
  async (options) => {
    setFlagsFromString("--expose-gc");
    const session = await openSession(options);
    onTestFinished(() => session.close());
    const kept = state([], 1);
    await session.set([kept.assign(5)]);
    const dropped = await (async () => {
      const leaves = [tensor(1, []), input("x", []), state([], 2)];
      await session
        .compile({ outputs: [...leaves, kept] })
        .then((x) => x.run([leaves[1].assign(1)]));
      return leaves.map(({ node }) => new WeakRef(node));
    })();
    await churn(session, 32);
    runInNewContext("gc")();
    expect(dropped.map((node) => node.deref() === undefined)).toEqual([true, true, true]);
    expect((await session.evaluate(kept)).item()).toBe(5);
  },
);

test("data in the place of a label or a length is not quoted whole", () => {
  const data = megabytes(1, 0);
  expect(() => input(data, data)).toThrow(/^.{1,400}$/);
  expect(() => tensor([1], [item], { lengths: { item: data } })).toThrow(/^.{1,400}$/);
  return expect(openSession({ backend: data })).rejects.toThrow(/^.{1,400}$/);
});
