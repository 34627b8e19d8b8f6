import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";

/** The package ships its src folder, which is two levels up from src/aot and dist/aot alike. */
export const sourcePath = (path: string): string =>
  fileURLToPath(new URL(`../../src/${path}`, import.meta.url));

export const readSource = (path: string): string => readFileSync(sourcePath(path), "utf8");
