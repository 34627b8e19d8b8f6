/** Why the embeddings that a saved run gives to some data may not mean what their reader thinks. */
import { createReadStream, existsSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import type { LoadedData } from "../data/core/dataset.js";
import type { FeatureSchema } from "../data/features/feature-schema.js";
import { quote } from "../data/files/file-error.js";
import { kindOf } from "../data/kinds/kinds.js";
import type { Pretrained } from "../data/reading/load-pretrained.js";
import { hashOf } from "../data/results/content-hash.js";
import { textCell } from "../data/results/embeddings-csv.js";
import { collapseWarnings } from "../train/warnings/outcome.js";
import type { Embeddings } from "./embedding-files.js";
import { fingerprintOf, isSameData } from "./fingerprint.js";
import type { SavedRun } from "./read-run.js";
import { RESULT_FILES } from "./result-files.js";

/** A graph that grows keeps its positions while most of its nodes are the old ones. */
const MOST_NEW_IDS = 0.5;
/** A column that had gaps in training has about as many in other data. */
const MOST_GAP_GROWTH = 1.5;

const recipeOf = (
  { stored, columns, structural, types, edges }: FeatureSchema,
  withEdges = false,
): string =>
  hashOf({
    stored,
    columns,
    structural,
    types: types?.nodes,
    edges: withEdges ? edges : undefined,
  });

function featureWarnings({ record }: SavedRun, data: LoadedData): string[] {
  const [{ name }, trained] = [data, record.data];
  const { featureSchema, categoryGaps = {} } = kindOf(data).features?.(data) ?? {};
  if (!trained.featureSchema || !featureSchema) return [];
  const { readsEdgeFeatures: withEdges } = trained;
  if (recipeOf(trained.featureSchema, withEdges) !== recipeOf(featureSchema, withEdges)) {
    return [
      `The features of ${name} have other columns, scales or categories than the run was trained on. ` +
        "Read it with loadDataFor(run, path).",
    ];
  }
  const before = new Map(Object.entries(trained.categoryGaps ?? {}));
  const grown = Object.entries(categoryGaps)
    .filter(([column, share]) => share > MOST_GAP_GROWTH * (before.get(column) ?? 0))
    .map(
      ([column, share]) =>
        `${quote(column)} (${Number((100 * share).toPrecision(2))}% of the rows)`,
    );
  if (grown.length === 0 || isSameData(trained, data)) return [];
  return [
    `${name} has categories that training never saw, or lacks them, in ${grown.join(", ")}. ` +
      "The model sees no category there. Check the spelling, or train on data that has them.",
  ];
}

async function countKnown(csv: string, ids: readonly string[]): Promise<number> {
  const cells = new Set(ids.map(textCell));
  let known = 0;
  for await (const line of createInterface({ input: createReadStream(csv) })) {
    if (cells.has(line.slice(0, line.lastIndexOf('"') + 1))) known++;
  }
  return known;
}

/** A position is made from the ids of the nodes around, so new ids give unrelated ones. */
async function idWarnings({ folder, record }: SavedRun, data: LoadedData): Promise<string[]> {
  const csv = join(folder, RESULT_FILES.csv);
  const hasPositions = record.data.featureSchema?.structural === "degree-and-position";
  const own = hasPositions && kindOf(data).positionIds?.(data);
  if (!own || !existsSync(csv)) return [];
  const { ids, areStored } = own;
  if (areStored && fingerprintOf(data).parts.ids === record.data.parts.ids) return [];
  const unseen = ids.length - (await countKnown(csv, ids));
  if (unseen <= MOST_NEW_IDS * ids.length) return [];
  return [
    `${unseen} of the ${ids.length} ids of ${data.name} were never seen in training. Structural ` +
      "features follow the ids, so these embeddings compare with each other, but not with the " +
      "run's. Check that the ids are spelt alike, or train on both graphs together.",
  ];
}

export async function embeddingWarnings(
  run: SavedRun,
  data: LoadedData,
  { embedding, warnings = [] }: Embeddings,
  moved?: Pretrained,
): Promise<string[]> {
  const { snapshot, losses, record } = run;
  const unfinished = `The run is unfinished, so these are the weights of step ${losses.length}.`;
  const isSwapped = moved && hashOf(moved.tensors) !== record.pretrained?.sha256;
  return [
    ...(data.warnings ?? []),
    ...(snapshot.isComplete ? [] : [unfinished]),
    ...(isSwapped ? [`${moved.name} holds other weights than the run started from.`] : []),
    ...featureWarnings(run, data),
    ...warnings,
    ...(snapshot.nodeIds ? [] : await idWarnings(run, data)),
    ...collapseWarnings(embedding),
  ];
}
