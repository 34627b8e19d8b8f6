import { checkFinite, runChecks } from "arcgrad/testing";
import { afterEach, expect, test, vi } from "vitest";

afterEach(() => void vi.restoreAllMocks());

/** Each input takes one second by the clock that the checks read. */
async function checked(f, options) {
  const seen = [];
  vi.spyOn(performance, "now").mockImplementation(() => 1000 * seen.length);
  const onProgress = (now) => seen.push(now);
  const reports = await runChecks(f, { only: ["finite", "gradients"], onProgress, ...options });
  return { reports, seen };
}

const smooth = (_, x) => x.tanh();

test("a budget is shared, and each report says what it left out", async () => {
  const { reports, seen } = await checked(smooth, { budget: 8 });
  expect(seen).toHaveLength(8);
  expect(reports.map(({ status, runs, cutShort }) => [status, runs, cutShort])).toEqual([
    ["passed", 6, "it was tried on 6 of 20 inputs, and it was not tried on extreme values"],
    ["passed", 2, "it was tried on 2 of 20 inputs, and it was not tried on extreme values"],
  ]);
  expect(reports[1].warnings).toEqual([expect.stringContaining("budget cut gradients short")]);
});

test("a budget that suffices cuts nothing, and progress counts every input", async () => {
  const { reports, seen } = await checked(smooth, { budget: 100, runs: 2, only: ["finite"] });
  expect(reports).toEqual([expect.objectContaining({ runs: 2, warnings: [] })]);
  expect(reports[0]).not.toHaveProperty("cutShort");
  const steps = seen.map(({ stage, input, inputs }) => `${stage} ${input}/${inputs}`);
  expect(steps).toEqual(["ordinary 1/2", "ordinary 2/2", "extreme 1/1"]);
});

test("every property gets an input, and a failure stands though it is not shrunk", async () => {
  const { reports } = await checked((_, x) => x.abs().neg().sub(1).log(), { budget: 0.5 });
  expect(reports[0]).toMatchObject({ status: "failed", cutShort: expect.stringMatching(/shrunk/) });
  expect(reports[1].runs).toBe(1);
});

test("a budget must be above 0", async () => {
  await expect(checkFinite(smooth, { budget: 0 })).rejects.toThrow(/seconds above 0/);
});
