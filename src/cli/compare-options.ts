/** Reads --set and --search for several methods, each by the types of its own options. */
import { type Entrant, naming, recipients } from "../compare/entrants.js";
import { described } from "../dsl/checks.js";
import { ArcgradError } from "../ir/errors.js";
import { type OptionValue, parseOption, resolveOptions } from "../train/options.js";

const COMMA_OUTSIDE_BRACKETS = /,(?![^[]*\])/;

function searchedValues({ defaults }: Entrant, option: string, text: string): OptionValue[] {
  const items = text.split(COMMA_OUTSIDE_BRACKETS).map((item) => item.trim());
  const isList = Array.isArray(resolveOptions(defaults)[option]);
  if (isList && !items.every((item) => item.startsWith("["))) {
    throw new ArcgradError(
      `Each value of ${option} is a list, so put it in brackets: --search "${option}=[1,2],[3,4]".`,
    );
  }
  return items.map((item) => parseOption(defaults, option, item));
}

/** Gives every name as METHOD.OPTION. Where that was typed, it wins over the plain OPTION. */
export function optionsOfEach(
  entrants: readonly Entrant[],
  flags: { readonly set?: readonly string[]; readonly search?: readonly string[] },
) {
  const given = (["set", "search"] as const).flatMap((flag) =>
    (flags[flag] ?? []).map((assignment) => {
      const [, key, text] = /^\s*([^=]*?)\s*=(.*)$/s.exec(assignment) ?? [];
      if (key) return { flag, key, text, ...recipients(entrants, key) };
      const form = flag === "set" ? "NAME=VALUE" : "NAME=A,B,C";
      throw new ArcgradError(`--${flag} needs ${form}, but got ${described(assignment)}.`);
    }),
  );
  const keys = given.map(({ key }) => key);
  const repeated = keys.find((key, k) => keys.indexOf(key) !== k);
  if (repeated) throw new ArcgradError(`${repeated} is given twice. Set it or search it, once.`);

  const options: Record<string, OptionValue> = {};
  const search: Record<string, OptionValue[]> = {};
  for (const { flag, text, option, having, isForOne } of given) {
    for (const entrant of having) {
      const key = `${entrant.name}.${option}`;
      if (!isForOne && keys.includes(key)) continue;
      naming(entrant, () => {
        if (flag === "set") options[key] = parseOption(entrant.defaults, option, text);
        else search[key] = searchedValues(entrant, option, text);
      });
    }
  }
  return { options, search };
}
