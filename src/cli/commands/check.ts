import type { BackendName } from "../../backends/engine.js";
import { loadMethod } from "../../lookup/load-method.js";
import { runChecks } from "../../testing/checks.js";
import { type CheckReport, failureText, type PropertyName } from "../../testing/report.js";
import { formsOf, settableOptions } from "../../train/method.js";
import type { MethodFlags } from "../flags.js";
import { optionsFor } from "../inputs.js";
import { printResult, printWarnings, table } from "../output.js";

export interface CheckFlags extends Pick<MethodFlags, "seed" | "set" | "task" | "json"> {
  readonly runs?: number;
  readonly order: number;
  readonly features?: number;
  readonly only?: readonly PropertyName[];
  readonly backend?: readonly (BackendName | "auto")[];
  readonly replay?: string;
}

const quoted = (word: string): string =>
  /^[\w./=,:@+-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;

function replayCommand(nameOrFile: string, flags: CheckFlags, report: CheckReport): string {
  const { set, task, features, backend, order } = flags;
  const given = { only: report.property, ...report.replay, set, task, features, backend };
  const words = Object.entries({ ...given, order: order > 1 ? order : undefined }).flatMap(
    ([flag, values]) => [values ?? []].flat().flatMap((value) => [`--${flag}`, String(value)]),
  );
  return ["arcgrad", "check", nameOrFile, ...words].map(quoted).join(" ");
}

function rowOf({ property, status, runs, held, message }: CheckReport): string[] {
  const others = message ? ` (no verdict where: ${message})` : "";
  const notes = { passed: `${held} of ${runs} inputs${others}`, skipped: message, failed: "" };
  return [`  ${property}`, status === "failed" ? "FAILED" : status, notes[status] ?? ""];
}

function overview(name: string, reports: readonly CheckReport[]): string[] {
  return [...new Set(reports.map(({ form }) => form))].map((form) => {
    const own = reports.filter((report) => report.form === form);
    const options = Object.entries(own[0].options ?? {}).map((entry) => entry.join("="));
    const title = [name, form && `on ${form}`, options.length > 0 && "with", ...options];
    return `${title.filter(Boolean).join(" ")}\n${table(own.map(rowOf))}`;
  });
}

export async function checkCommand(nameOrFile: string, flags: CheckFlags): Promise<void> {
  const { name, method } = await loadMethod(nameOrFile);
  const settable = Object.assign({}, ...formsOf(method).map((form) => settableOptions(form)));
  const { seed, runs, order, features, only, task, replay, backend: backends } = flags;
  const options = optionsFor(settable, flags.set);
  const settings = { seed, runs, order, features, only, task, replay, backends, options };
  const reports = await runChecks(method, settings);
  const failed = reports.filter(({ status }) => status === "failed");
  const commandFor = (report: CheckReport): string => replayCommand(nameOrFile, flags, report);
  const properties = reports.map((report) => ({
    ...report,
    replay: report.replay && { ...report.replay, command: commandFor(report) },
  }));
  const warnings = [...new Set(reports.flatMap((report) => report.warnings ?? []))];
  const result = { method: name, seed, passed: failed.length === 0, properties, warnings };
  printResult(flags.json, result, () => {
    const details = failed.map((each) => failureText(each, () => `run: ${commandFor(each)}`));
    return [...overview(name, reports), ...details].join("\n\n");
  });
  printWarnings(warnings);
  if (failed.length > 0) process.exitCode = 1;
}
