import { range } from "../../src/ir/axis.js";
import { printProgram } from "../../src/ir/print.js";
import { rootsOf } from "../../src/ir/program.js";
import { topologicalOrder } from "../../src/ir/traverse.js";
import { checkCases } from "./check.js";
import { generateCase } from "./generate.js";
import { checkLaws } from "./laws.js";
import { shrink } from "./shrink.js";
import { Tally } from "./tally.js";

const CASES_PER_BUILD = 100;

const replayCommand = (flags, seed) => `npm run fuzz -- ${flags} --seed ${seed} --count 1`;

export function describeCase({ program, runs, limits, extremeSizes }) {
  const sizesText = (sizes) => JSON.stringify(Object.fromEntries(sizes));
  const extreme = extremeSizes ? [`${sizesText(extremeSizes)} with extreme values`] : [];
  const keys = [...program.updates.keys()];
  const roots = [...rootsOf(program), ...keys];
  const order = topologicalOrder(roots);
  const name = (node) => `%${order.indexOf(node)}`;
  return [
    printProgram(roots).replace(/return .*$/, `return ${program.outputs.map(name).join(", ")}`),
    ...keys.map((leaf) => `${name(leaf)} becomes ${name(program.updates.get(leaf))}`),
    `sizes: ${[...runs.map(sizesText), ...extreme].join(", then ")}`,
    `limits: ${JSON.stringify(limits)}`,
  ].join("\n");
}

/**
 * Checks the cases whose seeds are `seed` and the ones after it, on the devices of `openDevices`.
 * The first failures are shrunk. Each seed also draws rows for the `laws`, if any are given.
 */
export async function fuzz(deviceFor, settings) {
  const { seed, count, laws, shrunk = 1, onStart, onReport, onBatch } = settings;
  const tally = new Tally();
  const batches = range(Math.ceil(count / CASES_PER_BUILD)).flatMap((batch) =>
    [deviceFor(batch)].flat().map((each) => ({ ...each, done: batch * CASES_PER_BUILD })),
  );
  for (const { device, flags, done } of batches) {
    const length = Math.min(CASES_PER_BUILD, count - done);
    const cases = Array.from({ length }, (_, k) => generateCase(seed + done + k));
    const start = (testCase) => onStart?.(replayCommand(flags, testCase.seed));
    for (const [k, verdict] of (await checkCases(cases, device, start)).entries()) {
      const { status, problem } = verdict;
      tally.add(cases[k].seed, verdict, flags);
      if (status === "passed" || status === "unjudged") continue;
      onReport?.(`Seed ${cases[k].seed} ${status}. ${problem}`);
      if (status !== "failed") continue;
      start(cases[k]);
      const small =
        tally.seeds.failed.length <= shrunk && (await shrink(cases[k], problem, device));
      const lines = small ? [small.problem, describeCase(small.testCase)] : [];
      const details = [...lines, `Replay: ${replayCommand(flags, cases[k].seed)}`];
      tally.reports.push([problem, ...details].join("\n"));
      onReport?.(details.join("\n"));
    }
    const seeds = cases.map((testCase) => testCase.seed);
    for (const [k, breaches] of (laws ? await checkLaws(seeds, device, laws) : []).entries()) {
      const isNews = tally.addBreaches(seeds[k], breaches);
      if (!isNews) continue;
      const texts = breaches.map(({ text }) => text);
      onReport?.([...texts, `Replay: ${replayCommand(flags, seeds[k])}`].join("\n"));
    }
    onBatch?.(tally);
  }
  return tally;
}
