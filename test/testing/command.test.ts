import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, expect, test } from "vitest";

const folder = mkdtempSync(join(tmpdir(), "arcgrad-check-"));
afterAll(() => rmSync(folder, { recursive: true }));

const arcgrad = (...args) =>
  spawnSync(process.execPath, ["bin/arcgrad.js", ...args], { encoding: "utf8" });

test("a method that ships passes", () => {
  const { status, stdout } = arcgrad("check", "gcn", "--runs", "4", "--set", "width=2", "--json");
  const { passed, properties, warnings } = JSON.parse(stdout);
  expect([status, passed, warnings]).toEqual([0, true, []]);
  expect(properties.map((each) => each.status)).toEqual(Array(6).fill("passed"));
  expect(properties[0]).toMatchObject({ runs: 4, options: { width: 2 } });
});

test("a wrong derivative exits with 1, and the printed command replays it", () => {
  const found = arcgrad(
    "check",
    "examples/wrong-derivative.ts",
    "--only",
    "gradients",
    "--seed",
    "5",
  );
  const [, command] = /run: arcgrad (.*)/.exec(found.stdout);
  const replayed = arcgrad(...command.split(" "));
  expect([found.status, replayed.status]).toEqual([1, 1]);
  expect(found.stdout).toMatch(/The smallest input: [123] node/);
  expect(replayed.stdout).toBe(found.stdout);
});

test("a fault on extreme values is a warning, and exits with 0", () => {
  const file = join(folder, "naive.ts");
  const source = [
    'import { method, parameter } from "arcgrad";',
    "const w = parameter([], 1);",
    "export default method({}, ({ x }) => {",
    "  return { modules: { w }, loss: () => x.mul(w).exp().mean(), embedding: x };",
    "});",
  ];
  writeFileSync(file, source.join("\n"));
  const { status, stdout, stderr } = arcgrad("check", file, "--only", "finite", "--json");
  const { passed, warnings } = JSON.parse(stdout);
  expect([status, passed, warnings]).toEqual([0, true, [expect.stringContaining("naive.ts:4")]]);
  expect(stderr).toBe(`warning: ${warnings[0]}\n`);
});

test("an unknown option exits with 2", () => {
  const { status, stderr } = arcgrad("check", "gcn", "--set", "depth=2");
  expect([status, stderr]).toEqual([2, expect.stringContaining('no option "depth"')]);
});

test("a user's file may import arcgrad/testing, and train --debug names its line", () => {
  const file = join(folder, "root.ts");
  const source = [
    'import { method, parameter } from "arcgrad";',
    'import { graphs } from "arcgrad/testing";',
    "console.error(typeof graphs().generate);",
    "const w = parameter([], 0);",
    "const loss = () => w.sqrt();",
    "export default method({}, (graph) => ({ modules: { w }, loss, embedding: graph.x }));",
  ];
  writeFileSync(file, source.join("\n"));
  const { status, stderr } = arcgrad("train", file, "--debug", "--backend", "reference");
  expect(status).toBe(1);
  expect(stderr).toMatch(/^function[^]*at step 1 of 200.*backward pass of sqrt, at .*root.ts:5/);
});
