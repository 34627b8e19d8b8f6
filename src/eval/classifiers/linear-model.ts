import type { DenseMatrix } from "../../graph/graph-data.js";
import { pickRows, zeroRows } from "../dense-rows.js";
import { type Examples, type Fitting, outputsOf, type Truth } from "./fitting.js";
import { multiplyByTransposed } from "./host-product.js";
import { dot, minimise } from "./lbfgs.js";
import { positionOfLargest } from "../metrics.js";

/** A fit ends when the gradient has shrunk to this share of its norm at zero weights. */
const TOLERANCE = 1e-4;
const MOST_ITERATIONS = 100;
const PREDICTION_BLOCK = 256;

/**
 * Softmax, logistic or ridge regression on rows that it scales to length 1, unless told not to. It
 * minimises the sum of the losses plus strength * |W|^2 / 2 with a free intercept, as scikit-learn
 * does with C = 1 / strength, or for ridge regression with alpha = strength.
 */
export class LinearModel {
  /** One row for each class. Its last entry multiplies the constant input. */
  private readonly weights: Float64Array;
  private readonly width: number;
  private readonly classes: number;
  private readonly centre: Float64Array;
  private readonly examples: Examples;
  private gradientAtZero?: number;

  constructor(
    private readonly embeddings: DenseMatrix,
    truth: Truth,
    train: Int32Array,
    private readonly scalesRows = true,
  ) {
    this.width = embeddings.columns + 1;
    this.classes = outputsOf(truth);
    this.weights = new Float64Array(this.classes * this.width);
    this.centre = new Float64Array(this.width);
    const inputs = new Float64Array(train.length * this.width);
    this.findCentre(train, inputs);
    this.writeInputs(train, inputs);
    const known =
      truth.kind === "classes"
        ? { ...truth, labels: train.map((item) => truth.labels[item]) }
        : { ...truth, values: pickRows(truth.values, train) };
    this.examples = { inputs, width: this.width, truth: known };
  }

  /** Starts from the weights of the previous fit. */
  *fit(strength: number): Fitting<void> {
    if (this.gradientAtZero === undefined) {
      const gradient = new Float64Array(this.weights.length);
      yield* this.loss(0, this.weights, gradient);
      this.gradientAtZero = Math.sqrt(dot(gradient, gradient));
    }
    yield* minimise((weights, gradient) => this.loss(strength, weights, gradient), this.weights, {
      gradientNorm: TOLERANCE * this.gradientAtZero,
      iterations: MOST_ITERATIONS,
    });
  }

  snapshot(): Float64Array {
    return this.weights.slice();
  }

  /** A snapshot as weights and a bias for the unit rows, with the centring undone. */
  coefficients(snapshot: Float64Array): { weights: DenseMatrix; bias: Float32Array } {
    const { classes, width, centre } = this;
    const values = new Float32Array((width - 1) * classes).map(
      (_, at) => snapshot[(at % classes) * width + Math.floor(at / classes)],
    );
    const bias = new Float32Array(classes).map(
      (_, label) => -dot(centre, snapshot.subarray(label * width, (label + 1) * width)),
    );
    return { weights: { rows: width - 1, columns: classes, values }, bias };
  }

  /** The class of each item, by the current weights or those of a snapshot. */
  predict(items: Int32Array, weights = this.weights): Int32Array {
    const predictions = new Int32Array(items.length);
    this.forEachOutput(items, weights, (row, k) => (predictions[k] = positionOfLargest(row)));
    return predictions;
  }

  /** A row of logits, or of estimates, for each item. */
  outputs(items: Int32Array, weights = this.weights): DenseMatrix {
    const outputs = zeroRows(items.length, this.classes);
    this.forEachOutput(items, weights, (row, k) => outputs.values.set(row, k * this.classes));
    return outputs;
  }

  private forEachOutput(
    items: Int32Array,
    weights: Float64Array,
    visit: (outputs: Float64Array, position: number) => void,
  ): void {
    const { classes, width } = this;
    const inputs = new Float64Array(PREDICTION_BLOCK * width);
    const logits = new Float64Array(PREDICTION_BLOCK * classes);
    for (let start = 0; start < items.length; start += PREDICTION_BLOCK) {
      const block = items.subarray(start, start + PREDICTION_BLOCK);
      this.writeInputs(block, inputs);
      multiplyByTransposed(inputs.subarray(0, block.length * width), weights, width, logits);
      for (let row = 0; row < block.length; row++) {
        visit(logits.subarray(row * classes, (row + 1) * classes), start + row);
      }
    }
  }

  /**
   * The intercept is free, so neither centring the inputs nor the size of the constant input moves
   * the optimum. Both are set to make the problem well conditioned, which saves most iterations.
   */
  private findCentre(train: Int32Array, inputs: Float64Array): void {
    const { centre, width } = this;
    this.writeInputs(train, inputs);
    for (let place = 0; place < inputs.length; place++) {
      centre[place % width] += inputs[place] / train.length;
    }
    const variance = dot(inputs, inputs) / train.length - dot(centre, centre);
    // The constant input is 0 minus this entry.
    centre[width - 1] = -Math.sqrt(Math.max(variance, 1e-4) / this.classes);
  }

  private writeInputs(items: Int32Array, out: Float64Array): void {
    const { centre, width } = this;
    const { columns, values } = this.embeddings;
    for (let row = 0; row < items.length; row++) {
      const start = items[row] * columns;
      let squares = 0;
      for (let column = 0; column < columns; column++) {
        squares += values[start + column] * values[start + column];
      }
      const scale = this.scalesRows && squares > 0 ? 1 / Math.sqrt(squares) : 1;
      for (let column = 0; column < columns; column++) {
        out[row * width + column] = values[start + column] * scale - centre[column];
      }
      out[row * width + columns] = -centre[columns];
    }
  }

  private *loss(strength: number, weights: Float64Array, gradient: Float64Array): Fitting<number> {
    const { examples, width } = this;
    let total = yield { examples, weights, gradient };
    for (let start = 0; start < weights.length; start += width) {
      for (let place = start; place < start + width - 1; place++) {
        total += (strength * weights[place] * weights[place]) / 2;
        gradient[place] += strength * weights[place];
      }
    }
    return total;
  }
}
