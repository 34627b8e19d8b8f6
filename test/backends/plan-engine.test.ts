import { expect, test } from "vitest";
import { axis, hostCall, input, openSession, state, tensor } from "arcgrad";
import { openDevice } from "../../src/backends/open.js";
import { inSession } from "../support/compare.js";

const native = await openDevice("native");
const item = axis("item");

test.each([
  [{ maxBindings: 3 }, /maxBindings must be a whole number from 4, not 3/],
  [{ foldParts: 1.5 }, /foldParts must be a whole number from 1/],
  [{ maxBuffers: 8 }, /no limit "maxBuffers". The limits are: maxBindings/],
])("the limits %o are refused", (limits, message) =>
  expect(openSession({ backend: "native", limits })).rejects.toThrow(message),
);

test("a run allocates only when its sizes outgrow all earlier ones", async () => {
  const x = input("x", [item]);
  await inSession(native, {}, async (session, counts) => {
    const program = await session.compile({ outputs: x.sub(x.sum()) });
    const allocatedBy = async (length) => {
      const before = counts.allocatedBytes;
      const { data } = await program.run([x.assign(new Float32Array(length).fill(1))]);
      expect([data.length, data.at(-1)]).toEqual([length, 1 - length]);
      return counts.allocatedBytes > before;
    };
    const allocated = [];
    for (const length of [100, 100, 40, 101, 110, 300]) allocated.push(await allocatedBy(length));
    expect(allocated).toEqual([true, false, false, true, false, true]);
  });
});

test("a released program runs again, with its hoisted values computed anew", async () => {
  const count = state([]);
  const outputs = tensor([1, 2], [item]).sum().mul(count);
  await inSession(native, {}, async (session) => {
    const program = await session.compile({ outputs, updates: [count.becomes(count.add(1))] });
    await program.run();
    program.release();
    expect((await program.run()).item()).toBe(3);
  });
});

test("a host function runs once for all its outputs", async () => {
  let calls = 0;
  const x = input("x", [item]);
  const outputs = hostCall("split", [x.mul(2)], [[item], []], ([{ data }]) => [data, [++calls]]);
  await inSession(native, {}, async (session) => {
    const values = await session.evaluate(outputs, [x.assign([1, 2])]);
    expect([...values.map((value) => value.toArray()), calls]).toEqual([[2, 4], 1, 1]);
  });
});
