/** A map of embeddings in the plane, whose cost does not grow with their number. */
import { HostRandom } from "../data/core/host-random.js";
import type { DenseMatrix } from "../graph/graph-data.js";

export type Point = readonly number[];

export interface Layout {
  readonly method: "UMAP" | "PCA";
  readonly points: readonly Point[];
}

/** UMAP lays out this many rows. Each further one goes among the nearest of them. */
const LANDMARKS = 1500;
const NEIGHBOURS = 15;
const PLACING_NEIGHBOURS = 4;
const FEWEST_FOR_UMAP = 2 * NEIGHBOURS;
const EPOCHS = 100;
/** UMAP's forces expect coordinates of about this size. */
const START_RADIUS = 10;

/** Lays out rows of principal components, which come in random order. */
export async function layOut(components: DenseMatrix, isDegenerate: boolean): Promise<Layout> {
  const { rows, columns, values } = components;
  const vectors = Array.from({ length: rows }, (_, row) => [
    ...values.subarray(row * columns, (row + 1) * columns),
  ]);
  const flat = vectors.map(([x, y = 0]) => [x, y]);
  // UMAP would spread collapsed embeddings into a picture that looks healthy.
  if (isDegenerate || rows < FEWEST_FOR_UMAP || columns <= 2)
    return { method: "PCA", points: flat };

  const count = Math.min(rows, LANDMARKS);
  const landmarks = await umap(vectors.slice(0, count), components, flat);
  const others = vectors.slice(count).map((vector) => {
    const { indices, distances } = nearest(vector, components, count, PLACING_NEIGHBOURS);
    return among(
      indices.map((index) => landmarks[index]),
      distances,
    );
  });
  return { method: "UMAP", points: [...landmarks, ...others] };
}

async function umap(vectors: number[][], all: DenseMatrix, start: Point[]): Promise<Point[]> {
  const { UMAP } = await import("umap-js");
  const random = new HostRandom(0);
  const settings = { nNeighbors: NEIGHBOURS, nEpochs: EPOCHS, minDist: 0.3, negativeSampleRate: 4 };
  const layout = new UMAP({ ...settings, random: () => random.uniform() });
  const found = vectors.map((vector) => nearest(vector, all, vectors.length, NEIGHBOURS));
  layout.setPrecomputedKNN(
    found.map(({ indices }) => indices),
    found.map(({ distances }) => distances),
  );
  const epochs = layout.initializeFit(vectors);
  // Starting from the principal components keeps groups whole and in their overall arrangement.
  const scale = START_RADIUS / start.reduce((most, [x, y]) => Math.max(most, Math.hypot(x, y)), 0);
  layout.getEmbedding().forEach((point, row) => {
    for (const k of [0, 1]) point[k] = scale * start[row][k] + 0.01 * random.normal();
  });
  for (let epoch = 0; epoch < epochs; epoch++) layout.step();
  return layout.getEmbedding();
}

/** The `count` nearest among the first `candidates` rows, the nearest first. */
function nearest(
  vector: Point,
  { columns, values }: DenseMatrix,
  candidates: number,
  count: number,
) {
  const [indices, squares]: number[][] = [[], []];
  let bar = Infinity;
  for (let row = 0; row < candidates; row++) {
    // The first components are the largest, so most rows are ruled out after a few.
    let square = 0;
    for (let k = 0; k < columns && square < bar; k++) {
      const difference = vector[k] - values[row * columns + k];
      square += difference * difference;
    }
    if (square >= bar) continue;
    const place = squares.findLastIndex((other) => other <= square) + 1;
    indices.splice(place, 0, row);
    squares.splice(place, 0, square);
    if (squares.length > count) indices.length = squares.length = count;
    bar = squares[count - 1] ?? Infinity;
  }
  return { indices, distances: squares.map(Math.sqrt) };
}

/** A mean that favours the nearer points, and leaves out those that lie in another group. */
function among(points: Point[], distances: number[]): Point {
  const [[firstX, firstY]] = points;
  const weights = points.map(([x, y], k) =>
    Math.hypot(x - firstX, y - firstY) < START_RADIUS / 4 ? 1 / (distances[k] + 1e-9) : 0,
  );
  const total = weights.reduce((sum, weight) => sum + weight);
  return [0, 1].map(
    (k) => points.reduce((sum, point, at) => sum + point[k] * weights[at], 0) / total,
  );
}
