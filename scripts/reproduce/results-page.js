import { readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { HEADER } from "./format-row.js";

const LOCK_ATTEMPTS = 600;
const LOCK_PAUSE_MS = 50;

function keyOf(line) {
  const [, name, number] = /^\| `([^`]+)` (\d+) +\|/.exec(line) ?? [];
  return name && { name, number: Number(number), line };
}

/** Puts in one row, and drops those of its method past `count`. All other text stays as it is. */
function withRow(page, line, count) {
  const lines = page.split("\n");
  const start = lines.indexOf(HEADER.split("\n")[0]) + 2;
  if (start < 2) throw new Error(`The results page has no table. Add these lines:\n${HEADER}`);
  let end = start;
  while (keyOf(lines[end] ?? "")) end++;
  const own = keyOf(line);
  const stays = ({ name, number }) =>
    name !== own.name || (number !== own.number && number <= count);
  const rows = [...lines.slice(start, end).map(keyOf).filter(stays), own];
  rows.sort((a, b) => a.name.localeCompare(b.name, "en") || a.number - b.number);
  return lines.toSpliced(start, end - start, ...rows.map((row) => row.line)).join("\n");
}

/** Creating the next version of the page takes the lock, and renaming it gives the lock back. */
async function lock(path) {
  for (let attempt = 0; attempt < LOCK_ATTEMPTS; attempt++) {
    try {
      return writeFileSync(path, "", { flag: "wx" });
    } catch (error) {
      if (error.code !== "EEXIST") throw error;
      await sleep(LOCK_PAUSE_MS);
    }
  }
  throw new Error(`${path} does not go away. If no other run is writing, delete it.`);
}

export async function writeRow(page, line, count) {
  const next = `${page}.lock`;
  await lock(next);
  try {
    writeFileSync(next, withRow(readFileSync(page, "utf8"), line, count));
    renameSync(next, page);
  } catch (error) {
    rmSync(next, { force: true });
    throw error;
  }
}
