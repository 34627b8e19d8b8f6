/** A method's options: their defaults, and checking what users set. */
import type { LoadedData } from "../data/core/dataset.js";
import { type Bounds, boundsText, described, isWithin } from "../dsl/checks.js";
import { rememberMethodOptions, warnUnknown } from "../dsl/mistakes/unknown-options.js";
import { ArcgradError } from "../ir/errors.js";

/** An option that is one of a few words. The first is the default. */
export interface Choice<Word extends string = string> {
  readonly choices: readonly [Word, ...Word[]];
  /** @internal The word that "auto" stands for on this data. It goes wherever the option goes. */
  settle?(data: LoadedData): Word;
  /** @internal The option's entry in the trait `earlier` of every method that has it. */
  readonly earlier?: Word;
}

/** A default that is one of these words: the first, unless another is set. */
export const choice = <Word extends string>(...choices: [Word, ...Word[]]): Choice<Word> => ({
  choices,
});

/** An option whose number, or each of whose numbers, has bounds. */
export interface Bounded<Value extends number | readonly number[] = number | readonly number[]> {
  readonly value: Value;
  readonly bounds: Bounds;
}

/** A default with its bounds, as in `dropout: within(0.5, { from: 0, below: 1 })`. */
export function within(value: number, bounds: Bounds): Bounded<number>;
/** A default list with bounds for each of its numbers. */
export function within(value: readonly number[], bounds: Bounds): Bounded<readonly number[]>;
export function within(value: Bounded["value"], bounds: Bounds): Bounded {
  warnUnknown("within", bounds, ["from", "above", "to", "below", "whole"]);
  return { value, bounds };
}

/** A default that is a share or a probability: from 0 to 1. */
export const fraction = (value: number): Bounded<number> => within(value, { from: 0, to: 1 });

/** A default above 0, such as a rate or a temperature. */
export const positive = (value: number): Bounded<number> => within(value, { above: 0 });

/** A default that counts something: a whole number, `from` or more. */
export const whole = (value: number, from = 1): Bounded<number> =>
  within(value, { from, whole: true });

export type OptionValue = number | boolean | string | readonly number[];
type Standard = OptionValue | Choice | Bounded;
export type Defaults = Readonly<Record<string, Standard>>;

/** The values of the options whose defaults are `D`, as a method's function gets them. */
export type OptionsOf<D extends Defaults> = {
  readonly [Name in keyof D]: D[Name] extends Choice<infer Word>
    ? Word
    : D[Name] extends Bounded<infer Value>
      ? Value
      : D[Name] extends boolean
        ? boolean
        : D[Name];
};

export const isChoice = (value: Standard): value is Choice =>
  typeof value === "object" && "choices" in value;

const isBounded = (value: Standard): value is Bounded =>
  typeof value === "object" && "bounds" in value;

function valueOf(standard: Standard): OptionValue {
  if (isChoice(standard)) return standard.choices[0];
  return isBounded(standard) ? standard.value : standard;
}

function expectation(standard: Standard): string {
  if (isBounded(standard)) {
    const each = boundsText(standard.bounds);
    return typeof standard.value === "number" ? each : `a list of which each is ${each}`;
  }
  if (isChoice(standard)) return `one of ${standard.choices.join(", ")}`;
  if (typeof standard === "object")
    return `a list of numbers, such as ${standard.join(",") || "1,2"}`;
  return { boolean: "true or false", number: "a number", string: "text" }[
    typeof standard as "string"
  ];
}

function suits(standard: Standard, value: unknown): boolean {
  if (isBounded(standard)) {
    const numbers = [value].flat() as number[];
    return suits(standard.value, value) && numbers.every((each) => isWithin(each, standard.bounds));
  }
  if (isChoice(standard)) return standard.choices.some((word) => word === value);
  if (typeof standard === "object") return Array.isArray(value) && value.every(Number.isFinite);
  return typeof standard === "number" ? Number.isFinite(value) : typeof value === typeof standard;
}

function standardOf(defaults: Defaults, name: string): Standard {
  if (Object.hasOwn(defaults, name)) return defaults[name];
  const known = Object.keys(defaults).join(", ") || "none";
  throw new ArcgradError(`The method has no option ${described(name)}. Its options are: ${known}.`);
}

const LONGEST_QUOTED_LIST = 12;

function shown(value: unknown): string {
  const isShortList = Array.isArray(value) && value.length <= LONGEST_QUOTED_LIST;
  return isShortList ? `[${value.map(described).join(",")}]` : described(value);
}

function checked(defaults: Defaults, name: string, value: unknown, given = value) {
  const standard = standardOf(defaults, name);
  if (suits(standard, value)) return value as OptionValue;
  const expected = expectation(standard);
  throw new ArcgradError(`The option ${name} must be ${expected}, but is ${shown(given)}.`);
}

/** The trait `earlier` of a method with these defaults: theirs, and then its own. */
export function earlierOptions<D extends Defaults>(defaults: D, own: object = {}) {
  const brought = Object.entries(defaults).flatMap(([name, standard]) =>
    isChoice(standard) && standard.earlier ? [[name, standard.earlier]] : [],
  );
  return { ...Object.fromEntries(brought), ...own } as Partial<OptionsOf<D>>;
}

export function resolveOptions<D extends Defaults>(
  defaults: D,
  overrides: Partial<OptionsOf<D>> = {},
): OptionsOf<D> {
  const options: Record<string, OptionValue> = {};
  for (const [name, standard] of Object.entries(defaults)) {
    options[name] = valueOf(standard);
  }
  for (const [name, value] of Object.entries(overrides)) {
    if (value !== undefined) options[name] = checked(defaults, name, value);
  }
  rememberMethodOptions(options);
  return options as OptionsOf<D>;
}

const parseNumber = (text: string): number => (text.trim() === "" ? NaN : Number(text));

/** Reads an option from text, as the type of its default asks. */
export function parseOption(defaults: Defaults, name: string, text: string): OptionValue {
  const standard = valueOf(standardOf(defaults, name));
  let value: unknown = text;
  if (typeof standard === "number") value = parseNumber(text);
  if (typeof standard === "boolean" && /^(true|false)$/i.test(text)) value = /true/i.test(text);
  if (Array.isArray(standard)) {
    const items = text.trim().replace(/^\[(.*)\]$/, "$1");
    value = items.trim() === "" ? [] : items.split(",").map(parseNumber);
  }
  return checked(defaults, name, value, text);
}
