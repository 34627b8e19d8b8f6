/** Makes a failing case smaller for as long as it still fails. */
import { sameAxes } from "../../src/ir/axis.js";
import { is } from "../../src/ir/node.js";
import { withOrigin } from "../../src/ir/origin.js";
import { rootsOf, withRoots } from "../../src/ir/program.js";
import { substitute } from "../../src/ir/traverse.js";
import { checkCases } from "./check.js";
import { fuzzOrigin, nodesOf, sizeTest } from "./generate.js";
import { randomLeaf } from "./leaves.js";

const CANDIDATES_PER_BUILD = 12;

const sameType = (a, b) => a.dtype === b.dtype && a.into === b.into && sameAxes(a.axes, b.axes);

function* smallerPrograms(program) {
  const { outputs, updates } = program;
  const roots = rootsOf(program);
  const nodes = nodesOf(program).filter((node) => node.inputs.length > 0);
  if (roots.length > 1) {
    for (const root of roots) yield { outputs: [root], updates: new Map() };
    for (const k of outputs.keys()) yield { outputs: outputs.toSpliced(k, 1), updates };
    for (const leaf of updates.keys()) {
      yield { outputs, updates: new Map([...updates].filter(([other]) => other !== leaf)) };
    }
  }
  for (const [k, output] of outputs.entries()) {
    for (const input of output.inputs) yield { outputs: outputs.with(k, input), updates };
  }
  // The places of a sparse matrix must stay distinct, and they are leaves already.
  for (const [k, node] of [...nodes.entries()].reverse()) {
    const { dtype, axes, into } = node;
    const leaf = withOrigin(fuzzOrigin, () => randomLeaf("input", { dtype, axes, into }, k));
    for (const simpler of [leaf, ...node.inputs.filter((input) => sameType(input, node))]) {
      yield withRoots(program, substitute(roots, new Map([[node, simpler]])));
    }
  }
}

function* smallerSizes(sizes) {
  for (const [name, length] of sizes) {
    for (const shorter of new Set([2, length >> 1, length - 1])) {
      if (shorter >= 1 && shorter < length) yield new Map(sizes).set(name, shorter);
    }
  }
}

const allSizes = ({ runs, extremeSizes }) => (extremeSizes ? [...runs, extremeSizes] : runs);

function* smallerSettings({ runs, limits, extremeSizes }) {
  if (extremeSizes && runs.length > 0) yield* [{ extremeSizes: undefined }, { runs: [] }];
  for (const run of runs.length > 1 ? runs.keys() : []) yield { runs: runs.toSpliced(run, 1) };
  for (const name of Object.keys(limits)) {
    yield { limits: Object.fromEntries(Object.entries(limits).filter(([key]) => key !== name)) };
  }
  for (const [run, sizes] of runs.entries()) {
    for (const smaller of smallerSizes(sizes)) yield { runs: runs.with(run, smaller) };
  }
  for (const smaller of smallerSizes(extremeSizes ?? [])) yield { extremeSizes: smaller };
}

function candidatesFor(testCase) {
  const programs = [...smallerPrograms(testCase.program)].map((program) => ({ program }));
  return [...programs, ...smallerSettings(testCase)]
    .map((change) => ({ ...testCase, ...change }))
    .filter((candidate) => allSizes(candidate).every(sizeTest(candidate.program)));
}

const weightOf = ({ program }) => nodesOf(program).filter((node) => !is(node, "leaf")).length;

export async function shrink(testCase, problem, device) {
  const candidates = candidatesFor(testCase).sort((a, b) => weightOf(a) - weightOf(b));
  while (candidates.length > 0) {
    const batch = candidates.splice(0, CANDIDATES_PER_BUILD);
    const verdicts = await checkCases(batch, device);
    const failing = verdicts.findIndex(({ status }) => status === "failed");
    if (failing >= 0) return shrink(batch[failing], verdicts[failing].problem, device);
  }
  return { testCase, problem };
}
