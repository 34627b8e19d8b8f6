// Every `ts` block is type-checked. A whole program is run too, unless it opens with `ts no-run`.
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { format } from "node:util";
import * as library from "arcgrad";
import * as models from "arcgrad/models";
import * as parts from "arcgrad/parts";
import { expect, onTestFinished, test, vi } from "vitest";
import { folderWith } from "../data/sample-files.js";
import { typeErrors } from "../support/type-check.js";
import { asModule, blocks, isWhole, pages, root, typeScriptBlocks } from "./blocks.js";

const entries = { arcgrad: library, "arcgrad/parts": parts, "arcgrad/models": models };
const read = (path) => readFileSync(root + path, "utf8");

test("every block is of a kind that the tests compile or run, or is a diagram", () => {
  const known = ["ts", "ts no-run", "js", "sh", "mermaid"];
  expect(blocks.filter(({ language }) => !known.includes(language))).toEqual([]);
  expect(pages.filter((page) => /^ +```/m.test(read(page)))).toEqual([]);
});

test("every block and every example type-checks", () => {
  const examples = readdirSync(`${root}examples`)
    .filter((name) => name.endsWith(".ts"))
    .map((name) => ({ page: `examples/${name}`, line: 1, code: read(`examples/${name}`) }));
  const all = [...typeScriptBlocks, ...examples];
  const byPath = new Map(all.map((block, k) => [`${root}docs/block-${k}.ts`, block]));
  const sources = [...byPath].map(([path, block]) => [path, asModule(block, entries)]);
  const errors = typeErrors(Object.fromEntries(sources)).map(({ path, line, message }) => {
    const block = byPath.get(path);
    return `${block.page}:${block.line + line - 1}: ${message}`;
  });
  expect(typeScriptBlocks.length).toBeGreaterThan(5);
  expect(errors).toEqual([]);
});

const programs = typeScriptBlocks.filter((block) => block.language === "ts" && isWhole(block));

test.for(programs)("the program at $page:$line runs", async ({ code, printed }) => {
  const log = vi.spyOn(console, "log").mockImplementation(() => {});
  onTestFinished(() => log.mockRestore());
  const running = import(join(folderWith({ "program.ts": code }), "program.ts"));
  await expect(running).resolves.toBeDefined();
  const lines = log.mock.calls.map((values) => `${format(...values)}\n`);
  if (printed !== undefined) expect(lines.join("")).toBe(printed);
});

const anchorsIn = (path) =>
  [...readFileSync(path, "utf8").matchAll(/^#+ (.*)/gm)].map(([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\w -]/g, "")
      .replaceAll(" ", "-"),
  );

test.for(pages)("the links of %s lead somewhere", (page) => {
  const links = [...read(page).matchAll(/\]\((?!https:)([\w./-]*)(?:#([\w-]+))?\)/g)];
  const broken = links.filter(([, file, anchor]) => {
    const path = file ? join(root, dirname(page), file) : root + page;
    return !existsSync(path) || (anchor && !anchorsIn(path).includes(anchor));
  });
  expect(broken.map(([link]) => link)).toEqual([]);
});
