/** Ridge regression, with the penalty that gives the least held-out error. */
import { dot } from "../../eval/classifiers/lbfgs.js";
import type { DenseMatrix } from "../../graph/graph-data.js";
import { addOuterProduct, solveRidge } from "../cholesky.js";
import { FOLDS, STRENGTHS } from "./validation.js";

/** The constant input is so large that the penalty hardly holds its weight back. */
const CONSTANT = 100;

function inputsOf({ columns, values }: DenseMatrix, row: number): Float64Array {
  const inputs = new Float64Array(columns + 1).fill(CONSTANT);
  inputs.set(values.subarray(row * columns, (row + 1) * columns));
  return inputs;
}

const total = (parts: readonly Float64Array[]): Float64Array =>
  parts.reduce((sum, part) => sum.map((value, at) => value + part[at]));

/** The rows are in random order. `error` is the cross-validated RMSE, and `spread` that of the mean. */
export function fitValues(rows: DenseMatrix, targets: Float32Array) {
  const width = rows.columns + 1;
  const mean = targets.reduce((sum, value) => sum + value, 0) / targets.length;
  const folds = Array.from({ length: FOLDS }, () => ({
    gram: new Float64Array(width * width),
    moments: new Float64Array(width),
  }));
  targets.forEach((target, row) => {
    const [inputs, { gram, moments }] = [inputsOf(rows, row), folds[row % FOLDS]];
    addOuterProduct(gram, inputs, 1);
    inputs.forEach((input, k) => (moments[k] += input * (target - mean)));
  });
  const solver = (used: typeof folds) => {
    const [gram, moments] = [total(used.map((f) => f.gram)), total(used.map((f) => f.moments))];
    return (strength: number) => solveRidge(gram, strength, moments);
  };
  const rootMeanSquare = (guess: (row: number) => number): number =>
    Math.sqrt(
      targets.reduce((sum, target, row) => sum + (guess(row) - target) ** 2, 0) / targets.length,
    );

  const solvers = folds.map((_, fold) => solver(folds.toSpliced(fold, 1)));
  const errors = STRENGTHS.map((strength) => {
    const weights = solvers.map((solve) => solve(strength));
    return rootMeanSquare((row) => mean + dot(inputsOf(rows, row), weights[row % FOLDS]));
  });
  const error = Math.min(...errors);
  const weights = solver(folds)(STRENGTHS[errors.indexOf(error)]);
  return {
    estimate: (others: DenseMatrix, row: number) => mean + dot(inputsOf(others, row), weights),
    error,
    spread: rootMeanSquare(() => mean),
  };
}
