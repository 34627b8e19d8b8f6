/** A linear SVM with the squared hinge loss, one class against the rest, as LIBLINEAR's default is. */
import type { DenseMatrix } from "../../graph/graph-data.js";
import { hostEigen } from "../../numerics/host-eigen.js";
import { multiplyByTransposed, transpose } from "./host-product.js";
import { dot, minimise } from "./lbfgs.js";
import { positionOfLargest } from "../metrics.js";
import { centre, type Classifier, classesAmong } from "./svm-parts.js";

/** Directions whose variance is below this share of the largest hold only the rounding of f32. */
const NEGLIGIBLE = 1e-13;
const TOLERANCE = 1e-4;
const MOST_ITERATIONS = 100;

interface Components {
  /** Each row's coordinates, and then a 1 for the intercept. */
  readonly rows: readonly Float64Array[];
  /** The sum of the squares of each coordinate. */
  readonly squares: Float64Array;
}

/**
 * Turns the rows to their principal axes. That changes no prediction, but makes the Hessian nearly
 * diagonal, so that a fit converges at any scale of the columns.
 */
function principalComponents(matrix: DenseMatrix): Components {
  const { rows, columns } = matrix;
  const { centred } = centre(matrix);
  const isWide = columns > rows;
  const vectors = isWide ? centred : transpose(centred, columns, new Float64Array(centred.length));
  const size = Math.min(rows, columns);
  const gram = new Float64Array(size * size);
  multiplyByTransposed(vectors, vectors, Math.max(rows, columns), gram);
  const spectrum = hostEigen(gram, { descending: true });
  const squares = spectrum.values.filter((value) => value > NEGLIGIBLE * spectrum.values[0]);
  const coordinatesOf = (row: number): Float64Array => {
    if (isWide)
      return squares.map((value, k) => Math.sqrt(value) * spectrum.vectors[k * size + row]);
    const own = centred.subarray(row * size, (row + 1) * size);
    return squares.map((_, k) => dot(own, spectrum.vectors.subarray(k * size, (k + 1) * size)));
  };
  return {
    rows: Array.from({ length: rows }, (_, row) => Float64Array.of(...coordinatesOf(row), 1)),
    squares: Float64Array.of(...squares, rows),
  };
}

/** |w|² / 2 + C Σ max(0, 1 - y (w · x + b))², with b the last weight. */
function hingeLoss(
  rows: readonly Float64Array[],
  signs: Int32Array,
  cost: number,
  weights: Float64Array,
  gradient: Float64Array,
): number {
  gradient.set(weights.with(-1, 0));
  let loss = dot(gradient, gradient) / 2;
  for (let item = 0; item < rows.length; item++) {
    const row = rows[item];
    const shortfall = 1 - signs[item] * dot(weights, row);
    if (shortfall <= 0) continue;
    loss += cost * shortfall * shortfall;
    const pull = 2 * cost * shortfall * signs[item];
    for (let k = 0; k < row.length; k++) gradient[k] -= pull * row[k];
  }
  return loss;
}

/** Searches from `start`, in units in which the curvature along each weight is about 1. */
function fit({ rows, squares }: Components, signs: Int32Array, cost: number, start: Float64Array) {
  const units = squares.map((sum, k) => (Number(k < squares.length - 1) + 2 * cost * sum) ** -0.5);
  const point = start.map((weight, k) => weight / units[k]);
  const weightsAt = (scaled: Float64Array) => scaled.map((value, k) => value * units[k]);
  const search = minimise<Float64Array[]>(
    function* (trial, gradient) {
      return yield [trial, gradient];
    },
    point,
    { gradientNorm: TOLERANCE * Math.sqrt(cost * rows.length), iterations: MOST_ITERATIONS },
  );
  for (let state = search.next(); !state.done;) {
    const [trial, gradient] = state.value;
    const loss = hingeLoss(rows, signs, cost, weightsAt(trial), gradient);
    for (let k = 0; k < units.length; k++) gradient[k] *= units[k];
    state = search.next(loss);
  }
  return weightsAt(point);
}

export function linearSvm(embeddings: DenseMatrix, labels: Int32Array): Classifier {
  const { rows, squares } = principalComponents(embeddings);
  return ({ kept, heldOut }, costs) => {
    const classes = classesAmong(kept, labels);
    const training = { rows: Array.from(kept, (item) => rows[item]), squares };
    const paths = classes.slice(classes.length === 2 ? 1 : 0).map((label) => {
      const signs = kept.map((item) => (labels[item] === label ? 1 : -1));
      let weights: Float64Array = new Float64Array(squares.length);
      return costs.map((cost) => (weights = fit(training, signs, cost, weights)));
    });
    const classOf = (scores: number[]) =>
      classes[classes.length === 2 ? Number(scores[0] > 0) : positionOfLargest(scores)];
    return costs.map((_, k) => {
      const scores = Array.from(heldOut, (item) => paths.map((path) => dot(path[k], rows[item])));
      return {
        classes: Int32Array.from(scores, classOf),
        margins: Float64Array.from(scores, ([first]) => first),
      };
    });
  };
}
