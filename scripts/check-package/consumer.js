// What must work in a project that has only the installed package.
import assert from "node:assert/strict";
import { cpSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import * as library from "../../dist/index.js";
import * as models from "../../dist/models/index.js";
import * as parts from "../../dist/parts.js";
import { asModule, typeScriptBlocks } from "../../test/docs/blocks.js";

const entries = { arcgrad: library, "arcgrad/parts": parts, "arcgrad/models": models };
const compilerOptions = {
  strict: true,
  noUncheckedIndexedAccess: true,
  exactOptionalPropertyTypes: true,
  skipLibCheck: false,
  target: "ES2023",
  module: "NodeNext",
  types: ["node"],
  rootDir: ".",
  outDir: "out",
};

/** Refuses the heavy packages, so that importing one fails. */
const LOADER = `export function resolve(specifier, context, next) {
  if (/^(ts-morph|fast-check|webgpu|koffi|rolldown|hyparquet.*|.*flechette|fzstd)$/.test(specifier)) throw Error(specifier);
  return next(specifier, context);
}`;
const LIGHT_IMPORT = `import { register } from "node:module";
register("./loader.js", import.meta.url);
for (const entry of ${JSON.stringify(Object.keys(entries))}) await import(entry);`;

/** The examples and the manual's code, against the declarations that ship. */
function compileStrictly(folder, shell) {
  const examples = join(folder, "node_modules/arcgrad/examples");
  for (const name of readdirSync(examples).filter((each) => each.endsWith(".ts"))) {
    cpSync(join(examples, name), join(folder, name));
  }
  for (const block of typeScriptBlocks) {
    const name = `${block.page}-${block.line}`.replace(/\W/g, "-");
    writeFileSync(join(folder, `${name}.ts`), asModule(block, entries));
  }
  writeFileSync(join(folder, "tsconfig.json"), JSON.stringify({ compilerOptions }));
  shell("npx tsc >&2");
}

export async function checkConsumer(folder, shell) {
  const write = (name, text) => writeFileSync(join(folder, name), text);
  const { metric } = JSON.parse(shell("npx arcgrad train bgrl --steps 100 --json"));
  assert.ok(metric.mean > metric.untrained, "training does not beat the untrained encoder");

  write("loader.js", LOADER);
  write("light.js", LIGHT_IMPORT);
  shell("node light.js");

  compileStrictly(folder, shell);
  assert.match(shell("node out/gradient-property.js"), /second derivatives passed/);
  const ring = Array.from({ length: 40 }, (_, k) => `${k},${(k + 1) % 40}`);
  write("edges.csv", ["source,target", ...ring].join("\n"));
  write("nodes.csv", ["id,class", ...ring.map((_, k) => `${k},${Number(k < 20)}`)].join("\n"));
  shell("mkdir ring && mv edges.csv nodes.csv ring");
  assert.match(shell("node out/grace-script.js ring"), /^accuracy \d/);
  assert.match(shell("npx jiti bgrl-script.ts ring"), /^accuracy \d/);

  shell("npx arcgrad check gca.ts --runs 5");
  shell("npx arcgrad train barlow-twins.ts --data ring --steps 5 --out run");
  shell("npx arcgrad compile run --target wasm --only embed --out model");
  write("use.js", 'await (await (await import("./model/index.js")).load()).close();');
  shell("node use.js");
}
