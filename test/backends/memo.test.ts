import { expect, test, vi } from "vitest";
import { memo, once } from "../../src/backends/memo.js";

test("a memo keeps what was used last, up to its limit", async () => {
  const [known, made] = [memo(2), []];
  for (const key of "abacab") await known(key, async () => made.push(key));
  expect(made.join("")).toBe("abcb");
});

test("a failure is tried again, and a success is not", async () => {
  const make = vi.fn().mockRejectedValueOnce(new Error("busy")).mockResolvedValue(7);
  const open = once(make);
  await expect(open()).rejects.toThrow("busy");
  expect([await open(), await open(), make.mock.calls.length]).toEqual([7, 7, 2]);
});
