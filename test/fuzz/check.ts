/** Runs cases, and compares the rewritten program and the back end with the reference. */
import { PlanEngine } from "../../src/backends/plan-engine.js";
import { interpret } from "../../src/backends/reference/interpret.js";
import { SplittingEngine } from "../../src/backends/splitting/engine.js";
import { rewriteAlgebra } from "../../src/compiler/compile.js";
import { is } from "../../src/ir/node.js";
import { rootsOf } from "../../src/ir/program.js";
import { watch, withJoinedBuilds } from "../support/checked-device.js";
import { Expectation } from "../support/rounding.js";
import { nodesOf } from "./generate.js";
import { contentsFor, extremeContentsFor } from "./leaves.js";

/** The rewrites run in f64. */
const REWRITE_PRECISION = 2 ** -48;

/** From the best to the worst. A case has the worst status of its comparisons. */
const STATUSES = ["passed", "unjudged", "settled", "discarded", "failed"];

function judge(expected, actual, precision) {
  const mismatch = expected.mismatch(actual, precision);
  if (!mismatch) return { status: "passed" };
  const text = `result ${mismatch.root} ${mismatch.text}`;
  if (expected.isOnDiscontinuity) return { status: "discarded", text };
  return { status: expected.isSettled(actual, precision) ? "settled" : "failed", text };
}

/** The kernels are built by then, so one more run, on extreme values, costs little. */
function runsOf({ runs, extremeSizes }) {
  const ordinary = runs.map((sizes, run) => ({
    name: `run ${run}`,
    sizes,
    contentsOf: (leaf) => contentsFor(leaf, runs, run),
  }));
  if (!extremeSizes) return ordinary;
  const contentsOf = (leaf) => extremeContentsFor(leaf, extremeSizes);
  return [
    ...ordinary,
    { name: "the extreme run", sizes: extremeSizes, contentsOf, isExtreme: true },
  ];
}

/** Each run starts from the state that the back end has, so errors do not add up across runs. */
async function compareRuns(testCase, engine, executable) {
  const { program } = testCase;
  const leaves = nodesOf(program).filter((node) => is(node, "leaf"));
  const rewritten = rootsOf(rewriteAlgebra(program));
  const state = new Map();
  let verdict = { status: "passed" };
  for (const { name, sizes, contentsOf, isExtreme } of runsOf(testCase)) {
    for (const leaf of leaves) {
      const contents = contentsOf(leaf);
      if (!contents) continue;
      state.set(leaf, contents);
      engine.write(leaf, contents);
    }
    const setting = { sizes, leafValue: (leaf) => state.get(leaf), backend: engine.backend };
    const expected = new Expectation(rootsOf(program), setting);
    const outputs = await executable.run(sizes);
    const updated = [];
    for (const leaf of program.updates.keys()) updated.push([leaf, await engine.read(leaf)]);
    const judgements = {
      "the rewritten program": judge(expected, interpret(rewritten, setting), REWRITE_PRECISION),
      [engine.backend]: judge(expected, [...outputs, ...updated.map(([, value]) => value)]),
    };
    for (const [where, { status: own, text }] of Object.entries(judgements)) {
      const status = isExtreme && own === "discarded" ? "unjudged" : own;
      if (STATUSES.indexOf(status) <= STATUSES.indexOf(verdict.status)) continue;
      verdict = { status, problem: `In ${name} on ${where}, ${text}.` };
    }
    if (verdict.status === "failed") break;
    for (const [leaf, value] of updated) state.set(leaf, value);
  }
  return verdict;
}

/** Compiles at once, and gives the function that runs the case. */
async function prepare(testCase, hardware) {
  const failure = (error) => ({ status: "failed", problem: error.stack });
  const { device, counts, checkGuards } = watch(hardware, testCase.limits.maxBindings);
  const Engine = testCase.limits.maxBufferBytes ? SplittingEngine : PlanEngine;
  const engine = new Engine(device, testCase.limits);
  const compiled = engine.compile(testCase.program);
  await compiled.catch(() => {});
  return async () => {
    const verdict = await compiled
      .then((executable) => compareRuns(testCase, engine, executable))
      .catch(failure);
    engine.close();
    return { ...verdict, ...(await checkGuards().catch(failure)), kernels: counts.kernels };
  };
}

/** A verdict for each case. All their kernels are built together. */
export async function checkCases(cases, device, onStart = (_case) => {}) {
  const joined = withJoinedBuilds(device);
  const runners = await Promise.all(cases.map((testCase) => prepare(testCase, joined)));
  const verdicts = [];
  for (const [k, run] of runners.entries()) {
    onStart(cases[k]);
    verdicts.push(await run());
  }
  return verdicts;
}
