import { fail } from "../ir/origin.js";
import { described } from "./checks.js";

/**
 * Applies `body` to a state `count` times. The loop is unrolled, so it can be differentiated, and
 * the turns share their kernels unless `turn` enters the arithmetic.
 */
export function repeat<State>(
  count: number,
  state: State,
  body: (state: State, turn: number) => State,
): State {
  if (!Number.isInteger(count) || count < 0) {
    fail("repeat", `the count must be a whole number, 0 or more, but is ${described(count)}`);
  }
  let current = state;
  for (let turn = 0; turn < count; turn++) current = body(current, turn);
  return current;
}
