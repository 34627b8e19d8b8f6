import type { BackendName } from "../../backends/engine.js";
import { loadMethod } from "../../lookup/load-method.js";
import { runChecks } from "../../testing/checks.js";
import { type CheckReport, failureText, type PropertyName } from "../../testing/report.js";
import { formsOf, settableOptions } from "../../train/method.js";
import type { MethodFlags } from "../flags.js";
import { optionsFor } from "../inputs.js";
import { printResult, printWarnings, table } from "../output.js";
import { checkProgress } from "../progress.js";
import { withFileWarnings } from "../types/file-warnings.js";

export interface CheckFlags extends Pick<MethodFlags, "seed" | "set" | "task" | "json"> {
  readonly runs?: number;
  readonly budget?: number;
  readonly order: number;
  readonly features?: number;
  readonly only?: readonly PropertyName[];
  readonly backend?: readonly (BackendName | "auto")[];
  readonly replay?: string;
}

/** In seconds. Who asks for a number of inputs gets them all, so `--runs` lifts it. */
const DEFAULT_BUDGET = 60;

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

function rowOf({ property, status, runs, held, message, cutShort }: CheckReport): string[] {
  const others = message ? ` (no verdict where: ${message})` : "";
  const notes = { passed: `${held} of ${runs} inputs${others}`, skipped: message, failed: "" };
  const note = [notes[status], cutShort && "(cut short)"].filter(Boolean).join(" ");
  return [`  ${property}`, status === "failed" ? "FAILED" : status, note];
}

function overview(name: string, reports: readonly CheckReport[]): string[] {
  return [...new Set(reports.map(({ form }) => form))].map((form) => {
    const own = reports.filter((report) => report.form === form);
    const options = Object.entries(own[0].options ?? {}).map((entry) => entry.join("="));
    const title = [name, form && `on ${form}`, options.length > 0 && "with", ...options];
    return `${title.filter(Boolean).join(" ")}\n${table(own.map(rowOf))}`;
  });
}

async function checkAndPrint(
  nameOrFile: string,
  flags: CheckFlags,
  ofFile: () => Promise<string[]>,
) {
  const { name, method } = await loadMethod(nameOrFile);
  const settable = Object.assign({}, ...formsOf(method).map((form) => settableOptions(form)));
  const { seed, runs, order, features, only, task, replay, backend: backends } = flags;
  const options = optionsFor(settable, flags.set);
  const settings = { seed, runs, order, features, only, task, replay, backends, options };
  const budget = (flags.budget ?? (runs === undefined ? DEFAULT_BUDGET : 0)) || Infinity;
  const { update: onProgress, stop } = checkProgress(flags.json);
  const reports = await runChecks(method, { ...settings, budget, onProgress }).finally(stop);
  const failed = reports.filter(({ status }) => status === "failed");
  const commandFor = (report: CheckReport): string => replayCommand(nameOrFile, flags, report);
  const properties = reports.map((report) => ({
    ...report,
    replay: report.replay && { ...report.replay, command: commandFor(report) },
  }));
  const ofReports = reports.flatMap((report) => report.warnings ?? []);
  const warnings = [...new Set([...ofReports, ...(await ofFile())])];
  const [passed, complete] = [failed.length === 0, reports.every(({ cutShort }) => !cutShort)];
  const result = { method: name, seed, passed, complete, properties, warnings };
  printResult(flags.json, result, () => {
    const details = failed.map((each) => failureText(each, () => `run: ${commandFor(each)}`));
    return [...overview(name, reports), ...details].join("\n\n");
  });
  printWarnings(warnings);
  if (failed.length > 0) process.exitCode = 1;
}

export const checkCommand = (nameOrFile: string, flags: CheckFlags): Promise<void> =>
  withFileWarnings(nameOrFile, (ofFile) => checkAndPrint(nameOrFile, flags, ofFile));
