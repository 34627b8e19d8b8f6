import { appendFileSync, chmodSync, cpSync, existsSync, mkdirSync } from "node:fs";
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { openRun, trainRun } from "arcgrad";
import { compile } from "arcgrad/aot";
import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { methodOfRun } from "../../src/lookup/run-method.js";
import { importedCode } from "../../src/runs/trust/imported-code.js";
import { folderWith } from "../data/sample-files.js";
import { common, graph, toy } from "./support.js";

beforeEach(() => void vi.stubEnv("ARCGRAD_CACHE", folderWith({})));
afterEach(() => void vi.unstubAllEnvs());

const SOURCES = {
  "mine.ts": `import { writeFileSync } from "node:fs";
    import { width } from /* shared */ "./parts/width";
    writeFileSync(__filename + ".ran", "");
    export default { defaults: { width }, build() {} };`,
  "parts/width.ts": 'import "tools"; export const { width } = require("../sizes.json");',
  "sizes.json": '{ "width": 3 }',
  "node_modules/tools/package.json": '{ "dependencies": { "inner": "1" } }',
  "node_modules/tools/index.js": 'require("in" + "ner");',
  "node_modules/inner/index.js": "",
};

function project(sources) {
  const folder = folderWith({});
  for (const [name, text] of Object.entries(sources)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), text);
  }
  return (name) => join(folder, name);
}

async function trained(more = {}) {
  const at = project({ ...SOURCES, ...more });
  const settings = { ...common, methodFile: at("mine.ts"), options: { steps: 0 }, evaluate: false };
  const train = (out) => trainRun({ ...toy }, graph, { ...settings, out: at(out) });
  await train("run");
  const load = async (run = "run", chosen) => methodOfRun(await openRun(at(run)), chosen);
  async function expectRefusal(cause, run) {
    await expect(load(run)).rejects.toThrow(new RegExp(`${cause}.*--method FILE.ts`));
    expect(existsSync(at("mine.ts.ran"))).toBe(false);
  }
  return { at, train, load, expectRefusal };
}

test("one's own run finds its method, also after it was copied", async () => {
  const { at, load } = await trained();
  cpSync(at("run"), at("copy"), { recursive: true });
  expect((await load("copy")).defaults).toEqual({ width: 3 });
});

test("someone else's run gets its code run only by name, though all its hashes fit", async () => {
  const { at, load, expectRefusal } = await trained();
  vi.stubEnv("ARCGRAD_CACHE", folderWith({}));
  await expect(compile(at("run"), { out: at("bundle") })).rejects.toThrow(/nothing here proves/);
  await expectRefusal("nothing here proves");
  await load("run", at("mine.ts"));
  expect(existsSync(at("mine.ts.ran"))).toBe(true);
});

test("a proof serves no other path, and none that others could have written", async () => {
  const { at, expectRefusal } = await trained({ "twin.ts": SOURCES["mine.ts"] });
  cpSync(at("run"), at("copy"), { recursive: true });
  const record = readFileSync(at("run/run.json"), "utf8");
  writeFileSync(at("copy/run.json"), record.replace("mine.ts", "twin.ts"));
  await expectRefusal("nothing here proves", "copy");
  chmodSync(join(process.env.ARCGRAD_CACHE, "trained"), 0o777);
  await expectRefusal("nothing here proves");
});

test.for(["parts/width.ts", "sizes.json", "node_modules/inner/index.js", "parts/width.js"])(
  "a change to %s is refused, even once another run has been trained with it",
  async (name) => {
    const { at, train, expectRefusal } = await trained();
    appendFileSync(at(name), "\n");
    await train("later");
    await expectRefusal("whose import .* has changed since");
  },
);

test("an import that is gone or that is computed proves nothing", async () => {
  const gone = await trained();
  rmSync(gone.at("sizes.json"));
  await gone.expectRefusal("sizes.json has changed since");
  const computed = await trained({ "parts/width.ts": "await import(process.env.PART);" });
  await computed.expectRefusal("width.ts chooses what to import only as it runs");
});

test.for([
  ['export * from "./b.js"', true, false],
  ["await import(\n`./b.js`)", true, false],
  ['const require = createRequire(import.meta.url); require("./b.js")', true, false],
  ['// import(x) from "nowhere"\nimport"./b.js"', true, false],
  ['import("./" + name)', false, true],
  ["import(`./${name}.js`)", false, true],
  ['createRequire(import.meta.url)("./b.js")', false, true],
])("the imports of %j", async ([source, isFound, isComputed]) => {
  const at = project({ "a.ts": source, "b.ts": 'import "./a.js"; import "arcgrad";' });
  const { hashes, gap } = await importedCode(at("a.ts"));
  expect([Object.keys(hashes).length, Boolean(gap)]).toEqual([1 + isFound, isComputed]);
});
