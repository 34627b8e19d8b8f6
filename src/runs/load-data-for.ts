import { resolve } from "node:path";
import type { LoadedData } from "../data/core/dataset.js";
import { asReadUnder } from "../data/kinds/kinds.js";
import { flagOf, type LoadOptions, NO_COLUMN, NODE_FILES } from "../data/reading/load-options.js";
import { loadData } from "../data/reading/load.js";
import { checkSource, type DataSource, type TypeFiles } from "../data/reading/typed/sources.js";
import { hashOf } from "../data/results/content-hash.js";
import { ArcgradError } from "../ir/errors.js";
import { changedParts, fingerprintOf } from "./fingerprint.js";
import type { SavedRun } from "./read-run.js";
import type { DataRecord, RunPlan } from "./record.js";

const NAMED_COLUMNS = ["sourceColumn", "targetColumn", "weightColumn", "idColumn"] as const;

/** The parts of a fingerprint that show whether it is the same graph or log. */
const STRUCTURE = ["edges", "interactions"];

const withNote = (data: LoadedData, note: string): LoadedData => ({
  ...data,
  notes: [...data.notes, note],
});

/** A source as a run stores it, with full paths. */
export const recordedSource = (source: DataSource): Pick<DataRecord, "path" | "relations"> =>
  typeof source === "string"
    ? { path: resolve(source) }
    : { relations: source.map((file) => ({ ...file, path: resolve(file.path) })) };

export function withFullPaths(options: LoadOptions): LoadOptions {
  const resolved = (files: TypeFiles): TypeFiles =>
    Object.fromEntries(NODE_FILES.map((role) => [role, files[role] && resolve(files[role])]));
  const types = Object.entries(options.types ?? {}).map(([name, own]) => [name, resolved(own)]);
  return {
    ...options,
    ...resolved(options),
    ...(options.types && { types: Object.fromEntries(types) }),
    ...(options.splitFiles && { splitFiles: options.splitFiles.map((path) => resolve(path)) }),
  };
}

/** Data that was read by today's rules, as those of the run's release would have read it. */
export const withRunFeatures = (run: RunPlan, data: LoadedData): LoadedData =>
  asReadUnder(run.data.featureSchema, data);

/**
 * Reads data as `loadData` does, and gives it the run's feature columns. Other data than the run's
 * own is read with the run's names for the columns of ids, ends and weights, if it has them.
 */
export async function loadDataFor(
  run: SavedRun,
  path: DataSource,
  options: LoadOptions = {},
): Promise<LoadedData> {
  checkSource(path);
  const trained = run.record.data;
  const isOfRelease1 = trained.loadOptions?.rules === "1.0" || trained.featureSchema?.version === 1;
  if (!isOfRelease1 || options.rules !== undefined) return loadAsRun(run, path, options);

  // The run's own graph, wherever it is now, is read as it was. Any other deserves today's rules.
  const earlier = await loadAsRun(run, path, { ...options, rules: "1.0" }).catch(unlessRefused);
  const changed = earlier && changedParts(trained, fingerprintOf(earlier));
  if (earlier && !changed?.some((part) => STRUCTURE.includes(part))) return earlier;
  return loadAsRun(run, path, options).catch((error: unknown) => {
    if (!earlier || !(error instanceof ArcgradError)) throw error;
    const doubt = `It was read as release 1.0 did, since today's rules refuse it: ${error.message}`;
    return { ...earlier, warnings: [...(earlier.warnings ?? []), doubt] };
  });
}

function unlessRefused(error: unknown): undefined {
  if (!(error instanceof ArcgradError)) throw error;
}

async function loadAsRun(run: SavedRun, path: DataSource, options: LoadOptions) {
  const { featureSchema, loadOptions = {}, path: trainedOn, relations } = run.record.data;
  const given = Object.fromEntries(
    Object.entries(options).filter(([, value]) => value !== undefined),
  );
  const load = (earlier: LoadOptions) => loadData(path, { ...earlier, ...given, featureSchema });
  if (hashOf(recordedSource(path)) === hashOf({ path: trainedOn, relations })) {
    return load(loadOptions);
  }

  const { directed, weightColumn, bipartite, relationColumn } = loadOptions;
  const always = {
    directed,
    bipartite,
    relationColumn,
    weightColumn: weightColumn === NO_COLUMN ? NO_COLUMN : undefined,
  };
  const named = NAMED_COLUMNS.filter((name) => loadOptions[name] && !options[name]);
  if (named.length === 0) return load(always);
  const flags = named.map((name) => `${flagOf(name)} ${loadOptions[name]}`).join(" ");
  try {
    const columns = Object.fromEntries(named.map((name) => [name, loadOptions[name]]));
    return withNote(await load({ ...always, ...columns }), `It was read with the run's ${flags}.`);
  } catch (error) {
    if (!(error instanceof ArcgradError)) throw error;
    return withNote(
      await load(always),
      `The run's ${flags} did not fit, so its columns were detected.`,
    );
  }
}
