/** Results go to standard output. Notes, progress and warnings go to standard error. */
import { relative } from "node:path";

export const tell = (note: string): void => void process.stderr.write(`${note}\n`);

const said = new Set<string>();

/** Call it last, so that the warnings are what a reader is left with. Each is said once. */
export function printWarnings(warnings: readonly string[]): void {
  for (const warning of warnings) {
    if (!said.has(warning)) tell(`warning: ${warning}`);
    said.add(warning);
  }
}

export function printResult(asJson: boolean | undefined, value: unknown, text: () => string): void {
  process.stdout.write(`${asJson ? JSON.stringify(value, null, 2) : text()}\n`);
}

/** Aligned columns. Those listed in `numeric` are aligned to the right. */
export function table(
  rows: readonly (readonly string[])[],
  numeric: readonly number[] = [],
): string {
  const widths = (rows[0] ?? []).map((_, k) => Math.max(...rows.map((row) => row[k].length)));
  const cell = (text: string, k: number): string =>
    numeric.includes(k) ? text.padStart(widths[k]) : text.padEnd(widths[k]);
  return rows.map((row) => row.map(cell).join("  ").trimEnd()).join("\n");
}

export const rounded = (value: number, digits: number): number => Number(value.toFixed(digits));

/** A path from the current folder, if that is shorter. */
export function shortPath(path: string): string {
  const fromHere = relative(process.cwd(), path);
  return fromHere.length < path.length ? fromHere : path;
}
