import { axis, count, evaluate, index, indexInput, input, openSession, ones } from "arcgrad";
import { parameter, state, tensor } from "arcgrad";
import { describe, expect, test } from "vitest";
import { flat, sessionFor, valuesOf } from "../support/values.js";

const [item, pick] = [axis("item"), axis("pick")];
const [x, y] = [input("x", [item]), input("y", [item])];
const at = indexInput("at", [pick], item);

describe.each(["reference", "native"])("on %s", (backend) => {
  test("one program serves data of any length, and assignments stay in force", async () => {
    const session = await sessionFor({ backend });
    const program = await session.compile({ outputs: x.gather(at) });
    expect(flat(await program.run([x.assign([5, 6]), at.assign([1, 1, 0])]))).toEqual([6, 6, 5]);
    expect(flat(await program.run([x.assign([7, 8, 9])]))).toEqual([8, 8, 7]);
    expect(flat(await program.run([at.assign([])]))).toEqual([]);
  });

  test("an index outside its axis is refused, also when the axis shrinks under it", async () => {
    const session = await sessionFor({ backend });
    const program = await session.compile({ outputs: x.gather(at) });
    await program.run([x.assign([5, 6, 7]), at.assign([0, 2])]);
    const outside = /Element 1 of "at" .* is 2, outside item of length 2/;
    await expect(program.run([x.assign([5, 6])])).rejects.toThrow(outside);
    await expect(program.run([at.assign([-1])])).rejects.toThrow(/Element 0 .* is -1/);
    expect(flat(await program.run([at.assign([1])]))).toEqual([6]);
  });

  test("outputs and updates all see the old values, in the order of the calls", async () => {
    const [a, b] = [state([], 0), state([], 1)];
    const session = await sessionFor({ backend });
    const step = await session.compile({
      outputs: a,
      updates: [a.becomes(b), b.becomes(a.add(b))],
    });
    const calls = [step.run(), step.run(), step.run(), session.read(b)];
    session.set([a.assign(100)]);
    const values = await Promise.all([...calls, step.run(), step.run()]);
    expect(values.map((value) => value.item())).toEqual([0, 1, 1, 3, 100, 3]);
  });

  test("what was computed from data alone is computed again when the data changes", async () => {
    const [data, scale] = [tensor([1, 2], [item]), state([], 2)];
    const session = await sessionFor({ backend });
    const program = await session.compile({ outputs: data.square().sum().mul(scale) });
    expect((await program.run()).item()).toBe(10);
    program.release();
    expect((await program.run()).item()).toBe(10);
    expect((await program.run([data.assign([3, 4])])).item()).toBe(50);
  });
});

test("sessions share no values, and a result is the caller's to change", async () => {
  const total = state([], 1);
  const [first, second] = [await sessionFor(), await sessionFor()];
  await (await first.compile({ outputs: [], updates: [total.becomes(total.add(1))] })).run();
  (await first.read(total)).data[0] = 9;
  expect([(await first.read(total)).item(), (await second.read(total)).item()]).toEqual([2, 1]);
});

test("closing waits for the runs before it and refuses those after it", async () => {
  const session = await openSession({ backend: "reference" });
  const program = await session.compile({ outputs: state([], 4) });
  const [before] = await Promise.all([program.run(), session.close(), session.close()]);
  expect(before.item()).toBe(4);
  await expect(program.run()).rejects.toThrow("The session is closed");
});

test("a length comes from the session or from an index where no data shows it", async () => {
  expect(await valuesOf(count(item), { lengths: { item: 5 } })).toBe(5);
  const groups = index([1, 1], [pick], item, { lengths: { item: 3 } });
  expect(await valuesOf(ones([pick]).sumBy(groups))).toEqual([0, 2, 0]);
});

const run = (outputs, assignments, lengths) => valuesOf(outputs, { assignments, lengths });
const compile = async (updates) => (await sessionFor()).compile({ outputs: [], updates });
const w = parameter([], 0);

// prettier-ignore
test.for([
  [/"item" has length 1 in "x" .* but 2 in "y"/, () => run(x.add(y), [x.assign([1]), y.assign([1, 2])])],
  [/length 3 in the given lengths but 1 in "x"/, () => run(x, [x.assign([1])], { item: 3 })],
  [/"y" f32\[item\] has no value; pass its assign/, () => run(x.add(y), [x.assign([1])])],
  [/no data shows the length of the axis "item".*session\.test/, () => run(count(item))],
  [/"item" must be a whole number/, () => run(count(item), [], { item: 1.5 })],
  [/must pick from item, which is empty/, () => run(x.argmax(0), [x.assign([])])],
  [/expected a list such as \[x.assign\(data\)/, () => run(x, { x: [1] })],
  [/expected a list such as \[x.becomes\(next\)/, () => compile([w.add(1)])],
  [/has two updates/, () => compile([w.becomes(w.add(1)), w.becomes(w.add(2))])],
  [/expected tensors, in arrays or objects, not 3/, () => run({ loss: 3 })],
  [/needs a variable; evaluate\(\)/, async () => (await sessionFor()).read(w.add(1))],
  [/no back end "cuda". Choose one of: auto, /, () => evaluate(w, { backend: "cuda" })],
  [/a seed must be a whole number/, () => evaluate(w, { seed: -1 })],
])("a run is refused: %s", ([message, attempt]) => expect(attempt()).rejects.toThrow(message));
