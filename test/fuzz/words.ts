/** Steps that add an operation of the DSL which is composed of many primitives. */
import { pullBack } from "../../src/autodiff/differentiate.js";
import { cumsum } from "../../src/dsl/cumulative.js";
import { Key } from "../../src/dsl/random.js";
import { flatten, unflatten } from "../../src/dsl/reshaping.js";
import { Tensor } from "../../src/dsl/tensor.js";
import { hasEdge } from "../../src/graph/has-edge.js";
import { nodeSlots } from "../../src/graph/slots.js";
import { randomWalks } from "../../src/graph/walks.js";
import { axis, range, sizedAxis } from "../../src/ir/axis.js";
import * as ir from "../../src/ir/build.js";
import { add, apply, div, less, mul, select, sub } from "../../src/ir/math.js";
import { touchingIndices } from "../../src/ir/untouched-rows.js";
import { someFunction } from "./steps.js";

function cumulative(draft) {
  const { dice } = draft;
  const x = draft.any(draft.dtype(["f32", "i32"]), 1);
  const options = { exclusive: dice.chance(0.3), reverse: dice.chance(0.3) };
  return cumsum(x, dice.below(x.axes.length), options);
}

function flattened(draft) {
  const x = draft.any("f32", 1);
  const flat = someFunction(draft, flatten(x, x.axes, "flat"));
  return unflatten(flat, 0, draft.dice.shuffled(x.axes));
}

function padded(draft) {
  const [node, graph] = [draft.target(), draft.target()];
  const graphOfNode = new Tensor(draft.index([node], graph));
  const batch = { node, graph, graphOfNode, source: graphOfNode };
  const slots = nodeSlots(batch, sizedAxis("slot", draft.target().size));
  const rows = draft.keep(
    slots.pad(new Tensor(draft.operand("f32", [node, ...draft.shape(0, 1)]))).node,
  );
  return draft.dice.chance(0.3) ? rows : slots.unpad(new Tensor(someFunction(draft, rows))).node;
}

function searched(draft) {
  const { dice } = draft;
  const [node, edge, walk] = [draft.target(), draft.axis(), draft.axis()];
  const nodes = (along) => new Tensor(draft.index([along], node));
  const weight = new Tensor(draft.leaf({ dtype: "f32", axes: [edge] }));
  const graph = { node, edge, source: nodes(edge), target: nodes(edge), weight };
  if (dice.chance(0.25)) return hasEdge(graph, nodes(walk), nodes(walk)).node;
  const key = new Key([draft.operand("i32", []), draft.operand("i32", [])]);
  const options = { p: dice.pick([1, 0.3]), q: dice.pick([1, 1, 1.2, 0.9]) };
  return randomWalks(graph, nodes(walk), axis("place", dice.between(1, 3)), key, options).node;
}

/** Each with its weight. */
export const composedSteps = [
  [3, cumulative],
  [1, flattened],
  [2, padded],
  [1, searched],
];

const timesTotal = (g) =>
  mul(g, ir.view(apply("tanh", ir.reduce("sum", mul(g, g), range(g.axes.length))), g.axes, []));

/** From a table, its gradient and a state like it, to the next table and state. */
const optimisers = [
  (table, g) => [sub(table, mul(g, 0.5))],
  (table, g) => [sub(table, timesTotal(g))],
  (table, g, total) => {
    const next = add(total, mul(g, g));
    return [sub(table, div(g, add(apply("abs", next), 0.25))), next];
  },
  (table, g, mean) => {
    const count = (index) => ir.segment("sum", ir.constant(1, "i32", index.axes), index);
    const counts = touchingIndices(g).map(count);
    const touched = ir.view(
      less(
        0,
        counts.reduce((a, b) => add(a, b)),
      ),
      g.axes,
      [0],
    );
    const next = add(mul(mean, 0.5), g);
    return [select(touched, sub(table, next), table), select(touched, next, mean)];
  },
  // These change every row, and must not be taken for the others.
  (table, g) => [sub(mul(table, 0.9), g)],
  (table, g, mean) => [sub(table, add(mean, g)), add(mean, g)],
];

/** Gathers from a table a few times, and updates it from its gradient. */
export function addRowUpdate(draft, { outputs, updates }) {
  const { dice } = draft;
  const rows = dice.chance(0.7) ? axis("table") : draft.target();
  const type = { dtype: "f32", axes: [rows, ...draft.shape(0, dice.pick([1, 1, 2]))] };
  const [table, state] = ["parameter", "state"].map((role) => draft.leaf(type, role));
  const values = dice.times(1, 3, () => {
    const index = draft.index(dice.chance(0.7) ? [draft.axis()] : draft.shape(0, 2), rows);
    return apply("sin", ir.gather(table, index));
  });
  const seeds = values.map(({ axes }) => draft.leaf({ dtype: "f32", axes }));
  const [gradient] = pullBack(values, seeds, [table]);
  const nexts = dice.pick(optimisers)(table, gradient, state);
  nexts.forEach((next, k) => updates.set([table, state][k], next));
  if (dice.chance(0.4)) outputs.push(dice.pick([table, gradient, ...values, ...nexts]));
}
