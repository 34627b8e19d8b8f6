/** Which options go to which method, and the one protocol by which all of them are scored. */
import type { LoadedData } from "../data/core/dataset.js";
import { described } from "../dsl/checks.js";
import { ArcgradError } from "../ir/errors.js";
import { taskNames } from "../train/context.js";
import { domainOf } from "../train/domains/domain-of.js";
import { formsOf, type Method, settableOptions } from "../train/method.js";
import { type Defaults, type OptionValue, resolveOptions } from "../train/options.js";
import type { TaskSettings } from "../train/tasks/settings.js";

export type Options = Readonly<Record<string, OptionValue>>;
export type Grid = Readonly<Record<string, readonly OptionValue[]>>;

export interface Entrant {
  readonly name: string;
  readonly method: Method;
  /** The form that takes the data, or else the first. */
  readonly form: Method;
  readonly defaults: Defaults;
}

export const entrantsOf = (
  methods: Readonly<Record<string, Method>>,
  data: LoadedData,
): Entrant[] =>
  Object.entries(methods).map(([name, method]) => {
    const form = formsOf(method).find(({ takes }) => takes === data.kind) ?? method;
    return { name, method, form, defaults: settableOptions(form) };
  });

/** `OPTION` goes to every method that has it, and `METHOD.OPTION` to that one. */
export function recipients(entrants: readonly Entrant[], key: string) {
  const [, owner, option] = /^(?:(.*)\.)?([^.]*)$/s.exec(key)!;
  const named = entrants.filter(({ name }) => owner === undefined || name === owner);
  if (named.length === 0) {
    const names = entrants.map(({ name }) => name).join(", ");
    throw new ArcgradError(`${described(key)} names no method here. These are compared: ${names}.`);
  }
  const having = named.filter(({ defaults }) => Object.hasOwn(defaults, option));
  if (having.length > 0) return { option, having, isForOne: owner !== undefined };
  const lists = named.map(
    ({ name, defaults }) => `${name} has ${Object.keys(defaults).join(", ")}`,
  );
  throw new ArcgradError(`No method has the option ${described(key)}: ${lists.join("; ")}.`);
}

export function naming<T>({ name }: Entrant, action: () => T): T {
  try {
    return action();
  } catch (error) {
    if (error instanceof ArcgradError) error.message = `${name}: ${error.message}`;
    throw error;
  }
}

/** The values that one method tries, a single one for a fixed option. `METHOD.OPTION` wins. */
export function gridOf(entrant: Entrant, all: readonly Entrant[], options: Options, search: Grid) {
  const fixed = Object.entries(options).filter(([, value]) => value !== undefined);
  const given = [
    ...fixed.map(([key, value]) => [key, [value]] as const),
    ...Object.entries(search),
  ];
  const [shared, own]: Record<string, readonly OptionValue[]>[] = [{}, {}];
  for (const [key, values] of given) {
    const { option, having, isForOne } = recipients(all, key);
    if (!having.includes(entrant)) continue;
    if (!Array.isArray(values) || values.length === 0) {
      throw new ArcgradError(`The search for ${key} needs a list of values, such as [1, 2].`);
    }
    const grid = isForOne ? own : shared;
    if (option in grid) throw new ArcgradError(`${key} is both set and searched. Choose one.`);
    for (const value of values) {
      naming(entrant, () => resolveOptions(entrant.defaults, { [option]: value }));
    }
    grid[option] = [...new Map(values.map((value) => [String(value), value])).values()];
  }
  return { ...shared, ...own };
}

/** Of the methods' default tasks, the one that most of them have. */
function commonTask(forms: readonly Method[], data: LoadedData) {
  const usual = forms
    .filter((form) => domainOf(form).canScore(data))
    .map((form) => domainOf(form).defaultTask?.(data) ?? form.tasks[0]);
  const [task] = taskNames
    .filter((name) => usual.includes(name))
    .map((name) => ({ name, count: forms.filter(({ tasks }) => tasks.includes(name)).length }))
    .sort((a, b) => b.count - a.count);
  return task?.name;
}

/** Decides what each method would otherwise decide for itself, so that their scores compare. */
export function commonSettings(
  entrants: readonly Entrant[],
  data: LoadedData,
  given: TaskSettings,
  isTuned: boolean,
): Pick<TaskSettings, "task" | "split" | "svm"> {
  const suited = entrants.map(({ form }) => form).filter(({ takes }) => takes === data.kind);
  const task = given.task ?? commonTask(suited, data);
  const forms = suited.filter(({ tasks }) => task && tasks.includes(task));
  const domain = forms.length > 0 ? domainOf(forms[0]) : undefined;
  return { task, ...domain?.commonProtocol?.(forms, data, { ...given, task }, isTuned) };
}
