/** A case is a random well-typed program, the limits to plan it for, and the sizes of its runs. */
import { pullBack, pushForward } from "../../src/autodiff/differentiate.js";
import { sizeChecker } from "../../src/dsl/sessions/size-needs.js";
import { range, sameAxes } from "../../src/ir/axis.js";
import * as ir from "../../src/ir/build.js";
import { add, mul, sub, transpose } from "../../src/ir/math.js";
import { is } from "../../src/ir/node.js";
import { withOrigin } from "../../src/ir/origin.js";
import { rootsOf, trackedUpdates } from "../../src/ir/program.js";
import { sizeVariables } from "../../src/ir/size.js";
import { leavesOf, topologicalOrder } from "../../src/ir/traverse.js";
import { Dice } from "./dice.js";
import { Draft } from "./draft.js";
import { countAt, leafFits } from "./leaves.js";
import { motifSteps } from "./motifs.js";
import { primitiveSteps } from "./steps.js";
import { addRowUpdate, composedSteps } from "./words.js";

const LENGTHS = [0, 0, 1, 1, 2, 2, 3, 3, 4, 5, 5, 6, 7, 9, 13, 16, 17, 19, 33, 50, 70];
const MOST_POINTS = 60_000;
const SIZE_ATTEMPTS = 40;

export const nodesOf = (program) =>
  topologicalOrder([...rootsOf(program), ...program.updates.keys()]);

/** Makes the test of whether a program can run at some sizes, and is small at them. */
export function sizeTest(program) {
  const nodes = nodesOf(program);
  const checkIndices = sizeChecker(nodes);
  const looped = (node) =>
    is(node, "contract")
      ? [...node.axes, ...node.inputs[0].axes.filter((_, k) => node.op.left[k] >= node.axes.length)]
      : node.axes;
  return (sizes) => {
    const points = nodes.reduce((sum, node) => sum + countAt(looped(node), sizes), 0);
    if (points > MOST_POINTS) return false;
    if (!nodes.every((node) => !is(node, "leaf") || leafFits(node, sizes))) return false;
    try {
      checkIndices(sizes);
      return true;
    } catch {
      return false;
    }
  };
}

function runsFor(dice, program) {
  const sizesIn = (node) => [
    ...[...node.axes, node.into ?? []].flat().map((axis) => axis.size),
    ...[node.op.size ?? [], node.op.offset ?? []].flat(),
  ];
  const names = [...new Set(nodesOf(program).flatMap(sizesIn).flatMap(sizeVariables))];
  const suits = sizeTest(program);
  const draw = (earlier) => {
    for (let attempt = 0; attempt < SIZE_ATTEMPTS; attempt++) {
      const length = (name) =>
        earlier && dice.chance(0.3) ? earlier.get(name) : dice.pick(LENGTHS);
      const sizes = new Map(names.map((name) => [name, length(name)]));
      if (suits(sizes)) return sizes;
    }
    return earlier;
  };
  const runs = [draw()];
  if (!runs[0]) return undefined;
  dice.times(1, 2, () => runs.push(dice.chance(0.4) ? runs.at(-1) : draw(runs.at(-1))));
  return runs;
}

function limitsFor(dice) {
  if (dice.chance(0.3)) return {};
  const tiny = {
    maxBindings: dice.pick([4, 4, 5, 6]),
    streamFrom: dice.pick([2, 2, 5]),
    blockParts: dice.between(1, 4),
    foldParts: dice.between(1, 5),
    productParts: dice.between(1, 3),
    blockParts: dice.between(1, 3),
  };
  const blocks = {
    blockElements: dice.pick([1, 8, 30, 100]),
    minBlockRows: dice.pick([1, 1, 2, 5]),
  };
  return { ...Object.fromEntries(Object.entries(tiny).filter(() => dice.chance(0.7))), ...blocks };
}

const realLeaves = (roots) => leavesOf(roots).filter((leaf) => leaf.dtype === "f32");

/** Pairs of a leaf and the gradient for it of some weighted sum of `values`. */
function gradientsOf(draft, values) {
  const variables = draft.dice.shuffled(realLeaves(values)).slice(0, draft.dice.between(1, 3));
  const seeds = values.map(({ axes }) => draft.operand("f32", axes, 0.3));
  const gradients = pullBack(values, seeds, variables);
  return variables.map((leaf, k) => [leaf, gradients[k]]).filter(([, gradient]) => gradient);
}

function addDerivatives(draft, { outputs, updates }) {
  const { dice } = draft;
  const values = outputs.filter((output) => output.dtype === "f32").slice(0, 2);
  if (dice.chance(0.15)) {
    const variables = dice.shuffled(realLeaves(values)).slice(0, 2);
    const seeds = variables.map(({ axes }) => draft.operand("f32", axes, 0.3));
    return outputs.push(...pushForward(values, variables, seeds).filter((tangent) => tangent));
  }
  let pairs = gradientsOf(draft, values);
  if (pairs.length > 0 && dice.chance(0.08)) pairs = gradientsOf(draft, [pairs[0][1]]);
  if (pairs.length > 0 && dice.chance(0.3)) outputs.length = 0;
  for (const [leaf, gradient] of pairs) {
    if (dice.chance(0.7)) outputs.push(gradient);
    else updates.set(leaf, sub(leaf, mul(draft.bounded(gradient), 0.5)));
  }
}

function addUpdate(draft, { outputs, updates }) {
  const { dice } = draft;
  const known = dice.chance(0.9) && dice.pick(draft.leaves.filter((each) => !each.into));
  const leaf = known || draft.leaf({ dtype: "f32", axes: draft.shape() }, "state");
  const { dtype, axes } = leaf;
  const twin = () =>
    draft.earlier(
      (x) => is(x, "leaf") && x.dtype === dtype && !x.into && sameAxes(x.axes, axes),
      0.5,
    ) ?? draft.leaf({ dtype, axes }, "state");
  const kind = dice.below(6);
  if (kind === 0) {
    const other = twin();
    updates.set(leaf, other).set(other, leaf);
  } else if (kind === 1 && dtype === "f32") {
    // As momentum does: one next value feeds another.
    const other = twin();
    const next = add(mul(other, 0.5), draft.bounded(draft.operand(dtype, axes, 0.9)));
    updates.set(other, next).set(leaf, dice.pick([next, sub(leaf, next), add(leaf, other)]));
  } else if (kind === 2 && axes.length > 0) {
    const isSquare = axes.length === 2 && axes[0] === axes[1];
    const shuffle = () => ir.gather(leaf, ir.argsort(draft.operand("i32", [axes[0]])));
    updates.set(leaf, isSquare ? transpose(leaf, [1, 0]) : shuffle());
  } else {
    const value = draft.operand(dtype, axes, 0.95);
    updates.set(leaf, dtype === "f32" && kind > 3 ? add(leaf, draft.bounded(value)) : value);
  }
  if (dice.chance(0.1)) updates.set(leaf, leaf);
  if (dice.chance(0.3)) outputs.push(dice.pick([leaf, updates.get(leaf)]));
}

function randomProgram(dice) {
  const draft = new Draft(dice);
  // A few kinds of step, repeated, meet each other more often than all kinds do (swarm testing).
  const all = [...primitiveSteps, ...motifSteps, ...composedSteps];
  const steps = dice.chance(0.4) ? all : dice.times(1, 4, () => [1, dice.weighted(all)]);
  // Building kernels takes most of the time, and most faults show in short programs.
  const [fewest, most] = dice.chance(0.9) ? [1, 3] : [4, 8];
  const results = dice.times(fewest, most, () => draft.keep(dice.weighted(steps)(draft)));
  const read = new Set(topologicalOrder(draft.values).flatMap((node) => node.inputs));
  const unread = draft.values.filter((value) => !read.has(value) && !is(value, "leaf"));
  const outputs = [...unread.reverse().slice(0, 3), ...dice.times(0, 1, () => dice.pick(results))];
  const program = { outputs, updates: trackedUpdates(outputs) };
  if (dice.chance(0.55)) addDerivatives(draft, program);
  range(dice.pick([0, 0, 0, 1, 1, 2])).forEach(() => addUpdate(draft, program));
  if (dice.chance(0.08)) addRowUpdate(draft, program);
  return program;
}

// Capturing a stack for each node would take longer than all the rest.
export const fuzzOrigin = new Error("generated");

export function generateCase(seed) {
  const dice = new Dice(seed);
  for (;;) {
    const program = withOrigin(fuzzOrigin, () => randomProgram(dice));
    const runs = rootsOf(program).length > 0 && runsFor(dice, program);
    if (runs)
      return { seed, program, runs, limits: limitsFor(dice), extremeSizes: dice.pick(runs) };
  }
}
