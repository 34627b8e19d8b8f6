/** The options of a saved run, for a method that may have gained some since. */
import { formsOf, type Method, settableOptions } from "../train/method.js";
import { isChoice, resolveOptions } from "../train/options.js";
import type { RunPlan } from "./record.js";

type Options = RunPlan["options"];

export const formOfRun = (method: Method, { data }: RunPlan): Method | undefined =>
  formsOf(method).find(({ takes }) => takes === data.kind);

/** Those that the run records, and for each later one the value that the run in effect had. */
export function optionsInEffect(method: Method, run: RunPlan): Options {
  const form = formOfRun(method, run);
  const later = form && (resolveOptions(form.defaults, form.earlier) as Options);
  return { ...later, ...run.options };
}

/** What was given wins, so that a conflict shows. What is left to the method was chosen by the run. */
export function optionsToResume(method: Method, run: RunPlan, given: object = {}): Options {
  const form = formOfRun(method, run);
  if (!form) return given as Options;
  const defaults = settableOptions(form);
  const isSettled = (name: string): boolean => {
    const standard = defaults[name];
    return (
      standard !== undefined && Boolean(form.settle ?? (isChoice(standard) && standard.settle))
    );
  };
  const kept = Object.entries(optionsInEffect(method, run)).filter(([name]) => name in defaults);
  const set = Object.entries(given).filter(
    ([name, value]) => value !== undefined && !(value === "auto" && isSettled(name)),
  );
  return Object.fromEntries([...kept, ...set]) as Options;
}
