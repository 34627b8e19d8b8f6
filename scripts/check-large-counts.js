/**
 * Runs programs whose counts pass 2^31 and 2^32, and checks their values.
 * Usage: node scripts/check-large-counts.js [BACKEND] [--all]
 * A software GPU is too slow for billions of steps, so WebGPU runs those only with --all.
 */
import { arange, axis, count, evaluate, gradients, index, maskedMean } from "arcgrad";
import { randomKey, tensor, where } from "arcgrad";

const backend = process.argv[2] ?? "native";
const [row, column] = [axis("row"), axis("column")];
const halves = (along, length) => tensor(new Float32Array(length).fill(0.5), [along]);
const outer = (a, b) => a.broadcast([row, column]).mul(b);

/** Each gives expressions with the values that they must have. */
const longPrograms = {
  "a mean and its slope over 2^31 pairs"() {
    const [a, b] = [halves(row, 46_341), halves(column, 46_341)];
    const mean = outer(a, b).mean();
    return { mean: [mean, 0.25], slope: [gradients(mean, a).sum(), 0.5] };
  },
  "a mean and a masked mean over 2^32 pairs"() {
    const pairs = outer(halves(row, 66_000), halves(column, 66_000));
    const rows = arange(row).greater(0).broadcast([row, column]);
    return {
      mean: [pairs.mean(), 0.25],
      masked: [maskedMean(pairs, rows), 0.25],
    };
  },
};

const shortPrograms = {
  "an axis of 2^40": () => ({ count: [count(axis("wide", 2 ** 40)), 2 ** 40] }),
  "one slope of a mean over 2^32 pairs"() {
    const a = halves(row, 66_000);
    const b = halves(column, 66_000);
    const pairs = outer(a, b);
    const firstRow = gradients(pairs.mean(), pairs).gather(index(0, [], row));
    return { slope: [firstRow.mul(b).max().mul(a.max()), 0.25 / 66_000 ** 2] };
  },
  "random rows that lie 2^32 elements apart"() {
    const [tall, wide, pair] = [axis("tall", 2 ** 12 + 1), axis("wide", 2 ** 20), axis("pair", 2)];
    const ends = arange(pair)
      .mul(2 ** 12)
      .clampToIndex(tall);
    const draws = randomKey(0).uniform([tall, wide]).gather(ends);
    const difference = draws.mul(where(arange(pair).equal(0), 1, -1)).sum(pair);
    // Two independent uniform numbers differ by 1/3 on average.
    return { distance: [difference.abs().mean(), 1 / 3, 1e-2] };
  },
};

const runsAll = backend !== "webgpu" || process.argv.includes("--all");
if (!runsAll) console.log("skipped the programs of billions of steps; --all runs them");
const programs = { ...(runsAll ? longPrograms : {}), ...shortPrograms };

let failures = 0;
function report(isRight, text) {
  console.log(`${isRight ? "ok    " : "WRONG "} ${text}`);
  failures += Number(!isRight);
}

for (const [title, build] of Object.entries(programs)) {
  const checks = Object.entries(build());
  const results = await evaluate(
    checks.map(([, [expression]]) => expression),
    { backend },
  );
  checks.forEach(([name, [, wanted, tolerance = 1e-3]], k) => {
    const got = results[k].item();
    report(Math.abs(got / wanted - 1) < tolerance, `${title}: ${name} is ${got}, wanted ${wanted}`);
  });
}

const positives = outer(halves(row, 46_341), halves(column, 46_341)).greater(0).toI32().sum();
const outcome = await evaluate(positives, { backend }).then(String, (error) => error.message);
report(outcome.includes("too large for i32"), `an i32 sum of 2^31 terms: ${outcome}`);
process.exit(failures > 0 ? 1 : 0);
