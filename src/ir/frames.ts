/** Reads a call stack: whose code each frame is, and what the user's code called. */

type Stack = Pick<Error, "stack">;

interface Frame {
  /** The function's own name, if it has one. */
  readonly name?: string;
  /** `file:line` */
  readonly place: string;
}

const libraryRoot = decodeURI(import.meta.url)
  .replace(/^file:\/\//, "")
  .replace(/(src|dist)\/ir\/frames\.[jt]s.*$/, "");

export function stackHere(depth: number): Stack {
  const limit = Error.stackTraceLimit;
  Error.stackTraceLimit = depth;
  const error = new Error();
  Error.stackTraceLimit = limit;
  return error;
}

/** Innermost first. */
function framesOf({ stack = "" }: Stack): Frame[] {
  return [...stack.matchAll(/^\s*at (?:async )?(?:(.*?) \()?(.+:\d+):\d+\)?$/gm)]
    .map(([, title = "", place]) => ({
      name: /(\w+)\]?$/.exec(title)?.[1],
      place: place.startsWith("file://") ? decodeURI(place.slice(7)) : place,
    }))
    .filter(({ place }) => !place.startsWith("node:"));
}

/** As in `nn/mlp.ts:12`, and empty for a place outside the library. */
function inLibrary(place: string): string {
  if (!place.startsWith(libraryRoot)) return "";
  return /^(?:src|dist)\/([^/]+\/.*)/.exec(place.slice(libraryRoot.length))?.[1] ?? "";
}

/** A file in a method's folder other than the method itself. It counts as a layer does. */
const isMethodHelper = (place: string): boolean =>
  /^models\/[^/]+\/(?!index\.)/.test(inLibrary(place));

function isUserCode({ place }: Frame): boolean {
  const own = inLibrary(place);
  if (own) return own.startsWith("models/") && !isMethodHelper(place);
  return !place.includes("node_modules") && !place.startsWith(`${libraryRoot}bin/`);
}

const isInPart = ({ place }: Frame): boolean =>
  /^(nn|numerics|graph)\//.test(inLibrary(place)) || isMethodHelper(place);

/** The innermost `file:line` in a layer, loss or optimiser of the library. */
export const libraryLine = (stack: Stack): string | undefined =>
  framesOf(stack).find(isInPart)?.place;

/** Each `file:line` in the user's code or in a method, innermost first. */
export const userLines = (stack: Stack): string[] =>
  framesOf(stack)
    .filter(isUserCode)
    .map(({ place }) => place);

/** The innermost `file:line` in the user's code or in a method. */
export const userLine = (stack: Stack): string | undefined => userLines(stack)[0];

/** The library's frames within the user's innermost call. */
function withinCall(stack: Stack): Frame[] {
  const frames = framesOf(stack);
  const inner = frames.slice(0, Math.max(0, frames.findIndex(isUserCode)));
  return inner.filter(({ place }) => inLibrary(place));
}

/** The library's file that the user's innermost call went to, as in `nn/mlp.ts:12`. */
export const calledFile = (stack: Stack): string =>
  inLibrary(withinCall(stack).at(-1)?.place ?? "");

/** The name of the library's function that the user's code called. */
export const calledName = (stack: Stack): string | undefined => withinCall(stack).at(-1)?.name;

export interface RunningLayer {
  readonly layer: object;
  /** Where it was made. */
  readonly made: Stack;
}

/** The layers that are being applied now, outermost first. */
export const runningLayers: RunningLayer[] = [];

const isInLayerFile = ({ place }: Frame): boolean => inLibrary(place).startsWith("nn/layer.");

/** Elsewhere a message starts with the label of a tensor or the name of a setting, and keeps it. */
const namesItsErrors = (frame: Frame): boolean =>
  !inLibrary(frame.place).startsWith("graph/create-graph.") &&
  (isInPart(frame) || /^(dsl\/rows|train\/(readout|monte-carlo))\./.test(inLibrary(frame.place)));

/**
 * How a message about `subject` starts: with the part that the user called, or that made the layer
 * that the user called. A subject that is one of its inner functions is left out.
 */
export function blamed(stack: Stack, subject: string, isFunction: boolean): string {
  const frames = withinCall(stack);
  const depth = frames.filter((frame) => isInLayerFile(frame) && frame.name !== "layer").length;
  const makers = runningLayers
    .slice(runningLayers.length - depth)
    .map(({ made }) => withinCall(made).filter((frame) => !isInLayerFile(frame)));
  const last = frames.at(-1);
  const called = last && isInLayerFile(last) ? makers[0]?.at(-1) : last;
  if (!called?.name || !namesItsErrors(called)) return subject;
  const isInner = [...frames, ...makers.flat()].some(({ name }) => name === subject);
  return isFunction || isInner ? called.name : `${called.name}: ${subject}`;
}

/** The `file:line` that called into a file of the library, which is named as in `nn/dropout.`. */
export function callerOfFile(stack: Stack, file: string): string | undefined {
  const frames = framesOf(stack);
  return frames[frames.findIndex(({ place }) => inLibrary(place).startsWith(file)) + 1]?.place;
}
