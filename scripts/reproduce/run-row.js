import { spawnSync } from "node:child_process";
import { resolve } from "node:path";
import { fileURLToPath } from "node:url";

const COMMAND = fileURLToPath(new URL("../../bin/arcgrad.js", import.meta.url));

/** docs/evaluation.md says what each field means. */
const FLAG_FIELDS = ["task", "split", "svm", "seeds"];
const FIELDS = [
  ...FLAG_FIELDS,
  "data",
  "method",
  "options",
  "corrupt",
  "flags",
  "paper",
  "mark",
  "show",
  "note",
];

export function checkRow(row, place) {
  const unknown = Object.keys(row).find((field) => !FIELDS.includes(field));
  if (unknown) throw new Error(`${place} has a field "${unknown}". Use: ${FIELDS.join(", ")}.`);
  if (!row.data) throw new Error(`${place} names no data set. Add one, as in data: "cora".`);
}

const flagOf = (name) => `--${name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;

function flagsOf(row) {
  const given = [
    ...FLAG_FIELDS.map((name) => [name, row[name]]),
    ...Object.entries(row.corrupt ?? {}),
  ];
  return [
    ...given
      .filter(([, value]) => value !== undefined && value !== false)
      .flatMap(([name, value]) => (value === true ? [flagOf(name)] : [flagOf(name), `${value}`])),
    ...Object.entries(row.options ?? {}).flatMap(([name, value]) => ["--set", `${name}=${value}`]),
    ...(row.flags ?? []),
  ];
}

/** Runs `arcgrad train` as a user would. Gives its JSON, with the processor time of one seed. */
export function runRow(name, row, { data, backend }) {
  const folder = resolve(data, row.data);
  const own = flagsOf(row).map((flag) => flag.replaceAll("$DATA", () => data));
  const source = own.includes("--relation") ? [] : ["--data", folder];
  const args = ["train", row.method ?? name, ...source, "--backend", backend, ...own];
  const { status, stdout } = spawnSync(process.execPath, [COMMAND, ...args, "--json"], {
    stdio: ["ignore", "pipe", "inherit"],
    encoding: "utf8",
  });
  if (status !== 0) throw new Error(`This failed: arcgrad ${args.join(" ")}`);
  const result = JSON.parse(stdout);
  if (!result.metric) throw new Error(`This gave no score: arcgrad ${args.join(" ")}`);
  return { ...result, seconds: result.cpuSeconds / result.seeds };
}
