import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { ArcgradError } from "arcgrad";
import { beforeAll, describe, expect, test } from "vitest";
import { typeErrors } from "../support/type-check.js";
import { mistakes } from "./mistakes.js";
import { claims } from "./programs.js";

const pathOf = (name) => fileURLToPath(new URL(`${name}.ts`, import.meta.url));
const paths = ["given", "mistakes", "programs"].map(pathOf);
const sources = Object.fromEntries(paths.map((path) => [path, readFileSync(path, "utf8")]));

const cases = sources[pathOf("mistakes")]
  .split("\n")
  .map((text, k) => ({ line: k + 1, code: /^ {2}\[\(\) => (.*?), "\w+", [A-Z"`]/.exec(text)?.[1] }))
  .filter(({ code }) => code)
  .map((place, k) => ({ ...place, mistake: mistakes[k] }));

let errors;
beforeAll(() => void (errors = typeErrors(sources)));

const isOn = (line) => (error) => error.path === pathOf("mistakes") && error.line === line;

describe("mistakes", () => {
  test("each stands on a line of its own", () => expect(cases).toHaveLength(mistakes.length));

  test.for(cases)("$code is a type error that shows no helper types", ({ line }) => {
    const found = errors.filter(isOn(line));
    expect(found).not.toEqual([]);
    expect(found[0].message).not.toMatch(/Extract<|Without<|Plain<|Property 'T'|property 'T'/);
  });

  const common = cases.filter(({ code }) => /^\w+\.(add|mul|matmul|gather|sumBy|sum)\(/.test(code));
  test.for(common)("$code is explained in one sentence", ({ line }) => {
    const [{ message }] = errors.filter(isOn(line));
    expect(message).not.toMatch(/\.\.\.|its rows|its last/);
    expect(message.length).toBeLessThan(280);
    expect(message).toMatch(/of type '"[^"]+".*'\.$/);
  });

  test.for(cases)("$code fails when it is built", ({ line, mistake }) => {
    const [build, operation, ...named] = mistake;
    expect(build).toThrow(ArcgradError);
    expect(build).toThrow(new RegExp(`^${operation}: .*mistakes\\.ts:${line}\\)$`));
    for (const text of named) expect(build).toThrow(text);
  });
});

describe("right programs", () => {
  test("have the claimed types", () => {
    expect(errors.filter((error) => !cases.some(({ line }) => isOn(line)(error)))).toEqual([]);
  });

  test("build tensors of those types", () => {
    const isMet = ({ built, claimed }) =>
      new RegExp(`^${claimed.replace(/[[\]]/g, "\\$&").replaceAll("?", "\\w+")}$`).test(built);
    expect(claims.length).toBeGreaterThan(80);
    expect(claims.filter((claim) => !isMet(claim))).toEqual([]);
  });
});

test("a list of option names compiles only if it has exactly those of the type", () => {
  const lists = ['["a", "b"]', '["a"]', '["a", "b", "c"]'];
  const source = [
    'import { requireKnown } from "../../src/dsl/checks.js";',
    "declare const given: { a?: number; b?: number };",
    ...lists.map((list) => `requireKnown("f", given, ${list});`),
  ].join("\n");
  expect(typeErrors({ [pathOf("names")]: source }).map(({ line }) => line)).toEqual([4, 5]);
});
