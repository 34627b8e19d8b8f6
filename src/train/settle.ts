/** The options that a method chooses by the data. */
import type { LoadedData } from "../data/core/dataset.js";
import { type Method, type Settled, settableOptions } from "./method.js";
import { isChoice, resolveOptions } from "./options.js";

const AUTO = "auto";

/** The options that were given, and those that the form chooses for `data`. */
export function settleOptions(
  form: Method,
  data: LoadedData,
  given: Settled["options"] = {},
): Settled {
  const defaults = settableOptions(form);
  resolveOptions(defaults, given);
  const set = Object.entries(given).filter(([, value]) => value !== undefined);
  const fixed = Object.fromEntries(set.filter(([, value]) => value !== AUTO));
  const { options: chosen, note } = form.settle?.(data, fixed) ?? {};
  const options = { ...Object.fromEntries(set), ...chosen, ...fixed };
  for (const [name, value] of Object.entries(resolveOptions(defaults, options))) {
    const standard = defaults[name];
    if (value === AUTO && isChoice(standard) && standard.settle)
      options[name] = standard.settle(data);
  }
  return { options, note };
}
