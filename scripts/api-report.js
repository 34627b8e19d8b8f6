// Writes the reports in api/. With --check it fails if they are out of date. Run `npm run build` first.
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { commandLineReport } from "./api-report/command-line.js";
import { libraryReport, undocumentedExports } from "./api-report/library.js";
import { methodsReport } from "./api-report/methods.js";

const root = fileURLToPath(new URL("../", import.meta.url));
const MOST_SHOWN = 20;

function complain(problem) {
  console.error(problem);
  process.exitCode = 1;
}

function linesOnlyIn(text, other, mark) {
  const others = new Set(other.split("\n"));
  const own = text.split("\n").filter((line) => !others.has(line));
  return own.slice(0, MOST_SHOWN).map((line) => `${mark} ${line}`);
}

function check(path, report) {
  const committed = existsSync(path) ? readFileSync(path, "utf8") : "";
  if (committed === report) return;
  const changes = [...linesOnlyIn(committed, report, "-"), ...linesOnlyIn(report, committed, "+")];
  const advice = "If docs/compatibility.md allows the change, run `npm run api` and commit it.";
  complain([`${path} does not match the code:`, ...changes, advice].join("\n"));
}

const library = libraryReport(root);
const reports = { library, "command-line": commandLineReport(), methods: await methodsReport() };
for (const [name, report] of Object.entries(reports)) {
  (process.argv.includes("--check") ? check : writeFileSync)(join(root, `api/${name}.md`), report);
}
for (const name of undocumentedExports(library)) complain(`The export ${name} has no doc comment.`);
if (/^(?!\s*(\/\/|>)).*\bany\b/m.test(library)) complain("api/library.md has the type any.");
