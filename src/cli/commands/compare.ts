import { existsSync, mkdirSync } from "node:fs";
import { join } from "node:path";
import { compare } from "../../compare/compare.js";
import { comparisonCsv, comparisonPage } from "../../compare/comparison-files.js";
import { barScale, cellsOf, choicesOf, type Comparison } from "../../compare/comparison.js";
import { headingOf } from "../../compare/comparison.js";
import { entrantsOf } from "../../compare/entrants.js";
import { fileError } from "../../data/files/file-error.js";
import { kindOf } from "../../data/kinds/kinds.js";
import { ArcgradError } from "../../ir/errors.js";
import { loadMethod, type NamedMethod } from "../../lookup/load-method.js";
import { writeAtomically, writing } from "../../runs/write-file.js";
import { optionsOfEach } from "../compare-options.js";
import type { MethodFlags } from "../flags.js";
import { datasetFor, settingsFor } from "../inputs.js";
import { printResult, printWarnings, table, tell } from "../output.js";
import { progressBar } from "../progress.js";

export interface CompareFlags extends MethodFlags {
  readonly seeds: number;
  readonly structure: boolean;
  readonly search?: readonly string[];
  readonly budget?: number;
  readonly out?: string;
  readonly overwrite?: boolean;
}

const FILES = { "comparison.html": comparisonPage, "comparison.csv": comparisonCsv };
const BAR_CELLS = 24;
const EIGHTHS = ["", ..."▏▎▍▌▋▊▉"];

function checkOut({ out, overwrite }: CompareFlags): void {
  if (out === undefined) {
    if (overwrite) throw new ArcgradError("--overwrite is about files. Add --out FOLDER.");
    return;
  }
  const paths = Object.keys(FILES).map((name) => join(out, name));
  const taken = !overwrite && paths.find(existsSync);
  if (taken)
    throw fileError(taken, "it exists already", "Add --overwrite, or choose another --out");
}

/** Files of one name go by their paths. */
async function loadMethods(given: readonly string[]) {
  const sources = [...new Set(given)];
  const loaded: NamedMethod[] = [];
  for (const source of sources) loaded.push(await loadMethod(source));
  const isShared = (name: string) => loaded.filter((other) => other.name === name).length > 1;
  return Object.fromEntries(
    loaded.map(({ name, method }, k) => [isShared(name) ? sources[k] : name, method]),
  );
}

function describe(comparison: Comparison): string {
  const share = barScale(comparison);
  const bars = comparison.results.map(({ mean = 0 }) => {
    const eighths = Math.round(8 * BAR_CELLS * share(mean));
    return "█".repeat(eighths >> 3) + EIGHTHS[eighths % 8];
  });
  const rows = cellsOf(comparison).map((row, k) => [...row, bars[k - 1] ?? ""]);
  return [headingOf(comparison), table(rows, [1, 2, 3, 4]), ...choicesOf(comparison)].join("\n");
}

export async function compareCommand(names: readonly string[], flags: CompareFlags): Promise<void> {
  checkOut(flags);
  const { seeds, structure, budget, out } = flags;
  const methods = await loadMethods(names);
  const data = await datasetFor(flags, Object.values(methods)[0]);
  const entrants = entrantsOf(methods, data);
  const { options, search } = optionsOfEach(entrants, flags);
  // --batch-size is an option where a method has that, and else asks for sampling.
  const suited = entrants.filter(({ form }) => form.takes === data.kind);
  const { form } =
    suited.find(({ defaults }) => "batchSize" in defaults) ?? suited[0] ?? entrants[0];
  const shared = await settingsFor(form, { ...flags, set: [] });
  if (out !== undefined) writing(out, () => mkdirSync(out, { recursive: true }));
  tell(`${data.name}: ${kindOf(data).summary(data)}`);
  for (const note of data.notes) tell(`  ${note}`);

  let bar: ReturnType<typeof progressBar> | undefined;
  const comparison = await compare(methods, data, {
    ...shared,
    options: Object.assign({}, shared.options, options),
    search,
    seeds,
    structure,
    budget,
    onRun(title) {
      bar?.stop();
      tell(title);
      bar = progressBar("");
    },
    onStep: (progress) => bar?.update(progress),
  }).finally(() => bar?.stop());

  printResult(flags.json, { ...comparison, out }, () => describe(comparison));
  if (out !== undefined) {
    for (const [name, make] of Object.entries(FILES))
      writeAtomically(join(out, name), make(comparison));
    tell(`Saved ${Object.keys(FILES).join(" and ")} in ${out}.`);
  }
  printWarnings(comparison.warnings);
}
