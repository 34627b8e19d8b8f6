/** Logistic regression on some measures and their products, by Newton's method. */
import { dot } from "../../eval/classifiers/lbfgs.js";
import { addOuterProduct, solveRidge } from "../cholesky.js";
import type { Example } from "./examples.js";

export type LogOdds = (measures: readonly number[]) => number;

const RIDGE = 3;
/** Products are penalised more, so that a small graph gets a nearly linear scorer. */
const PRODUCT_SIZE = 0.3;
/** The constant term is so large that the penalty hardly holds it back. */
const CONSTANT = 100;
const MOST_STEPS = 30;
const MANY_EXAMPLES = 5000;
const SMALL_GAIN = 1e-4;

export const sigmoid = (x: number): number => 1 / (1 + Math.exp(-x));
const softplus = (x: number): number => Math.max(x, 0) + Math.log1p(Math.exp(-Math.abs(x)));

function termMaker(examples: readonly Example[], multiplied: number) {
  const columns = examples[0].measures.map((_, k) => {
    const values = Float64Array.from(examples, ({ measures }) => measures[k]).sort();
    const mean = values.reduce((sum, value) => sum + value, 0) / values.length;
    const squares = values.reduce((sum, value) => sum + (value - mean) ** 2, 0);
    const spread = Math.sqrt(squares / values.length);
    return {
      k,
      mean,
      scale: spread > 1e-6 ? 1 / spread : 0,
      least: values[0],
      most: values.at(-1)!,
    };
  });
  const width = columns.length + (multiplied * (multiplied + 1)) / 2 + 1;
  function write(measures: readonly number[], terms: Float64Array): Float64Array {
    let at = 0;
    // A parabola must not be followed beyond the values that it was fitted to.
    for (const { k, mean, scale, least, most } of columns) {
      terms[at++] = (Math.min(Math.max(measures[k], least), most) - mean) * scale;
    }
    for (let i = 0; i < multiplied; i++) {
      for (let j = 0; j <= i; j++) terms[at++] = PRODUCT_SIZE * terms[i] * terms[j];
    }
    terms[at] = CONSTANT;
    return terms;
  }
  return { width, write };
}

/** The first `multiplied` of the measures also enter as products. */
export function fitLogOdds(examples: readonly Example[], multiplied: number): LogOdds {
  const { width, write } = termMaker(examples, multiplied);
  const rows = examples.map(({ measures }) => write(measures, new Float64Array(width)));
  const lossAt = (weights: Float64Array): number =>
    examples.reduce(
      (sum, { isEdge, offset }, k) =>
        sum + softplus((isEdge ? -1 : 1) * (dot(rows[k], weights) + offset)),
      (RIDGE * dot(weights, weights)) / 2,
    );

  function newtonStep(weights: Float64Array): Float64Array {
    const [curvature, slope] = [new Float64Array(width * width), weights.map((w) => RIDGE * w)];
    // Most rows are far from doubt. For the curvature, one of them stands for those before it.
    const least = examples.length > MANY_EXAMPLES ? 0.1 : 0;
    let owed = 0;
    examples.forEach(({ isEdge, offset }, k) => {
      const [row, chance] = [rows[k], sigmoid(dot(rows[k], weights) + offset)];
      for (let at = 0; at < width; at++) slope[at] += (chance - Number(isEdge)) * row[at];
      owed += chance * (1 - chance);
      if (owed < least) return;
      addOuterProduct(curvature, row, owed);
      owed = 0;
    });
    return solveRidge(curvature, RIDGE, slope);
  }

  let weights = new Float64Array(width);
  const meanOffset = examples.reduce((sum, { offset }) => sum + offset, 0) / examples.length;
  weights[width - 1] = -meanOffset / CONSTANT;
  for (let steps = 0, loss = lossAt(weights); steps < MOST_STEPS; steps++) {
    const [from, before, step] = [weights, loss, newtonStep(weights)];
    for (let size = 1; loss >= before && size > SMALL_GAIN; size /= 2) {
      weights = from.map((weight, at) => weight - size * step[at]);
      loss = lossAt(weights);
    }
    if (before - loss < SMALL_GAIN * before) break;
  }
  const terms = new Float64Array(width);
  return (measures) => dot(write(measures, terms), weights);
}
