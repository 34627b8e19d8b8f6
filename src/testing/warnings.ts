/** What a check has to say about a subject that passes. */
import { ArcgradError, BackendError } from "../ir/errors.js";
import { extremeTwinOf } from "./arbitraries/extremes.js";
import { isPast } from "./budget.js";
import { indented, type PropertyName } from "./report.js";
import { search, type SearchSettings } from "./search.js";
import type { Subject } from "./subject.js";
import type { Property } from "./trial.js";

/** The symmetries follow from a program's structure, so its values tell nothing new about them. */
const DEPEND_ON_VALUES: readonly PropertyName[] = ["finite", "gradients", "backends"];

/** Tries a property on half as many inputs again, with extreme values, and describes a violation. */
export async function tryExtremes(
  subject: Subject,
  name: PropertyName,
  property: Property,
  settings: SearchSettings,
): Promise<{ warning?: string; cutShort?: string }> {
  const inputs = extremeTwinOf(subject.inputs);
  if (!inputs || settings.replay || !DEPEND_ON_VALUES.includes(name)) return {};
  if (isPast(settings.deadlines.own)) return { cutShort: "it was not tried on extreme values" };
  const title = `${name}${subject.form ? ` on ${subject.form}` : ""}`;
  try {
    const runs = Math.ceil(settings.runs / 2);
    const onInput: SearchSettings["onInput"] = ({ stage, ...place }) =>
      settings.onInput({ ...place, stage: stage === "ordinary" ? "extreme" : stage });
    const found = await search({ ...subject, inputs }, property, { ...settings, runs, onInput });
    const { message, input } = found;
    const cutShort = found.cutShort && `with extreme values ${found.cutShort}`;
    if (input === undefined) return { cutShort };
    const details = indented(`${message}\nThe smallest input: ${input}`);
    const warning = `${title} holds for ordinary values, but not for extreme ones:\n${details}`;
    return { warning, cutShort };
  } catch (error) {
    if (error instanceof BackendError) {
      return { warning: `${title} could not be checked on extreme values: ${error.message}` };
    }
    // The subject refused them all by name, which is a sound answer to them.
    if (error instanceof ArcgradError) return {};
    throw error;
  }
}

/**
 * Collects the warnings that every input draws, since the others are about one generated input, and
 * the mistakes in the program, which is the same for all.
 */
export function withOwnWarnings(subject: Subject): Subject & { warnings(): readonly string[] } {
  let common: readonly string[] | undefined;
  let mistakes: readonly string[] | undefined;
  const build: Subject["build"] = async (input, seed) => {
    const trial = await subject.build(input, seed);
    const { warnings = [] } = trial;
    common = common?.filter((warning) => warnings.includes(warning)) ?? warnings;
    mistakes ??= trial.mistakes?.();
    return trial;
  };
  return { ...subject, build, warnings: () => [...(common ?? []), ...(mistakes ?? [])] };
}
