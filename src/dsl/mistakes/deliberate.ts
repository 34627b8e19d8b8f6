import { fail } from "../../ir/origin.js";
import { listed } from "../../ir/quote.js";
import { described } from "../checks.js";
import { Key } from "../random.js";
import { Tensor } from "../tensor.js";
import { walk } from "../tree.js";
import { mark, type Mistake, MISTAKES } from "./marks.js";
import { note } from "./notebook.js";

/**
 * Gives `value` back, and silences one kind of warning about it: about a tensor and all that it is
 * computed from, a key and those made from it, a layer, or an object of options.
 */
export function deliberate<T extends object>(mistake: Mistake, value: T): T {
  if (!MISTAKES.includes(mistake)) {
    fail("deliberate", `${described(mistake)} is none of: ${listed(MISTAKES)}`);
  }
  if (Object(value) !== value) {
    fail("deliberate", `expected a tensor, a key, a layer or options, but got ${described(value)}`);
  }
  const parts = [...walk(value)];
  // A key holds bare nodes, which lead on to constants that every program shares.
  const keys = parts.filter(([part]) => part instanceof Key).map(([, path]) => path && `${path}.`);
  for (const [part, path] of parts) {
    if (!(part instanceof Key) && keys.some((key) => path.startsWith(key))) continue;
    if (part instanceof Tensor) {
      mark(mistake, part.node.origin);
      note("marked", part.node);
    } else mark(mistake, part instanceof Key ? part.identity.origin : part);
  }
  return value;
}
