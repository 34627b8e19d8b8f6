/**
 * What functions and their slopes must be at extreme values, by formulas that owe nothing to the IR.
 * A derivative rule that loses its digits or overflows does so on the interpreter too, and a model
 * of rounding forgives it, so the random programs cannot show it.
 */
import { PlanEngine } from "../../src/backends/plan-engine.js";
import { grad } from "../../src/dsl/derivatives.js";
import { logSoftmax, normalize, softmax, standardize } from "../../src/dsl/rows.js";
import { Session } from "../../src/dsl/sessions/session.js";
import { input } from "../../src/dsl/variable.js";
import { axis, range } from "../../src/ir/axis.js";
import { softplus } from "../../src/nn/activations.js";
import { layerNorm } from "../../src/nn/norms.js";
import { LARGEST_SAFE } from "../support/operation-errors.js";
import { Dice } from "./dice.js";
import { extremeValues } from "./extremes.js";

const WIDTH = 19;
const column = axis("column", WIDTH);
/** WGSL allows e^x an error of 2|x| units in the last place, which is 2e-5 at the end of its range. */
const RELATIVE_ERROR = 1e-4;
const UNDERFLOW = 1e-30;
/** For a result that is a difference of numbers near 1. */
const NEAR_ONE = 1e-5;

const sum = (row) => row.reduce((a, b) => a + b, 0);
const shifted = (row) => row.map((x) => x - Math.max(...row));
const logTotal = (row) => Math.log(sum(shifted(row).map(Math.exp)));
const logShares = (row) => {
  const total = logTotal(row);
  return shifted(row).map((x) => x - total);
};
const shares = (row) => logShares(row).map(Math.exp);
const sigmoid = (x) => 1 / (1 + Math.exp(-x));
const each = (f) => (row) => row.map(f);
const zeroIfConstant = (row) => (row.every((x) => x === row[0]) ? row.map(() => 0) : []);

function winners(row) {
  const wins = shifted(row).map((x) => Number(x === 0));
  return wins.map((win) => win / sum(wins));
}

function direction(row) {
  const length = Math.hypot(...row);
  return length > 1e-11 ? row.map((x) => x / length) : [];
}

export const slopeOf = (f) => grad((x) => f(x).sum());

/** `truth` gives the results for one row. Those that it omits, or that f32 cannot hold, are free. */
export const law = (name, f, truth, floor = UNDERFLOW) => ({ name, f, truth, floor });

const withSlope = (name, f, value, slope, floor) => [
  law(name, f, value, floor),
  law(`the slope of ${name}`, slopeOf(f), slope, floor),
];

const power = (n) =>
  withSlope(
    `pow(${n})`,
    (x) => x.pow(n),
    each((x) => x ** n),
    each((x) => (Math.abs(x ** n) < LARGEST_SAFE ? n * x ** (n - 1) : NaN)),
  );

export const laws = [
  ...withSlope(
    "logSumExp",
    (x) => x.logSumExp(1),
    (row) => [Math.max(...row) + logTotal(row)],
    shares,
    NEAR_ONE,
  ),
  ...withSlope(
    "max",
    (x) => x.max(1),
    (row) => [Math.max(...row)],
    winners,
  ),
  ...withSlope(
    "logSoftmax",
    logSoftmax,
    logShares,
    (row) => shares(row).map((share) => 1 - WIDTH * share),
    NEAR_ONE,
  ),
  ...withSlope(
    "softplus",
    softplus,
    each((x) => Math.max(x, 0) + Math.log1p(Math.exp(-Math.abs(x)))),
    each(sigmoid),
  ),
  ...withSlope(
    "sigmoid",
    (x) => x.sigmoid(),
    each(sigmoid),
    each((x) => sigmoid(x) * sigmoid(-x)),
    NEAR_ONE,
  ),
  ...withSlope(
    "tanh",
    (x) => x.tanh(),
    each(Math.tanh),
    each((x) => Math.cosh(x) ** -2),
    NEAR_ONE,
  ),
  ...withSlope(
    "rsqrt",
    (x) => x.rsqrt(),
    each((x) => x ** -0.5),
    each((x) => -0.5 * x ** -1.5),
  ),
  ...[-17, -16, -5, -2, -1, 3, 16].flatMap(power),
  law(
    "argmax",
    (x) => x.argmax(1),
    (row) => [shifted(row).indexOf(0)],
  ),
  law("softmax", softmax, shares),
  law("normalize", normalize, direction),
  law("standardize", (x) => standardize(x.T).T, zeroIfConstant),
  law("layerNorm", layerNorm(column), zeroIfConstant),
];

function breach({ name, truth, floor }, row, results) {
  const wanted = truth(row);
  const at = wanted.findIndex(
    (y, k) =>
      Math.abs(y) < LARGEST_SAFE &&
      !(Math.abs(results[k] - y) <= RELATIVE_ERROR * Math.abs(y) + floor),
  );
  if (at < 0) return undefined;
  const place = wanted.length > 1 ? ` at ${row[at]}` : "";
  return { name, text: `${name} is ${results[at]}${place}, not ${wanted[at]}, in [${row}].` };
}

/** For each seed, the laws that the device breaks on that seed's rows. */
export async function checkLaws(seeds, device, chosen = laws) {
  const x = input("x", [axis("row"), column]);
  const session = new Session(new PlanEngine(device), {});
  try {
    const program = await session.compile({ outputs: chosen.map(({ f }) => f(x)) });
    const breaches = [];
    for (const seed of seeds) {
      const dice = new Dice(seed);
      const count = dice.between(1, 5);
      const values = extremeValues(dice, count, WIDTH);
      const rowOf = (data, k) =>
        Array.from(data.subarray((k * data.length) / count, ((k + 1) * data.length) / count));
      const outputs = await program.run([x.assign(values)]);
      const firstBreach = (own, { data }) =>
        range(count)
          .map((k) => breach(own, rowOf(values, k), rowOf(data, k)))
          .find(Boolean);
      breaches.push(chosen.flatMap((own, k) => firstBreach(own, outputs[k]) ?? []));
    }
    return breaches;
  } finally {
    await session.close();
  }
}
