/** The type errors of a method's file. Finding them takes seconds, so another process does it meanwhile. */
import { execFile } from "node:child_process";
import { createHash } from "node:crypto";
import { mkdirSync, readFileSync, renameSync, statSync, writeFileSync } from "node:fs";
import { constants, setPriority } from "node:os";
import { dirname, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import type { TypeFindings } from "../../aot/subjects/read-source.js";
import { attempt, cacheFolder, readCached } from "../../backends/cache-folder.js";
import { shortened } from "../../ir/quote.js";
import { tell } from "../output.js";

const MOST_LISTED = 10;
const LONGEST_PROBLEM = 600;
const QUIET_WAIT_MS = 1000;
const LONGEST_WAIT_MS = 60_000;
const CHILD = fileURLToPath(new URL("child.js", import.meta.url));

const hashOf = (content: string | Buffer): string =>
  createHash("sha256").update(content).digest("hex");

/** The user's files by their content, and the hundreds of declarations by their size and time. */
function stampOf({ own, declarations }: TypeFindings): string {
  const contents = own.map((path) => attempt(() => hashOf(readFileSync(path))));
  const entries = declarations.map((path) => attempt(() => statSync(path)));
  return hashOf(JSON.stringify([contents, entries.map((x) => [x?.size, x?.mtimeMs])]));
}

const cacheFile = (path: string): string =>
  join(cacheFolder(), "types", `${hashOf(`${CHILD}\n${path}`)}.json`);

function recall(path: string): TypeFindings | undefined {
  return attempt(() => {
    const { stamp, findings } = JSON.parse(String(readCached(cacheFile(path))));
    return stamp === stampOf(findings) ? findings : undefined;
  });
}

/** Not if a file was edited while it was checked, or if installing a package would change the result. */
function remember(path: string, findings: TypeFindings, startedAt: number): void {
  attempt(() => {
    const isEdited = findings.own.some((each) => statSync(each).mtimeMs > startedAt);
    if (isEdited || findings.lacksModules) return;
    const file = cacheFile(path);
    const draft = `${file}.${process.pid}`;
    mkdirSync(dirname(file), { recursive: true, mode: 0o700 });
    writeFileSync(draft, JSON.stringify({ stamp: stampOf(findings), findings }), { mode: 0o600 });
    renameSync(draft, file);
  });
}

function sentences({ errors }: TypeFindings): string[] {
  const listed = errors
    .slice(0, MOST_LISTED)
    .map(({ place, problem }) => `Type error at ${place}: ${shortened(problem, LONGEST_PROBLEM)}`);
  const more = errors.length - listed.length;
  return more > 0 ? [...listed, `There are ${more} more type errors.`] : listed;
}

export interface TypeCheck {
  /** Waits for the check, for a minute at most. */
  warnings(): Promise<string[]>;
  stop(): void;
}

const finished = (warnings: string[]): TypeCheck => ({ warnings: async () => warnings, stop() {} });

/** Checks nothing unless the method is a TypeScript file. */
export function startTypeCheck(nameOrFile = ""): TypeCheck {
  const path = resolve(nameOrFile);
  const isWanted = /\.[cm]?ts$/i.test(path) && process.env.ARCGRAD_TYPE_CHECK !== "0";
  if (!isWanted || !attempt(() => statSync(path).isFile())) return finished([]);
  const known = recall(path);
  if (known) return finished(sentences(known));

  const startedAt = Date.now();
  let settle: (warnings: string[]) => void;
  const result = new Promise<string[]>((resolve) => (settle = resolve));
  const giveUp = (why: string): void =>
    settle([`The types of ${nameOrFile} were not checked: ${why}. Run tsc on it.`]);
  const child = execFile(process.execPath, [CHILD, path], { maxBuffer: 2 ** 26 }, (error, text) => {
    const findings = attempt((): TypeFindings => JSON.parse(text));
    if (!findings) return giveUp(`the check ended with ${error?.signal ?? error?.code}`);
    remember(path, findings, startedAt);
    settle(sentences(findings));
  });
  // Training keeps every core that it asks for.
  attempt(() => child.pid && setPriority(child.pid, constants.priority.PRIORITY_BELOW_NORMAL));
  const stop = (): void => void child.kill();
  process.once("exit", stop);
  return {
    stop,
    async warnings() {
      const timers = [
        setTimeout(() => process.stderr.isTTY && tell("Checking types..."), QUIET_WAIT_MS),
        setTimeout(() => giveUp("it took more than a minute"), LONGEST_WAIT_MS),
      ];
      const warnings = await result;
      timers.forEach(clearTimeout);
      stop();
      return warnings;
    },
  };
}
