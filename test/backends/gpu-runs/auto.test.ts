import { readFileSync } from "node:fs";
import { join } from "node:path";
import { axis, index, method, openSession, state, trainRun } from "arcgrad";
import { afterEach, describe, expect, test, vi } from "vitest";
import { openDevice } from "../../../src/backends/open.js";
import { inSubmissions } from "../../../src/backends/webgpu/commands.js";
import { BackendError } from "../../../src/ir/errors.js";
import { graph, newFolder, toy } from "../../runs/support.js";
import { filled } from "../webgpu/support.js";
import { asGpu, offerAsHardware } from "./stand-in.js";

afterEach(() => vi.restoreAllMocks());

const wasm = await openDevice("wasm");
const x = filled({ Row: 64, column: 16 });
const picked = x.gather(index([63, 0], ["Pick"], x.axes[0])).sum();
const small = { ...wasm.target, maxBindings: 8, maxBufferBytes: 128 };

describe("auto", () => {
  test("moves a session to the CPU with its values, once a program does not fit", async () => {
    offerAsHardware(() => asGpu(wasm, { target: small }));
    const session = await openSession();
    const count = state([axis("item", 100)], 5);
    const step = await session.compile({ outputs: [], updates: [count.becomes(count.add(1))] });
    await step.run();
    expect([session.backend, session.notes]).toEqual(["webgpu", []]);
    const { data } = await session.read(x);
    const expected = [...data.slice(0, 16), ...data.slice(-16)].reduce((a, b) => a + b);
    expect((await session.evaluate(picked)).item()).toBeCloseTo(expected, 5);
    expect(session.backend).toBe("native");
    expect(session.notes.join()).toMatch(
      /left the GPU for native. The tensor f32\[Row, col.*hold.$/,
    );
    await step.run();
    expect(new Set((await session.read(count)).data)).toEqual(new Set([7]));
    await session.close();
  });

  test("moves when the GPU has no room, and does the run once", async () => {
    const confirm = vi.fn(async () => {});
    offerAsHardware(() => asGpu(wasm, { confirm }));
    const session = await openSession();
    const count = state([], 5);
    const step = await session.compile({ outputs: count, updates: [count.becomes(count.add(1))] });
    await step.run();
    confirm.mockRejectedValue(new BackendError("Out of memory."));
    expect([(await step.run()).item(), (await step.run()).item()]).toEqual([6, 7]);
    expect(session.notes).toEqual(["The back end auto left the GPU for native. Out of memory."]);
    await session.close();
  });

  test("takes the CPU if the GPU cannot be opened, and says why", async () => {
    offerAsHardware(() => Promise.reject(new BackendError("Its driver is too old.")));
    const session = await openSession();
    await session.close();
    const note = "The back end auto took native in place of the GPU. Its driver is too old.";
    expect([session.backend, session.notes]).toEqual(["native", [note]]);
    expect(process.emitWarning).toHaveBeenCalledWith(note, expect.anything());
  });

  test("keeps the training when only the embedding does not fit, and the run says so", async () => {
    offerAsHardware(() => asGpu(wasm, { target: { ...small, maxBufferBytes: 4096 } }));
    const wide = method(toy.defaults, (graph, options, context) => {
      const model = toy.build(graph, options, context);
      const table = filled({ Entry: 1024, column: 16 });
      const shift = table.gather(index([0], ["Pick"], table.axes[0])).sum();
      return { ...model, embedding: model.embedding.add(shift) };
    });
    const [out, onStep] = [newFolder(), vi.fn()];
    const result = await trainRun(wide, graph, { name: "wide", out, evaluate: false, onStep });
    const record = JSON.parse(readFileSync(join(out, "run.json"), "utf8"));
    expect([onStep.mock.calls.length, result.backend, record.backend]).toEqual([
      6,
      "webgpu",
      "webgpu",
    ]);
    expect(result.warnings.join()).toMatch(/left the GPU for native. The tensor f32\[Entry/);
    expect(record.result.warnings).toEqual(result.warnings);
  });
});

test("webgpu, asked for by name, never falls back", async () => {
  offerAsHardware(() => asGpu(wasm, { target: small }));
  const session = await openSession({ backend: "webgpu" });
  await expect(session.evaluate(picked)).rejects.toThrow(/cannot be split/);
  expect(session.backend).toBe("webgpu");
  await session.close();
});

test("a submission ends at 500 dispatches, or before it passes 100 GFLOP", () => {
  const lengths = (works) => inSubmissions(works.map((work) => ({ work }))).map((x) => x.length);
  expect(lengths(new Array(1001).fill(1))).toEqual([500, 500, 1]);
  expect(lengths([2e11, 4e10, 6e10, 1, 1])).toEqual([1, 2, 2]);
});
