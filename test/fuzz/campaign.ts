import { printProgram } from "../../src/ir/print.js";
import { rootsOf } from "../../src/ir/program.js";
import { topologicalOrder } from "../../src/ir/traverse.js";
import { checkCases } from "./check.js";
import { generateCase } from "./generate.js";
import { shrink } from "./shrink.js";

const CASES_PER_BUILD = 100;
/** More discards than this share mean that the comparison no longer proves much. */
export const MOST_DISCARDED = 0.02;

export const replayCommand = (backend, seed) =>
  `npm run fuzz -- --backend ${backend} --seed ${seed} --count 1`;

export function describeCase({ program, runs, limits }) {
  const keys = [...program.updates.keys()];
  const roots = [...rootsOf(program), ...keys];
  const order = topologicalOrder(roots);
  const name = (node) => `%${order.indexOf(node)}`;
  return [
    printProgram(roots).replace(/return .*$/, `return ${program.outputs.map(name).join(", ")}`),
    ...keys.map((leaf) => `${name(leaf)} becomes ${name(program.updates.get(leaf))}`),
    `sizes: ${runs.map((sizes) => JSON.stringify(Object.fromEntries(sizes))).join(", then ")}`,
    `limits: ${JSON.stringify(limits)}`,
  ].join("\n");
}

/** Checks the cases whose seeds are `seed` and the ones after it. The first failures are shrunk. */
export async function fuzz(device, { seed, count, shrunk = 1, onStart, onReport }) {
  const counts = { passed: 0, discarded: 0, failed: 0, kernels: 0 };
  const reports = [];
  for (let done = 0; done < count; done += CASES_PER_BUILD) {
    const length = Math.min(CASES_PER_BUILD, count - done);
    const cases = Array.from({ length }, (_, k) => generateCase(seed + done + k));
    for (const [k, verdict] of (await checkCases(cases, device, onStart)).entries()) {
      counts[verdict.status]++;
      counts.kernels += verdict.kernels;
      if (verdict.status === "discarded")
        onReport?.(`Discarded ${cases[k].seed}. ${verdict.problem}`);
      if (verdict.status !== "failed") continue;
      const small = counts.failed <= shrunk && (await shrink(cases[k], verdict.problem, device));
      const lines = small ? [small.problem, describeCase(small.testCase)] : [verdict.problem];
      reports.push(
        [...lines, `Replay: ${replayCommand(device.backend, cases[k].seed)}`].join("\n"),
      );
      onReport?.(reports.at(-1));
    }
  }
  return { ...counts, reports };
}
