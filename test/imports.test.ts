/** The graph of static imports in src, those of types included. */
import { readdirSync, readFileSync } from "node:fs";
import { posix, sep } from "node:path";
import { kumaraswamy } from "arcgrad/parts";
import { expect, test } from "vitest";

const src = new URL("../src/", import.meta.url);
const files = readdirSync(src, { recursive: true })
  .filter((file) => file.endsWith(".ts"))
  .map((file) => file.replaceAll(sep, "/"));

function resolved(file, specifier) {
  if (specifier.startsWith("."))
    return posix.join(posix.dirname(file), specifier).replace(/\.js$/, ".ts");
  if (specifier === "arcgrad") return "index.ts";
  if (specifier === "arcgrad/parts") return "parts.ts";
  return specifier.replace(/^arcgrad\/(\w+)$/, "$1/index.ts");
}

function importsOf(file) {
  const text = readFileSync(new URL(file, src), "utf8");
  const statements = text.matchAll(/^(?:import|export) (?:[\w\s{},*]+ from )?"([^"]+)";/gm);
  return [...statements].map(([, specifier]) => resolved(file, specifier));
}

const imports = new Map(files.map((file) => [file, importsOf(file)]));

function reachedFrom(file) {
  const reached = new Set(imports.get(file));
  for (const next of reached) for (const further of imports.get(next) ?? []) reached.add(further);
  return reached;
}

const KNOWN_CIRCLES = [
  // These build other methods, and import them by the entry so that a copy of them runs anywhere.
  ["models/index.ts", "models/magprompt/index.ts", "models/res/index.ts"],
  ["dsl/tensor.ts", "dsl/types.ts"],
  ["train/domain.ts", "train/method.ts", "train/tasks/choose.ts"],
  ["train/early-stopping.ts", "train/instantiate.ts", "train/snapshot.ts"],
  ["train/images/method.ts", "train/images/task.ts"],
];

test("no file imports itself by way of others", () => {
  const reach = new Map(files.map((file) => [file, reachedFrom(file)]));
  const isKnown = (...ends) =>
    KNOWN_CIRCLES.some((circle) => ends.every((end) => circle.includes(end)));
  const circular = files.flatMap((file) =>
    imports
      .get(file)
      .filter((next) => reach.get(next)?.has(file) && !isKnown(file, next))
      .map((next) => `${file} imports ${next}`),
  );
  expect(circular).toEqual([]);
});

test("arcgrad/parts reaches the helpers of methods, but no method", () => {
  const reached = [...reachedFrom("parts.ts")];
  expect(reached).toContain("models/res/certificate.ts");
  const isMethod = (file) => /^models\/([^/]+|[^/]+\/index\.ts)$/.test(file);
  expect(reached.filter(isMethod)).toEqual([]);
  expect(reached).not.toContain("index.ts");
});

test("a part in a method's folder blames its caller's line, as any other part does", () => {
  expect(() => kumaraswamy([0, 1])).toThrow(/\(at .*imports\.test\.ts:\d+\)$/);
});
