/** Members of a user's method that nothing reads. A file runs with no type check to find them. */
import { described, namesOf } from "../../dsl/checks.js";
import { emitWarning } from "../../dsl/mistakes/unknown-options.js";
import { OF_PHASE } from "../check-model.js";
import { domainOf } from "../domains/domain-of.js";
import type { Method } from "../method.js";
import { type AnyModel, type Driver, type Phase, phasesOf } from "../model.js";

const OF_METHOD = ["defaults", "takes", "tasks", "otherwise", "domain", "build"];
const OF_LOSS = ["loss", "optimizer", "parameters"];
const OF_DRIVER: readonly string[] = namesOf<Driver>()([
  "beforeStep",
  "afterStep",
  "afterPhase",
  "save",
  "restore",
]);

const membersOf = (holder: object): [string, unknown][] =>
  Object.entries(holder).filter(([, value]) => value !== undefined);

const givenNames = (holder: object): string[] => membersOf(holder).map(([name]) => name);

/** Every kind of method, and every wrapper, keeps its traits as members. */
export function traitMistakes(form: Method): string[] {
  const known = domainOf(form).traits;
  const traits = givenNames(form)
    .filter((name) => !OF_METHOD.includes(name) && !known.includes(name))
    .map((name) => `The trait ${described(name)} is ignored. Use one of: ${known.join(", ")}.`);
  const earlier = givenNames(form.earlier ?? {})
    .filter((name) => !Object.hasOwn(form.defaults, name))
    .map((name) => `${described(name)} in the trait earlier is ignored: it is not an option.`);
  return [...traits, ...earlier];
}

/** A wrapper spreads a model and lists it as a phase too, so that its members stand in both places. */
function besidePhases(model: AnyModel): string[] {
  if (!("phases" in model)) return [];
  const listed = model.phases.flatMap(membersOf);
  return membersOf(model)
    .filter(([name]) => OF_PHASE.includes(name))
    .filter(([name, value]) => !listed.some(([own, same]) => own === name && same === value))
    .map(([name]) => `\`${name}\` beside \`phases\` is ignored. Move it into a phase.`);
}

function withinPhase(phase: Phase<unknown>, model: AnyModel): string[] {
  const names = givenNames(phase);
  const besideStep = names
    .filter((name) => "step" in phase && OF_LOSS.includes(name))
    .map((name) => `\`${name}\` beside \`step\` is ignored. Give it to minimize() in the step.`);
  const watch: unknown = phase.stopping?.watch;
  const words =
    typeof watch === "string" && watch !== "validation" && watch !== "loss" ? [watch] : [];
  const ofWatch = words.map(
    (word) =>
      `Early stopping knows no ${described(word)}, so it watches the loss. Try "validation".`,
  );
  if ("modules" in phase) return [...besideStep, ...ofWatch];
  const misplaced = membersOf(phase)
    .filter(([name, value]) => !OF_PHASE.includes(name) && Reflect.get(model, name) !== value)
    .map(([name]) => `\`${name}\` in a phase is ignored. Move it beside \`phases\`.`);
  return [...besideStep, ...ofWatch, ...misplaced];
}

export const modelMistakes = (model: AnyModel): string[] => [
  ...besidePhases(model),
  ...phasesOf(model).flatMap((phase) => withinPhase(phase, model)),
];

/** A driver may have members for its own use, so only those that are named like a hook count. */
export const driverMistakes = (driver: object): string[] =>
  givenNames(driver)
    .filter((name) => /^(before|after|on[A-Z_])/.test(name) && !OF_DRIVER.includes(name))
    .map((name) => `A driver's ${described(name)} is never called. Use: ${OF_DRIVER.join(", ")}.`);

const announced = new WeakMap<Method, Set<string>>();

/** Reaches a programmer who never reads `warnings`, once for each method. */
export function announce(form: Method, mistakes: readonly string[]): void {
  const said = announced.get(form) ?? new Set();
  announced.set(form, said);
  for (const mistake of mistakes) {
    if (said.has(mistake)) continue;
    said.add(mistake);
    emitWarning(mistake);
  }
}
