import { described } from "../dsl/checks.js";
import { HostRandom } from "../data/core/host-random.js";
import type { DenseMatrix } from "../graph/graph-data.js";
import { ArcgradError } from "../ir/errors.js";
import { seedCentres, squaredDistance } from "../numerics/k-means-seeds.js";
import { multiplyByTransposed } from "./classifiers/host-product.js";
import { dot } from "./classifiers/lbfgs.js";
import { checkEmbeddings } from "./classifiers/probe.js";

/** What k-means found. */
export interface Clusters {
  /** The cluster of each row. None is empty. */
  readonly assignment: Int32Array;
  readonly centres: DenseMatrix;
  /** The sum of the squared distances from the rows to their centres. */
  readonly inertia: number;
}

/** Lloyd's iteration from k-means++ seeds. Of several restarts, that of least inertia is kept. */
export function hostKMeans(
  matrix: DenseMatrix,
  clusters: number,
  { seed = 0, restarts = 1, iterations = 100 } = {},
): Clusters {
  checkEmbeddings(matrix);
  const { rows, columns } = matrix;
  if (!Number.isInteger(clusters) || clusters < 1 || clusters > rows) {
    throw new ArcgradError(
      `${rows} rows cannot form ${described(clusters)} clusters. Ask for 1 to ${rows}.`,
    );
  }
  const points = Float64Array.from(matrix.values);
  const random = new HostRandom(seed);
  const attempt = (): Clusters => {
    const draws = Array.from({ length: clusters }, () => random.uniform());
    return lloyd(points, seedCentres(points, columns, draws), columns, iterations);
  };
  let best = attempt();
  for (let restart = 1; restart < restarts; restart++) {
    const next = attempt();
    if (next.inertia < best.inertia) best = next;
  }
  return best;
}

function lloyd(points: Float64Array, centres: Float64Array, width: number, most: number): Clusters {
  let assignment = nearestCentres(points, centres, width);
  for (let turn = 1; ; turn++) {
    moveCentres(points, assignment, centres, width);
    if (turn >= most) break;
    const next = nearestCentres(points, centres, width);
    if (next.every((cluster, row) => cluster === assignment[row])) break;
    assignment = next;
  }
  const inertia = assignment.reduce(
    (sum, cluster, row) => sum + squaredDistance(points, row, centres, cluster, width),
    0,
  );
  const values = Float32Array.from(centres);
  return { assignment, centres: { rows: values.length / width, columns: width, values }, inertia };
}

function nearestCentres(points: Float64Array, centres: Float64Array, width: number): Int32Array {
  const [rows, clusters] = [points.length / width, centres.length / width];
  const products = new Float64Array(rows * clusters);
  multiplyByTransposed(points, centres, width, products);
  const assignment = new Int32Array(rows);
  const least = new Float64Array(rows).fill(Infinity);
  for (let cluster = 0; cluster < clusters; cluster++) {
    const centre = centres.subarray(cluster * width, (cluster + 1) * width);
    const squares = dot(centre, centre);
    for (let row = 0; row < rows; row++) {
      const distance = squares - 2 * products[row * clusters + cluster];
      if (distance >= least[row]) continue;
      least[row] = distance;
      assignment[row] = cluster;
    }
  }
  fillEmpty(assignment, clusters, (row) =>
    squaredDistance(points, row, centres, assignment[row], width),
  );
  return assignment;
}

/** Each empty cluster takes the farthest row that its own cluster can spare. */
function fillEmpty(assignment: Int32Array, clusters: number, distanceOf: (row: number) => number) {
  const sizes = new Int32Array(clusters);
  for (const cluster of assignment) sizes[cluster]++;
  if (!sizes.includes(0)) return;
  const distances = Float64Array.from(assignment, (_, row) => distanceOf(row));
  for (const row of [...assignment.keys()].sort((a, b) => distances[b] - distances[a])) {
    const empty = sizes.indexOf(0);
    if (empty < 0) return;
    if (sizes[assignment[row]] < 2) continue;
    sizes[assignment[row]]--;
    sizes[(assignment[row] = empty)]++;
  }
}

function moveCentres(points: Float64Array, of: Int32Array, centres: Float64Array, width: number) {
  const sizes = new Int32Array(centres.length / width);
  centres.fill(0);
  for (let row = 0; row < of.length; row++) {
    sizes[of[row]]++;
    const to = of[row] * width;
    for (let k = 0; k < width; k++) centres[to + k] += points[row * width + k];
  }
  for (let at = 0; at < centres.length; at++) centres[at] /= sizes[Math.floor(at / width)];
}
