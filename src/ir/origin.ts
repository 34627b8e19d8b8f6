import { ArcgradError } from "./errors.js";
import { shortened } from "./quote.js";

/** Marks a node as a part of the derivative of another. */
export interface Derivation<Of = unknown> {
  readonly mode: "reverse" | "forward";
  readonly of: Of;
}

/** The call stack that built a node. It is formatted only when someone asks. */
export type Origin<Of = unknown> = Pick<Error, "stack"> & { derivation?: Derivation<Of> };

const STACK_DEPTH = 32;
const LONGEST_PROBLEM = 1000;
const libraryRoot = decodeURI(import.meta.url)
  .replace(/^file:\/\//, "")
  .replace(/(src|dist)\/ir\/origin\.[jt]s.*$/, "");

let inherited: Origin | undefined;
let inheritedDerivation: Derivation | undefined;

export function currentOrigin(): Origin {
  if (inherited) return inherited;
  const limit = Error.stackTraceLimit;
  Error.stackTraceLimit = STACK_DEPTH;
  const origin: Origin = new Error();
  Error.stackTraceLimit = limit;
  if (inheritedDerivation) origin.derivation = inheritedDerivation;
  return origin;
}

/** Nodes that a derivative or a pass builds point at the line of the node that they stem from. */
export function withOrigin<T>(origin: Origin | undefined, build: () => T): T {
  const outer = inherited;
  inherited = origin;
  try {
    return build();
  } finally {
    inherited = outer;
  }
}

/** The origin of the nodes that make up a node's derivative. */
export const derivativeOrigin = (of: { origin: Origin }, mode: Derivation["mode"]): Origin => ({
  get stack() {
    return of.origin.stack;
  },
  derivation: { mode, of },
});

/** Runs a user's derivative rule: its nodes have their own lines, and still belong to the pass. */
export function withOwnLines<T>(build: () => T): T {
  const outer = inheritedDerivation;
  inheritedDerivation = inherited?.derivation;
  try {
    return withOrigin(undefined, build);
  } finally {
    inheritedDerivation = outer;
  }
}

function framesOf(origin: Origin): string[] {
  const places = (origin.stack ?? "").matchAll(/^\s*at (?:async )?(?:.*? \()?(.+:\d+):\d+\)?$/gm);
  return [...places]
    .map(([, place]) => (place.startsWith("file://") ? decodeURI(place.slice(7)) : place))
    .filter((place) => !place.startsWith("node:"));
}

function libraryFolder(place: string): string | undefined {
  if (!place.startsWith(libraryRoot)) return undefined;
  return /^(?:src|dist)\/([^/]+)\//.exec(place.slice(libraryRoot.length))?.[1];
}

/** A file in a method's folder other than the method itself. It counts as a layer does. */
const isMethodHelper = (place: string): boolean =>
  libraryFolder(place) === "models" &&
  /^\w+\/models\/[^/]+\/(?!index\.)/.test(place.slice(libraryRoot.length));

function isUserCode(place: string): boolean {
  const folder = libraryFolder(place);
  if (folder !== undefined) return folder === "models" && !isMethodHelper(place);
  return !place.includes("node_modules") && !place.startsWith(`${libraryRoot}bin/`);
}

/** The innermost `file:line` in a layer, loss or optimiser of the library. */
export const libraryLine = (origin: Origin): string | undefined =>
  framesOf(origin).find(
    (place) =>
      ["nn", "numerics", "graph"].includes(libraryFolder(place) ?? "") || isMethodHelper(place),
  );

/** The innermost `file:line` in the user's code or in a method. */
export const userLine = (origin: Origin): string | undefined => framesOf(origin).find(isUserCode);

let called: string | undefined;

/** A failure inside `build` names the operation that the user called, not one of its parts. */
export function asOperation<T>(operation: string, build: () => T): T {
  const outer = called;
  called ??= operation;
  try {
    return build();
  } finally {
    called = outer;
  }
}

/** Throws an error that names the operation and the user's line. */
export function fail(operation: string, problem: string, origin = currentOrigin()): never {
  const line = userLine(origin);
  // Labels and the names of axes are the user's text too, and reach a message unquoted.
  const words = problem.replace(/\S{200,}/g, (word) => shortened(word));
  const text = `${shortened(String(called ?? operation), 120)}: ${shortened(words, LONGEST_PROBLEM)}`;
  throw new ArcgradError(`${text}${line ? ` (at ${line})` : ""}`);
}
