/**
 * Every `ts` block of README.md and docs/ is type-checked as a module of its own.
 * - A block with an `import` is a whole program, and is run too. If a `text` block follows it
 *   directly, that is what it must print. Open it with `ts no-run` if it needs files or takes long.
 * - Any other block is a fragment. It can use each export of "arcgrad" and "arcgrad/models", the
 *   types in TYPES, the names in GIVEN, and those of a comment just above it, such as
 *   <!-- given: h: Tensor<["node", "hidden"]>, steps: number -->
 */
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { format } from "node:util";
import * as library from "arcgrad";
import * as models from "arcgrad/models";
import { expect, onTestFinished, test, vi } from "vitest";
import { folderWith } from "./data/sample-files.js";
import { typeErrors } from "./support/type-check.js";

const TYPES = "Axis Dataset Graph Index Key Matrix Names Phase Scalar Session Tensor Variable";
const GIVEN = 'graph: import("arcgrad").InputGraph, key: Key, dataset: Dataset';

const BLOCK =
  /(?:<!-- given: (?<given>(?:(?!-->)[^])*)-->\s+)?^```ts(?<flag> no-run)?\n(?<code>[^]*?)^```$(?:\s+^```text\n(?<printed>[^]*?)^```$)?/dgm;

const root = fileURLToPath(new URL("../", import.meta.url));
const pages = [
  "README.md",
  ...readdirSync(`${root}docs`, { recursive: true }).map((name) => `docs/${name}`),
];
const blocks = pages
  .filter((page) => page.endsWith(".md") && existsSync(root + page))
  .flatMap((page) => {
    const text = readFileSync(root + page, "utf8");
    return [...text.matchAll(BLOCK)].map(({ groups, indices }) => {
      const line = text.slice(0, indices.groups.code[0]).split("\n").length;
      return { ...groups, page, line, isWhole: /^import /m.test(groups.code) };
    });
  });

/** Each scope may hide the names of those around it. All of this shares the code's first line. */
function asModule({ code, given, isWhole }) {
  if (isWhole) return code;
  const modelNames = Object.keys(models).filter((name) => !(name in library));
  const imports = [
    `import { ${Object.keys(library)} } from "arcgrad";`,
    `import { ${modelNames} } from "arcgrad/models";`,
    `import type { ${TYPES.split(" ")} } from "arcgrad";`,
  ];
  const scopes = `(${GIVEN}) => async (${given?.replaceAll("\n", " ") ?? ""}) =>`;
  return `${imports.join(" ")} ${scopes} { ${code} };`;
}

test("every block type-checks", () => {
  const byPath = new Map(blocks.map((block, k) => [`${root}docs/block-${k}.ts`, block]));
  const sources = Object.fromEntries([...byPath].map(([path, block]) => [path, asModule(block)]));
  const errors = typeErrors(sources).map(({ path, line, message }) => {
    const block = byPath.get(path);
    return `${block.page}:${block.line + line - 1}: ${message}`;
  });
  expect(blocks.length).toBeGreaterThan(5);
  expect(errors).toEqual([]);
});

const programs = blocks.filter(({ isWhole, flag }) => isWhole && !flag);

test.for(programs)("the program at $page:$line runs", async ({ code, printed }) => {
  const log = vi.spyOn(console, "log").mockImplementation(() => {});
  onTestFinished(() => log.mockRestore());
  const running = import(join(folderWith({ "program.ts": code }), "program.ts"));
  await expect(running).resolves.toBeDefined();
  const lines = log.mock.calls.map((values) => `${format(...values)}\n`);
  if (printed !== undefined) expect(lines.join("")).toBe(printed);
});
