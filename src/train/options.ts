/** A method's options: their defaults, and checking what users set. */
import { ArcgradError } from "../ir/errors.js";

/** An option that is one of a few words. The first is the default. */
export interface Choice<Word extends string = string> {
  readonly choices: readonly [Word, ...Word[]];
}

export const choice = <Word extends string>(...choices: [Word, ...Word[]]): Choice<Word> => ({
  choices,
});

export type OptionValue = number | boolean | string | readonly number[];
export type Defaults = Readonly<Record<string, OptionValue | Choice>>;

export type OptionsOf<D extends Defaults> = {
  readonly [Name in keyof D]: D[Name] extends Choice<infer Word>
    ? Word
    : D[Name] extends boolean
      ? boolean
      : D[Name];
};

export const isChoice = (value: OptionValue | Choice): value is Choice =>
  typeof value === "object" && "choices" in value;

function expectation(standard: OptionValue | Choice): string {
  if (isChoice(standard)) return `one of ${standard.choices.join(", ")}`;
  if (typeof standard === "object")
    return `a list of numbers, such as ${standard.join(",") || "1,2"}`;
  return { boolean: "true or false", number: "a number", string: "text" }[
    typeof standard as "string"
  ];
}

function suits(standard: OptionValue | Choice, value: unknown): boolean {
  if (isChoice(standard)) return standard.choices.some((word) => word === value);
  if (typeof standard === "object") return Array.isArray(value) && value.every(Number.isFinite);
  return typeof standard === "number" ? Number.isFinite(value) : typeof value === typeof standard;
}

function standardOf(defaults: Defaults, name: string): OptionValue | Choice {
  if (Object.hasOwn(defaults, name)) return defaults[name];
  const known = Object.keys(defaults).join(", ") || "none";
  throw new ArcgradError(`The method has no option "${name}". Its options are: ${known}.`);
}

function checked(defaults: Defaults, name: string, value: unknown, shown = JSON.stringify(value)) {
  const standard = standardOf(defaults, name);
  if (suits(standard, value)) return value as OptionValue;
  throw new ArcgradError(`The option ${name} must be ${expectation(standard)}, but is ${shown}.`);
}

export function resolveOptions<D extends Defaults>(
  defaults: D,
  overrides: Partial<OptionsOf<D>> = {},
): OptionsOf<D> {
  const options: Record<string, OptionValue> = {};
  for (const [name, standard] of Object.entries(defaults)) {
    options[name] = isChoice(standard) ? standard.choices[0] : standard;
  }
  for (const [name, value] of Object.entries(overrides)) {
    if (value !== undefined) options[name] = checked(defaults, name, value);
  }
  return options as OptionsOf<D>;
}

const parseNumber = (text: string): number => (text.trim() === "" ? NaN : Number(text));

/** Reads an option from text, as the type of its default asks. */
export function parseOption(defaults: Defaults, name: string, text: string): OptionValue {
  const standard = standardOf(defaults, name);
  let value: unknown = text;
  if (typeof standard === "number") value = parseNumber(text);
  if (typeof standard === "boolean" && /^(true|false)$/i.test(text)) value = /true/i.test(text);
  if (Array.isArray(standard)) {
    const items = text.trim().replace(/^\[(.*)\]$/, "$1");
    value = items.trim() === "" ? [] : items.split(",").map(parseNumber);
  }
  return checked(defaults, name, value, `"${text}"`);
}
