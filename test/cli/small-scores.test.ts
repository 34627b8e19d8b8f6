import { expect, test } from "vitest";
import { formatRow } from "../../scripts/reproduce/format-row.js";

test.each([
  ["mean MMD", 0.0105, 1, "0.009", "| 0.0105 | 1.0000 | 0.009 | chase: met |"],
  ["mean MMD", 0.002, 1, "0.009", "| chase: met |"],
  ["mean MMD", 0.02, 1, "0.009", "| chase: 0.0110 short |"],
  ["mean MMD", 0.009, 0.008, "0.009", "| chase: not below untrained |"],
  ["HR@10", 8.3, 0.1, "10.35", "| 8.30 | 0.10 | 10.35 | chase: met |"],
  ["HR@10", 8.2, 0.1, "10.35", "| chase: 2.15 short |"],
])("%s of %d, untrained %d, beside %s gives %s", (name, mean, untrained, paper, cells) => {
  const metric = { name, protocol: "any", mean, untrained, extra: {} };
  const run = { metric, seeds: 1, steps: 9, seconds: 3 };
  expect(formatRow("a", 1, { data: "set", mark: "chase", paper }, run)).toContain(cells);
});

test("a row for a task's own baseline shows that baseline's score", () => {
  const metric = { name: "HR@10", mean: 0.1, untrained: 0.1, extra: { "popularity HR@10": 2.26 } };
  const rowFor = (mark) => formatRow("a", 1, { data: "set", mark }, { metric, seeds: 1 });
  expect(rowFor("baseline: popularity")).toContain("| 2.26 |  |  | baseline: popularity |");
  expect(() => rowFor("baseline: luck")).toThrow(/no HR@10 for luck/);
});
