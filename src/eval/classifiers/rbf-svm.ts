/** An SVM with the RBF kernel, and a vote of one machine for each pair of classes, as in LIBSVM. */
import type { DenseMatrix } from "../../graph/graph-data.js";
import { multiplyByTransposed } from "./host-product.js";
import { dot } from "./lbfgs.js";
import { positionOfLargest } from "../metrics.js";
import { BinarySvm, type KernelMatrix } from "./smo.js";
import { centre, type Classifier, classesAmong } from "./svm-parts.js";

const BLOCK_ROWS = 64;

/** With scikit-learn's γ = 1 / (width × variance of all values). */
function kernelMatrix(matrix: DenseMatrix): KernelMatrix {
  const { rows, columns } = matrix;
  const { means, centred } = centre(matrix);
  const rowsOf = (from: number, to: number) => centred.subarray(from * columns, to * columns);
  const squares = Float64Array.from({ length: rows }, (_, k) =>
    dot(rowsOf(k, k + 1), rowsOf(k, k + 1)),
  );
  const withinColumns = dot(centred, centred) / rows;
  const mean = means.reduce((sum, each) => sum + each, 0) / columns;
  const betweenColumns = means.reduce((sum, each) => sum + (each - mean) ** 2, 0);
  const gamma = 1 / (withinColumns + betweenColumns || 1);

  const kernel = new Float32Array(rows * rows);
  const products = new Float64Array(BLOCK_ROWS * rows);
  for (let start = 0; start < rows; start += BLOCK_ROWS) {
    const end = Math.min(start + BLOCK_ROWS, rows);
    multiplyByTransposed(rowsOf(start, end), rowsOf(0, end), columns, products);
    for (let i = start; i < end; i++) {
      for (let j = 0; j <= i; j++) {
        const product = products[(i - start) * end + j];
        kernel[i * rows + j] = kernel[j * rows + i] = Math.exp(
          gamma * (2 * product - squares[i] - squares[j]),
        );
      }
    }
  }
  return { size: rows, values: kernel };
}

export function rbfSvm(embeddings: DenseMatrix, labels: Int32Array): Classifier {
  const kernel = kernelMatrix(embeddings);
  return ({ kept: train, heldOut: test }, costs) => {
    const classes = classesAmong(train, labels);
    const votes = costs.map(() => Array.from(test, () => new Int32Array(classes.length)));
    const margins = costs.map(() => new Float64Array(test.length));
    for (let a = 0; a < classes.length; a++) {
      for (let b = a + 1; b < classes.length; b++) {
        const items = train
          .filter((k) => labels[k] === classes[a] || labels[k] === classes[b])
          .sort();
        const signs = items.map((item) => (labels[item] === classes[a] ? 1 : -1));
        const machine = new BinarySvm(kernel, items, signs);
        costs.forEach((cost, k) => {
          machine.fit(cost);
          machine.decide(test).forEach((value, row) => {
            votes[k][row][value > 0 ? a : b]++;
            margins[k][row] = -value;
          });
        });
      }
    }
    return votes.map((rows, k) => ({
      classes: Int32Array.from(rows, (row) => classes[positionOfLargest(row)]),
      margins: margins[k],
    }));
  };
}
