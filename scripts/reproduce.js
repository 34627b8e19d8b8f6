// Reruns a method's rows of docs/results.md: npm run reproduce -- NAME [--row N] [--write]
import { readdirSync } from "node:fs";
import { resolve } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { Command } from "commander";
import { formatRow, HEADER } from "./reproduce/format-row.js";
import { writeRow } from "./reproduce/results-page.js";
import { checkRow, runRow } from "./reproduce/run-row.js";

const here = (path) => fileURLToPath(new URL(path, import.meta.url));

async function rowsOf(name, folder) {
  const known = readdirSync(folder).map((file) => file.replace(/\.js$/, ""));
  if (!known.includes(name)) {
    throw new Error(`There are no rows for "${name}". Choose one of: ${known.join(", ")}.`);
  }
  const { default: rows } = await import(pathToFileURL(resolve(folder, `${name}.js`)).href);
  rows.forEach((row, k) => checkRow(row, `Row ${k + 1} of ${name}`));
  return rows;
}

async function reproduce(name, flags) {
  const rows = await rowsOf(name, flags.rows);
  const numbers = flags.row ?? rows.map((_, k) => k + 1);
  if (!numbers.every((number) => rows[number - 1])) {
    throw new Error(`--row must be from 1 to ${rows.length}, the number of rows that ${name} has.`);
  }
  console.log(HEADER);
  for (const number of numbers) {
    const row = rows[number - 1];
    const line = formatRow(name, number, row, runRow(name, row, flags));
    console.log(line);
    if (flags.write) await writeRow(flags.page, line, rows.length);
  }
}

const program = new Command("npm run reproduce --")
  .argument("<name>", "a method that has a file in scripts/reproduce/rows")
  .option("--row <n>", "only this row; may be repeated", (n, earlier = []) => [
    ...earlier,
    Number(n),
  ])
  .option("--write", "put the rows in the results page")
  .option("--backend <name>", "where to run", "auto")
  .option("--data <folder>", "holds the data sets", here("../../shared/data"))
  .option("--rows <folder>", "holds the lists of rows", here("reproduce/rows"))
  .option("--page <file>", "the results page", here("../docs/results.md"))
  .action(reproduce);

await program
  .parseAsync()
  .catch(({ message }) => program.error(`error: ${message}`, { exitCode: 2 }));
