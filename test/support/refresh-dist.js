/**
 * Runs before any test, because the command line's tests use dist. It transpiles only the files that
 * changed and checks no types, so it takes no time when dist is current.
 */
import fs from "node:fs";
import { dirname, join, relative } from "node:path";
import { fileURLToPath } from "node:url";

const root = fileURLToPath(new URL("../../", import.meta.url));
const [src, dist] = [join(root, "src"), join(root, "dist")];

const changedAt = (path) => fs.statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? -1;
const filesIn = (folder) => fs.readdirSync(folder, { recursive: true });

/** Another run of the tests may be reading the file. */
function writeWhole(path, text) {
  fs.mkdirSync(dirname(path), { recursive: true });
  fs.writeFileSync(`${path}.${process.pid}`, text);
  fs.renameSync(`${path}.${process.pid}`, path);
}

async function transpile(from, to) {
  const { default: ts } = await import("typescript");
  const { config } = ts.readConfigFile(join(root, "tsconfig.json"), ts.sys.readFile);
  const compilerOptions = { ...config.compilerOptions, module: "ESNext" };
  const source = fs.readFileSync(from, "utf8");
  const { outputText, sourceMapText } = ts.transpileModule(source, {
    fileName: from,
    compilerOptions,
  });
  const map = { ...JSON.parse(sourceMapText), sources: [relative(dirname(to), from)] };
  writeWhole(`${to}.map`, JSON.stringify(map));
  writeWhole(to, outputText);
}

export async function setup() {
  for (const file of filesIn(src).filter((name) => /(?<!\.d)\.ts$/.test(name))) {
    const [from, to] = [join(src, file), join(dist, file.replace(/ts$/, "js"))];
    if (changedAt(to) <= changedAt(from)) await transpile(from, to);
  }
  for (const file of filesIn(src).filter((name) => name.endsWith(".json"))) {
    const [from, to] = [join(src, file), join(dist, file)];
    if (changedAt(to) <= changedAt(from)) writeWhole(to, fs.readFileSync(from));
  }
  for (const file of filesIn(dist).filter((name) => name.endsWith(".js"))) {
    const hasSource = fs.existsSync(join(src, file.replace(/js$/, "ts")));
    if (!hasSource) fs.rmSync(join(dist, file), { force: true });
  }
}
