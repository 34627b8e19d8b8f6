/**
 * A layer is a function that carries its parts as properties. Their paths name the parameters, in
 * checkpoints and for choosing starting values.
 */
export function layer<Parts extends object, Apply extends (...args: never[]) => unknown>(
  parts: Parts,
  apply: Apply,
): Apply & Readonly<Parts> {
  // Defined rather than assigned, so that a part may be called `name` or `length`.
  return Object.defineProperties(apply, Object.getOwnPropertyDescriptors(parts)) as Apply & Parts;
}
