/** Steps that add one primitive to a draft. */
import { argExtreme, mean } from "../../src/dsl/compositions.js";
import { axis, range, sizedAxis } from "../../src/ir/axis.js";
import * as ir from "../../src/ir/build.js";
import { add, apply, flatAxis, flatIndex, mul, transpose } from "../../src/ir/math.js";
import { signatures } from "../../src/ir/scalar-functions.js";
import { addSizes, fixedSize, fixedValue, negateSize, ZERO } from "../../src/ir/size.js";

const functionNames = Object.keys(signatures);
const commonFunctions = ["add", "add", "sub", "mul", "mul", "mul", "max", "select", "neg"];
const realFunctions = functionNames.filter((fn) => signatures[fn].inputs[0] === "f32");

/** Which operands must be brought into a function's domain, and how. */
const guards = {
  div: [undefined, "positive"],
  pow: ["positive", "bounded"],
  log: ["positive"],
  log1p: ["positive"],
  sqrt: ["positive"],
  exp: ["bounded"],
  expm1: ["bounded"],
};

/** Applies `fn` with x in one of the places that take its dtype, and fills the others. */
export function applyTo(draft, fn, x) {
  const { inputs, generic } = signatures[fn];
  const own = generic?.includes(x.dtype) ? x.dtype : draft.dtype(generic);
  const dtypes = inputs.map((dtype) => (dtype === "T" ? own : dtype));
  const place = draft.dice.pick(range(dtypes.length).filter((k) => dtypes[k] === x.dtype));
  const operands = dtypes.map((dtype, k) => {
    const operand = k === place ? x : draft.operand(dtype, x.axes);
    const guard = guards[fn]?.[k];
    return guard ? draft[guard](operand) : operand;
  });
  return ir.map(fn, ...operands);
}

/** A short chain of functions from reals to reals. */
export function someFunction(draft, x, most = 2) {
  const { dice } = draft;
  const names = dice.times(0, most, () =>
    dice.pick(dice.chance(0.6) ? commonFunctions : realFunctions),
  );
  return names.reduce((value, fn) => applyTo(draft, fn, value), x);
}

export const segmentReducer = (dice) => dice.pick(["sum", "sum", "sum", "max", "min"]);

export function someReduction(draft, x, positions = draft.dice.some(range(x.axes.length))) {
  const { dice } = draft;
  if (x.dtype === "f32" && dice.chance(0.1)) return mean(x, positions);
  const isSoft = x.dtype === "f32" && dice.chance(0.2);
  return ir.reduce(isSoft ? "logSumExp" : segmentReducer(dice), x, positions);
}

const numbers = (draft, fewestAxes) => draft.any(draft.dtype(["f32", "i32"]), fewestAxes);

function map(draft) {
  const fn = draft.dice.pick(draft.dice.chance(0.3) ? commonFunctions : functionNames);
  const { inputs, generic } = signatures[fn];
  const last = inputs.at(-1);
  const result = applyTo(draft, fn, draft.any(last === "T" ? draft.dtype(generic) : last));
  if (result.dtype === "f32" || draft.dice.chance(0.5)) return result;
  // Lets a discrete value reach the real part of the program.
  const isSmall = result.dtype === "bool";
  return apply("toF32", isSmall ? result : apply("remainder", draft.keep(result), 5));
}

function view(draft) {
  const { dice } = draft;
  const x = draft.any(draft.dtype());
  const rename = (own) =>
    dice.pick([own, ...draft.axes.filter((a) => a.size.text === own.size.text)]);
  const axes = [...x.axes.map(rename), ...(dice.chance(0.4) ? [draft.axis()] : [])];
  return transpose(ir.view(x, axes, range(x.axes.length)), dice.shuffled(range(axes.length)));
}

function reshape(draft) {
  const { dice } = draft;
  const x = draft.any(draft.dtype(), 1);
  const first = dice.below(x.axes.length);
  const merged = x.axes.toSpliced(first, 2, flatAxis(x.axes.slice(first, first + 2)));
  const withUnit = x.axes.toSpliced(first, 0, axis("one", 1));
  return ir.reshape(x, dice.pick([merged, merged, withUnit, dice.shuffled(x.axes)]));
}

function window(draft) {
  const { dice } = draft;
  const x = draft.any(draft.dtype(), 1);
  const position = dice.below(x.axes.length);
  const { size } = x.axes[position];
  const [other, length] = [draft.axis(), fixedValue(size)];
  if (length > 1 && dice.chance(0.5)) {
    const start = dice.below(length);
    return ir.window(x, position, axis("cut", dice.between(1, length - start)), fixedSize(start));
  }
  if (dice.chance(0.5)) return ir.window(x, position, other, fixedSize(dice.between(-3, 3)));
  const joined = sizedAxis("joined", addSizes(size, other.size));
  const padded = ir.window(x, position, joined, dice.pick([ZERO, negateSize(other.size)]));
  if (x.dtype !== "f32" || dice.chance(0.5)) return padded;
  return ir.window(someFunction(draft, padded), position, other, dice.pick([ZERO, size]));
}

function contract(draft) {
  const { dice } = draft;
  const a = draft.any("f32", 1);
  const axes = [
    ...a.axes,
    ...dice.times(dice.chance(0.8) ? 1 : 0, a.axes.length > 2 ? 1 : 2, () => draft.axis()),
  ];
  const own = dice.shuffled(range(a.axes.length));
  const summed = own.splice(0, dice.pick([0, 1, 1, 1, 1, 1, 2]));
  const batch = own.slice(0, own.length > 1 ? dice.below(2) : Number(dice.chance(0.1)));
  const right = dice.shuffled([...summed, ...batch, ...range(axes.length).slice(a.axes.length)]);
  const b = draft.operand(
    "f32",
    right.map((label) => axes[label]),
    0.4,
  );
  const output = dice.shuffled(range(axes.length).filter((label) => !summed.includes(label)));
  const operands = dice.shuffled([
    [a, range(a.axes.length)],
    [b, right],
  ]);
  return ir.contract(...operands.flat(), output);
}

function gather(draft) {
  const x = draft.any(draft.dtype(), 1);
  if (fixedValue(x.axes[0].size) === 0) return x;
  const axes = draft.dice.chance(0.7) ? [draft.axis()] : draft.shape(0, 2);
  return ir.gather(x, draft.index(axes, x.axes[0]));
}

function segment(draft) {
  const x = numbers(draft, 1);
  const axes = x.axes.slice(0, draft.dice.pick([0, 1, 1, 1, 1, 1, 2]));
  return ir.segment(segmentReducer(draft.dice), x, draft.index(axes, draft.target()));
}

function sort(draft) {
  const x = numbers(draft, 1);
  if (draft.dice.chance(0.3) && fixedValue(x.axes[0].size) !== 0) {
    return argExtreme(draft.dice.pick(["max", "min"]), x, 0);
  }
  const order = draft.keep(ir.argsort(x));
  return draft.dice.chance(0.7) ? ir.gather(draft.operand("f32", [order.into]), order) : order;
}

function coordinates(draft) {
  const axes = draft.shape(1);
  const isSize = draft.dice.chance(0.3);
  const whole = isSize ? ir.size(axes[0].size) : ir.iota(axes, draft.dice.below(axes.length));
  return draft.dice.chance(0.5) ? whole : mul(apply("toF32", whole), 0.125);
}

export function uniformNumbers(draft, axes) {
  const counter = flatIndex(axes.map((_, position) => ir.iota(axes, position)));
  const key = ir.view(draft.operand("i32", []), axes, []);
  return apply("unitInterval", apply("hash", counter, key, draft.dice.below(1000)));
}

/** Reverses the elements, which is its own transpose, and also gives the first one. */
const reversal = {
  name: "reverse",
  run: ([x, scale]) => [x.data.toReversed().map((v) => v * scale.data[0]), [x.data[0] ?? 0]],
};

function host(draft) {
  const x = draft.any();
  const types = [x.axes, []].map((axes) => ({ dtype: "f32", axes }));
  const scale = ir.constant(2, "f32");
  const call = (value) => ir.host(reversal, [ir.stopGradient(value), scale], types);
  const [reversed, first] = call(x);
  if (draft.dice.chance(0.5)) draft.keep(first);
  const linear = (value) => ir.custom(call(value)[0], [value], rule);
  const rule = (cotangent) => [linear(cotangent)];
  return draft.dice.chance(0.5) ? reversed : linear(x);
}

function marker(draft) {
  const x = draft.any();
  const straightThrough = () =>
    ir.custom(apply("tanh", ir.stopGradient(x)), [x], (g, _, y) => [mul(g, add(y, 2))]);
  const tracked = () => {
    const state = draft.leaf({ dtype: "f32", axes: x.axes.slice(1) }, "state");
    const observed = x.axes.length > 0 ? mean(x, [0]) : x;
    return ir.track(x, state, observed, (old, seen) => add(mul(old, 0.75), mul(seen, 0.25)));
  };
  return draft.dice.pick([() => ir.stopGradient(x), () => ir.alias(x), straightThrough, tracked])();
}

/** Each with its weight. */
export const primitiveSteps = [
  [30, map],
  [6, view],
  [4, reshape],
  [5, window],
  [9, (draft) => someReduction(draft, numbers(draft, 1))],
  [8, contract],
  [6, gather],
  [6, segment],
  [3, sort],
  [2, coordinates],
  [2, (draft) => uniformNumbers(draft, draft.shape(1))],
  [2, host],
  [4, marker],
];
