/** Steps that add a shape which some pass looks for, and that chance alone would seldom build. */
import { range } from "../../src/ir/axis.js";
import * as ir from "../../src/ir/build.js";
import { add, apply, div, equal, less, mul, select, sub, transpose } from "../../src/ir/math.js";
import { unreduce } from "../../src/ir/math.js";
import { segmentReducer, someFunction, someReduction, uniformNumbers } from "./steps.js";

const maybeTransposed = (dice, x) => (dice.chance(0.3) ? transpose(x, [1, 0]) : x);

/** a b, with the operands in any order and layout. */
function matmul(dice, a, b) {
  const laidOut = (x, labels) =>
    dice.chance(0.3) ? [transpose(x, [1, 0]), labels.toReversed()] : [x, labels];
  const operands = dice.shuffled([laidOut(a, ["i", "k"]), laidOut(b, ["k", "j"])]);
  return ir.contract(...operands.flat(), ["i", "j"]);
}

const timesSomething = (draft, x) =>
  matmul(draft.dice, x, draft.operand("f32", [x.axes[1], draft.axis()], 0.4));

function messagePassing(draft) {
  const { dice } = draft;
  const [node, edge] = [draft.target(), dice.pick(draft.dataAxes)];
  const h = draft.operand("f32", [node, ...draft.shape(0, 2)]);
  const [source, target] = [draft.index([edge], node), draft.index([edge], node)];
  const [from, to] = [ir.gather(h, source), ir.gather(h, target)];
  const message = someFunction(draft, dice.chance(0.3) ? mul(from, to) : from);
  const received = ir.segment(segmentReducer(dice), message, target);
  if (dice.chance(0.7)) return received;
  return ir.segment("sum", sub(message, ir.gather(received, target)), dice.pick([source, target]));
}

const sparseKeepers = [
  (draft, x) => mul(x, draft.operand("f32", x.axes)),
  (draft, x) => mul(someFunction(draft, draft.operand("f32", x.axes)), x),
  (draft, x) => div(x, draft.positive(draft.operand("f32", x.axes))),
  (draft, x) => select(draft.operand("bool", x.axes), x, 0),
  (draft, x) => select(less(uniformNumbers(draft, x.axes), 0.5), 0, mul(x, 2)),
  (draft, x) => apply(draft.dice.pick(["neg", "abs", "tanh", "sin"]), x),
  (draft, x) => apply(draft.dice.pick(["max", "min", "sub"]), ...draft.dice.shuffled([x, 0])),
  (_, x) => add(x, mul(x, x)),
  (_, x) => transpose(x, [1, 0]),
  (_, x) => (x.axes[0] === x.axes[1] ? add(x, transpose(x, [1, 0])) : x),
  (draft, x) => div(x, unreduce(draft.positive(ir.reduce("sum", x, [1])), x.axes, [1])),
  (draft, x) => ir.gather(x, draft.index([draft.target()], x.axes[0])),
  (draft, x) => someFunction(draft, x, 1),
];

function sparseFeatures(draft) {
  const { dice } = draft;
  const [row, column] = draft.pattern([draft.target(), draft.target()]);
  const matrix = ir.sparse(draft.leaf({ dtype: "f32", axes: row.axes }), row, column);
  const x = dice.times(0, 3, () => dice.pick(sparseKeepers)).reduce((x, f) => f(draft, x), matrix);
  if (dice.chance(0.2)) draft.keep(x);
  return dice.chance(0.75) ? timesSomething(draft, x) : someReduction(draft, x);
}

function distances(a, b) {
  const axes = [a.axes[0], ...b.axes];
  const difference = sub(ir.view(a, axes, [0, 2]), ir.view(b, axes, [1, 2]));
  return ir.reduce("sum", mul(difference, difference), [2]);
}

function similarities(draft) {
  const { dice } = draft;
  const long = () => (dice.chance(0.8) ? dice.pick(draft.dataAxes) : draft.axis());
  const [rows, width] = [long(), draft.axis()];
  if (dice.chance(0.2)) {
    const batch = draft.axis();
    const [a, b] = [rows, long()].map((own) => draft.operand("f32", [batch, own, width], 0.4));
    return ir.contract(a, [..."bik"], b, [..."bjk"], dice.shuffled([..."bij"]));
  }
  const a = draft.operand("f32", [rows, width], 0.5);
  const b = dice.chance(0.35) ? a : draft.operand("f32", [dice.pick([rows, long()]), width], 0.3);
  if (dice.chance(0.2)) return distances(a, b);
  const product = matmul(dice, a, transpose(b, [1, 0]));
  if (b.axes[0] !== rows || dice.chance(0.7)) return product;
  return add(product, maybeTransposed(dice, matmul(dice, b, transpose(a, [1, 0]))));
}

function allPairs(draft) {
  const { dice } = draft;
  let pairs = someFunction(draft, similarities(draft));
  const { axes } = pairs;
  if (axes.length === 2 && axes[0] === axes[1] && dice.chance(0.3)) {
    pairs = dice.pick([add, sub, mul])(transpose(pairs, [1, 0]), someFunction(draft, pairs, 1));
  }
  const along = () => [dice.below(axes.length)];
  if (dice.chance(0.3)) {
    const positions = along();
    const centre = unreduce(someReduction(draft, pairs, positions), axes, positions);
    pairs = someFunction(draft, sub(pairs, centre), 1);
  }
  if (dice.chance(0.15)) draft.keep(pairs);
  const isDiagonal = equal(ir.iota(axes, 0), ir.iota(axes, 1));
  const consumers = [
    () => someReduction(draft, pairs, along()),
    () => someReduction(draft, pairs),
    () => someReduction(draft, select(isDiagonal, 0, pairs)),
    () => apply("max", ir.reduce("logSumExp", select(isDiagonal, -30, pairs), along()), -9),
    () => apply("max", ir.reduce("max", select(isDiagonal, -Infinity, pairs), along()), -9),
    () => (axes.length > 2 ? pairs : timesSomething(draft, maybeTransposed(dice, pairs))),
  ];
  return dice.times(1, 3, () => draft.keep(dice.pick(consumers)())).at(-1);
}

function sumOfProducts(draft) {
  const { dice } = draft;
  const [rows, inner, columns] = range(3).map(() => draft.axis());
  const shared = draft.operand("f32", [rows, inner]);
  const terms = dice.times(2, 4, () => {
    const left = dice.chance(0.8) ? shared : draft.operand("f32", [rows, inner]);
    const product = matmul(dice, left, draft.operand("f32", [inner, columns], 0.3));
    if (dice.chance(0.15)) draft.keep(product);
    return rows === columns ? maybeTransposed(dice, product) : product;
  });
  const repeated = dice.chance(0.2) ? [dice.pick(terms)] : [];
  const extra = dice.times(0, 1, () => draft.operand("f32", [rows, columns]));
  return dice.shuffled([...terms, ...repeated, ...extra]).reduce((a, b) => add(a, b));
}

/** Reads more buffers than a small limit allows in one kernel. */
function manyOperands(draft) {
  const x = draft.any();
  const others = draft.dice.times(3, 9, () => draft.operand("f32", x.axes, 0.2));
  return others.reduce((sum, other) => draft.dice.pick([add, sub, mul])(sum, other), x);
}

/** Each with its weight. */
export const motifSteps = [
  [4, messagePassing],
  [4, sparseFeatures],
  [9, allPairs],
  [3, sumOfProducts],
  [2, manyOperands],
];
