import { ArcgradError } from "./errors.js";
import { blamed, stackHere, userLine } from "./frames.js";
import { shortened } from "./quote.js";

export { libraryLine, userLine } from "./frames.js";

/** Marks a node as a part of the derivative of another. */
export interface Derivation<Of = unknown> {
  readonly mode: "reverse" | "forward";
  readonly of: Of;
}

/** The call stack that built a node. It is formatted only when someone asks. */
export type Origin<Of = unknown> = Pick<Error, "stack"> & { derivation?: Derivation<Of> };

const STACK_DEPTH = 33;
const LONGEST_PROBLEM = 1000;

let inherited: Origin | undefined;
let inheritedDerivation: Derivation | undefined;

export function currentOrigin(): Origin {
  if (inherited) return inherited;
  const origin: Origin = stackHere(STACK_DEPTH);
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

/** Throws an error that names the function that the user called, and the user's line. */
export function fail(operation: string, problem: string, origin?: Origin): never {
  const [subject, known] = [String(called ?? operation), origin ?? inherited];
  const stack = known ?? stackHere(2 * STACK_DEPTH);
  const title = known ? subject : blamed(stack, subject, called !== undefined);
  const line = userLine(stack);
  // Labels and the names of axes are the user's text too, and reach a message unquoted.
  const words = problem.replace(/\S{200,}/g, (word) => shortened(word));
  const text = `${shortened(title, 120)}: ${shortened(words, LONGEST_PROBLEM)}`;
  throw new ArcgradError(`${text}${line ? ` (at ${line})` : ""}`);
}
