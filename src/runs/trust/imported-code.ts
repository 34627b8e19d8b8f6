/** Finds all the code that loading a file would run, and runs none of it. */
import { existsSync, readdirSync, readFileSync, realpathSync } from "node:fs";
import { createRequire, isBuiltin } from "node:module";
import { extname, join, sep } from "node:path";
import { fileURLToPath } from "node:url";
import { hashOfFile } from "../fingerprint.js";

export interface ImportedCode {
  /** The SHA-256 of each file, by its real path. */
  readonly hashes: Readonly<Record<string, string>>;
  /** Why `hashes` may lack something, as a clause. */
  readonly gap?: string;
}

const GAP = String.raw`(?:\s|/\*[^]*?\*/|//.*\n)*`;
const NAME = String.raw`["'\x60]([^"'\x60\n]+)["'\x60]`;
/** It also finds names in comments and in text. One too many does no harm. */
const NAMED = new RegExp(String.raw`\b(?=(?:from|import|require)${GAP}(?:\(${GAP})?${NAME})`, "g");
const CALLED = /(?<![.\w$])(?:import|require)\(|(?<!\brequire\s*=\s*)\bcreateRequire\(/g;
const CALLED_WITH_NAME = new RegExp(String.raw`^\w+\(${GAP}(?!\x60[^\x60]*\$)${NAME}${GAP}[,)]`);
const COMMENT_LINES = /^\s*(?:\/\/.*|\/\*[^]*?\*\/)/gm;
const PACKAGE_FOLDER = /^.*[\\/]node_modules[\\/](?:@[^\\/]+[\\/])?[^\\/]+(?=[\\/])/;
const OWN_ENTRY = /^arcgrad(\/(parts|models|testing))?$/;
const OWN_FOLDERS = ["src", "dist"].map((name) =>
  fileURLToPath(new URL(`../../../${name}/`, import.meta.url)),
);

const isOwn = (path: string): boolean => OWN_FOLDERS.some((folder) => path.startsWith(folder));

function hasComputedImport(source: string): boolean {
  const code = source.replace(COMMENT_LINES, "");
  return [...code.matchAll(CALLED)].some(({ index }) => !CALLED_WITH_NAME.test(code.slice(index)));
}

function filesUnder(folder: string): string[] {
  return readdirSync(folder, { withFileTypes: true }).flatMap((entry) => {
    const path = join(folder, entry.name);
    if (entry.isDirectory()) return entry.name === "node_modules" ? [] : filesUnder(path);
    return entry.isFile() ? path : [];
  });
}

function dependenciesOf(folder: string): string[] {
  const path = join(folder, "package.json");
  const manifest = existsSync(path) ? JSON.parse(readFileSync(path, "utf8")) : {};
  const { dependencies, optionalDependencies, peerDependencies } = manifest;
  const names = Object.keys({ ...dependencies, ...optionalDependencies, ...peerDependencies });
  return names.flatMap((name) => {
    const places = createRequire(path).resolve.paths(name) ?? [];
    const found = places.map((place) => join(place, name)).find(existsSync);
    return found ? realpathSync(found) : [];
  });
}

/** An installed package counts whole, with those that it depends on. Arcgrad itself is left out. */
export async function importedCode(path: string): Promise<ImportedCode> {
  const { createJiti } = await import("jiti");
  const hashes: Record<string, string> = {};
  const packages = new Set<string>();
  let gap: string | undefined;

  function addPackage(folder: string): void {
    if (packages.has(folder) || isOwn(join(folder, "src", sep))) return;
    packages.add(folder);
    for (const file of filesUnder(folder)) hashes[file] = hashOfFile(file);
    dependenciesOf(folder).forEach(addPackage);
  }

  function addFile(file: string): void {
    if (file in hashes) return;
    const [folder] = PACKAGE_FOLDER.exec(file) ?? [];
    if (folder) return addPackage(folder);
    hashes[file] = hashOfFile(file);
    if (extname(file) === ".json") return;
    const source = readFileSync(file, "utf8");
    if (hasComputedImport(source)) gap ??= `${file} chooses what to import only as it runs`;
    const loader = createJiti(file, { fsCache: false });
    for (const [, name] of source.matchAll(NAMED)) {
      // TypeScript always gets this very Arcgrad. JavaScript may get one that is installed near it.
      if (isBuiltin(name) || (OWN_ENTRY.test(name) && file.endsWith("ts"))) continue;
      const url = loader.esmResolve(name, { try: true });
      const found = url?.startsWith("file:") && fileURLToPath(url);
      const real = found && existsSync(found) && realpathSync(found);
      if (real && (!isOwn(real) || isOwn(file))) addFile(real);
    }
  }

  try {
    addFile(realpathSync(path));
  } catch (error) {
    gap = `its imports cannot all be read (${(error as Error).message})`;
  }
  return { hashes, gap };
}
