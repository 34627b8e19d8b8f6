import { HostRandom } from "../data/core/host-random.js";
import { requireKnown, requireWithin } from "../dsl/checks.js";
import { hostKMeans } from "../eval/host-k-means.js";
import { positionOfLargest } from "../eval/metrics.js";
import type { DenseMatrix } from "../graph/graph-data.js";
import { ArcgradError } from "../ir/errors.js";
import type { SavedRun } from "../runs/read-run.js";
import { counting } from "../train/tasks/batches.js";
import { type Answer, ANSWER_SETTINGS, type AnswerSettings, lazyRows } from "./answer.js";
import { subjectOf } from "./subject.js";
import { innerProduct, pickRows, scaleToUnitRows } from "./vectors.js";

/** What `cluster` takes. */
export interface ClusterSettings extends AnswerSettings {
  /** How many clusters. Default: the count with the best silhouette. */
  readonly count?: number;
}

const COUNTS = [2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 14, 16, 20, 25, 32, 40, 50];
/** The rows that counts are tried on, and those that the centres are fitted to. */
const [TRIED_ROWS, FITTED_ROWS] = [1500, 20_000];
const ROWS_PER_CENTRE = 20;
/** Restarts of k-means stop at about this many multiplications an iteration, and at 10. */
const [TRIED_WORK, FITTED_WORK] = [5e6, 1e8];
const WEAK_SILHOUETTE = 0.1;

function kMeansWithin(work: number, rows: DenseMatrix, count: number, iterations: number) {
  const restarts = Math.min(Math.ceil(work / (rows.values.length * count)), 10);
  return hostKMeans(rows, count, { restarts, iterations });
}

/**
 * The mean silhouette (Rousseeuw 1987) of unit rows by cosine distance. The mean distance to a
 * cluster is then 1 minus the inner product with its centre, so no pair of rows is visited.
 */
function silhouetteOf(rows: DenseMatrix, assignment: Int32Array, centres: DenseMatrix): number {
  const { columns, values } = rows;
  const sizes = new Float64Array(centres.rows);
  for (const own of assignment) sizes[own]++;
  const total = assignment.reduce((sum, own, row) => {
    if (sizes[own] < 2) return sum;
    const distances = sizes.map(
      (_, k) => 1 - innerProduct(values, row, centres.values, k, columns),
    );
    const within = (Math.max(distances[own], 0) * sizes[own]) / (sizes[own] - 1);
    const beyond = Math.max(Math.min(...distances.with(own, Infinity)), 0);
    return sum + (beyond - within) / Math.max(within, beyond, 1e-6);
  }, 0);
  return total / assignment.length;
}

function chooseCount(rows: DenseMatrix, all: number, { onProgress }: ClusterSettings) {
  // Tiny clusters are tight without meaning much.
  const counts = COUNTS.filter((count) => count === 2 || count <= 1.5 * Math.sqrt(all));
  const scores = Float64Array.from(counts, (count, k) => {
    onProgress?.("trying counts", k, counts.length);
    const { assignment, centres } = kMeansWithin(TRIED_WORK, rows, count, 15);
    return silhouetteOf(rows, assignment, centres);
  });
  const best = positionOfLargest(scores);
  return { count: counts[best], score: scores[best], most: counts.at(-1)! };
}

function nearestCentres(rows: DenseMatrix, centres: DenseMatrix, { onProgress }: ClusterSettings) {
  const { columns, values } = centres;
  const halves = new Float64Array(centres.rows).map(
    (_, k) => innerProduct(values, k, values, k, columns) / 2,
  );
  return counting(rows.rows).map((row) => {
    onProgress?.("assigning", row + 1, rows.rows);
    return positionOfLargest(
      halves.map((half, k) => innerProduct(rows.values, row, values, k, columns) - half),
    );
  });
}

/** Groups the nodes, or graphs, by k-means. Cluster 0 is the largest. `run` may be a folder. */
export async function cluster(
  run: SavedRun | string,
  settings: ClusterSettings = {},
): Promise<Answer<{ id: string; cluster: number }> & { readonly count: number }> {
  requireKnown("cluster", settings, [...ANSWER_SETTINGS, "count"]);
  requireWithin("cluster", { count: settings.count ?? 1 }, { from: 1, whole: true });
  const { ids, matrix, notes, warnings } = await subjectOf(run, settings);
  let count = settings.count ?? 2;
  if (count > ids.length) {
    throw new ArcgradError(`${ids.length} rows cannot form ${count} clusters. Lower --count.`);
  }
  scaleToUnitRows(matrix);
  const order = new HostRandom(0).permutation(ids.length);
  const sample = (most: number) =>
    ids.length > most ? pickRows(matrix, order.subarray(0, most)) : matrix;
  if (settings.count === undefined) {
    const chosen = chooseCount(sample(TRIED_ROWS), ids.length, settings);
    count = chosen.count;
    notes.push(
      `Of the counts from 2 to ${chosen.most}, ${count} has the best silhouette: ` +
        `${chosen.score.toFixed(2)}, where 1 means far apart. --count sets another.`,
    );
    if (count === chosen.most)
      notes.push("That is the largest count tried, so more may fit better.");
    if (chosen.score < WEAK_SILHOUETTE)
      warnings.push("The embeddings form no clear groups, so the clusters are rather arbitrary.");
  }

  const fitted = sample(Math.max(FITTED_ROWS, ROWS_PER_CENTRE * count));
  const { assignment: own, centres } = kMeansWithin(FITTED_WORK, fitted, count, 30);
  const assignment = fitted === matrix ? own : nearestCentres(matrix, centres, settings);
  const sizes = new Int32Array(count);
  for (const each of assignment) sizes[each]++;
  const bySize = counting(count).sort((a, b) => sizes[b] - sizes[a] || a - b);
  const numbers = counting(count).sort((a, b) => bySize[a] - bySize[b]);
  notes.push(`The clusters have from ${sizes[bySize[count - 1]]} to ${sizes[bySize[0]]} members.`);
  const rows = lazyRows(ids.length, (row) => ({ id: ids[row], cluster: numbers[assignment[row]] }));
  return { count, rows, notes, warnings };
}
