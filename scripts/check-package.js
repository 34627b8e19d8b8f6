// Installs the package in an empty folder, and uses it as a newcomer would. Run `npm run build` first.
//   node scripts/check-package.js [tarball] [git]    by default both; git installs the last commit
import assert from "node:assert/strict";
import { execSync } from "node:child_process";
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { checkConsumer } from "./check-package/consumer.js";

const root = fileURLToPath(new URL("..", import.meta.url));
const top = mkdtempSync(join(tmpdir(), "arcgrad-package-"));

/** The README's commands. */
const INSTALL = {
  tarball: "npm install /path/to/arcgrad-1.0.0.tgz",
  git: "npm install git+file:///path/to/arcgrad",
};
const SHIPPED = /^((bin|dist|docs|examples|src)\/.*\.(js|map|ts|c|h|json|md|html|css)|[^/]+)$/;

function shell(cwd, command) {
  console.log(`$ ${command}`);
  const env = { ...process.env, npm_config_prefer_offline: "true" };
  return execSync(command, { cwd, env, encoding: "utf8", stdio: ["ignore", "pipe", "inherit"] });
}

function pack() {
  const listing = shell(root, `npm pack --ignore-scripts --json --pack-destination "${top}"`);
  const [{ filename, files, size }] = Object.values(JSON.parse(listing));
  const strays = files.filter(({ path }) => !SHIPPED.test(path) || /\.test\./.test(path));
  assert.deepEqual(strays, [], "the tarball holds tests or data");
  console.log(shell(root, `npx publint --strict "${join(top, filename)}"`));
  console.log(`${filename} has ${files.length} files in ${Math.round(size / 1024)} KB`);
}

async function install(way) {
  const folder = join(top, way);
  mkdirSync(folder);
  writeFileSync(join(folder, "package.json"), '{ "type": "module" }');
  if (way === "tarball") pack();
  const [placeholder, path] = way === "git" ? ["/path/to/arcgrad", root] : ["/path/to", top];
  shell(folder, INSTALL[way].replace(placeholder, path));

  const { devDependencies } = JSON.parse(readFileSync(join(root, "package.json"), "utf8"));
  const tools = ["typescript", "@types/node"].map((name) => `"${name}@${devDependencies[name]}"`);
  shell(folder, `npm install --save-dev ${tools.join(" ")}`);
  await checkConsumer(folder, (command) => shell(folder, command));
  console.log(`The package works when installed from ${way}.`);
}

const ways = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(INSTALL);
try {
  assert.ok(
    ways.every((way) => Object.hasOwn(INSTALL, way)),
    "Name tarball, git or both.",
  );
  for (const way of ways) await install(way);
} finally {
  rmSync(top, { recursive: true });
}
