/**
 * The fenced blocks of the manual. A comment just above a block may say one thing about it:
 * - `given: h: Tensor<["node", "hidden"]>` declares names that a fragment uses.
 * - `file: mine.ts` is the name under which the page's commands find it.
 * - `run by: PATH` names the script that runs commands which install or test the project.
 */
import { readdirSync, readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";

export const root = fileURLToPath(new URL("../../", import.meta.url));

const BLOCK =
  /(?:<!-- (?<key>given|file|run by): (?<note>(?:(?!-->)[^])*?) -->\s+)?^```(?<language>.*)\n(?<code>[^]*?)^```$(?:\s+^```text\n(?<printed>[^]*?)^```$)?/dgm;

const inDocs = readdirSync(`${root}docs`, { recursive: true }).map((name) => `docs/${name}`);
export const pages = ["README.md", "examples/README.md", ...inDocs].filter((page) =>
  page.endsWith(".md"),
);

/** A `text` block that follows another directly is that one's `printed`. */
export const blocks = pages.flatMap((page) => {
  const text = readFileSync(root + page, "utf8");
  return [...text.matchAll(BLOCK)].map(({ groups: { key, note, ...block }, indices }) => {
    const line = text.slice(0, indices.groups.code[0]).split("\n").length;
    return { ...block, ...(key && { [key]: note }), page, line };
  });
});

export const typeScriptBlocks = blocks.filter(({ language }) => /^ts( no-run)?$/.test(language));

/** A block with an import is a whole program, and any other is a fragment. */
export const isWhole = ({ code }) => /^import /m.test(code);

const TYPES = "Axis Dataset Graph Index Key Matrix Names Phase Scalar Session Tensor Variable";
const GIVEN = 'graph: import("arcgrad").InputGraph, key: Key, dataset: Dataset';

/**
 * A fragment can use TYPES, GIVEN and all that `entries` export. Each scope may hide the names of
 * those around it, and all of this shares the code's first line.
 */
export function asModule(block, entries) {
  if (isWhole(block)) return block.code;
  const imports = Object.entries(entries).map(
    ([entry, exported]) => `import { ${Object.keys(exported)} } from "${entry}";`,
  );
  const types = `import type { ${TYPES.split(" ")} } from "arcgrad";`;
  const scopes = `(${GIVEN}) => async (${block.given?.replaceAll("\n", " ") ?? ""}) =>`;
  return `${imports.join(" ")} ${types} ${scopes} { ${block.code} };`;
}
