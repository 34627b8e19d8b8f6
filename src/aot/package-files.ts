import { existsSync, readdirSync, readFileSync, statSync } from "node:fs";
import { fileURLToPath } from "node:url";

/** The package ships its src folder, which is two levels up from src/aot and dist/aot alike. */
export const sourcePath = (path: string): string =>
  fileURLToPath(new URL(`../../src/${path}`, import.meta.url));

export const readSource = (path: string): string => readFileSync(sourcePath(path), "utf8");

/** Only in a clone can the source be newer than its declarations. */
function hasCurrentDeclarations(): boolean {
  if (!existsSync(sourcePath("../tsconfig.json"))) return true;
  const changedAt = (path: string) =>
    statSync(sourcePath(path), { throwIfNoEntry: false })?.mtimeMs ?? -1;
  const builtAt = changedAt("../dist/index.d.ts");
  return readdirSync(sourcePath(""), { recursive: true }).every(
    (x) => changedAt(`${x}`) <= builtAt,
  );
}

/** The types of one of the library's modules. Its declarations are much quicker to read. */
export const typesPath = (module: string): string =>
  sourcePath(hasCurrentDeclarations() ? `../dist/${module}.d.ts` : `${module}.ts`);
