import { note } from "../dsl/mistakes/notebook.js";
import { runningLayers, stackHere } from "../ir/frames.js";

/** Frames enough to reach the user's call from the innermost layer of a part. */
const STACK_DEPTH = 24;

/**
 * A layer is a function that carries its parts as properties. Their paths name the parameters, in
 * checkpoints and for choosing starting values.
 */
export function layer<Parts extends object, Apply extends (...args: never[]) => unknown>(
  parts: Parts,
  apply: Apply,
): Apply & Readonly<Parts> {
  // A function of its own, because `apply` may be shared or be a layer itself.
  const call = (...args: never[]): unknown => {
    runningLayers.push(running);
    try {
      const result = apply(...args);
      note("calls", { layer: call, args, result });
      return result;
    } finally {
      runningLayers.pop();
    }
  };
  const running = { layer: call, made: stackHere(STACK_DEPTH) };
  // Defined rather than assigned, so that a part may be called `name` or `length`.
  const properties = Object.getOwnPropertyDescriptors({ ...apply, ...parts });
  return Object.defineProperties(call, properties) as Apply & Parts;
}
