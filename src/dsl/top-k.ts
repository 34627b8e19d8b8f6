/**
 * The largest elements along an axis. Each round finds the best element that ranks after the one
 * before, by two reductions, so an all-pairs tensor streams as it does under any others.
 */
import { type Axis, axis, axisText, range, sizedAxis } from "../ir/axis.js";
import * as ir from "../ir/build.js";
import { apply, equal, flatAxis, less, select, unreduce } from "../ir/math.js";
import { is, type Node, typeText } from "../ir/node.js";
import { fail } from "../ir/origin.js";
import { fixedSize, fixedValue } from "../ir/size.js";
import { dependencyOrder } from "../ir/traverse.js";
import { described, isAxis } from "./checks.js";
import { argExtreme, clampToIndex } from "./compositions.js";

interface Pick {
  readonly value: Node;
  readonly place: Node;
}

const and = (a: Node, b: Node): Node => apply("and", a, b);
const or = (a: Node, b: Node): Node => apply("or", a, b);
const isNaN = (x: Node): Node =>
  x.dtype === "f32" ? apply("not", equal(x, x)) : ir.constant(0, "bool", x.axes);
const ties = (a: Node, b: Node): Node => or(equal(a, b), and(isNaN(a), isNaN(b)));

function rankAxis(k: number | Axis, along: Axis): Axis {
  const count = isAxis(k) ? fixedValue(k.size) : k;
  if (count === undefined || !Number.isInteger(count) || count < 1) {
    const expected = "a whole number from 1, or an axis of such a fixed length";
    fail("topK", `k must be ${expected}, but is ${described(k)}`);
  }
  if (count > (fixedValue(along.size) ?? Infinity)) {
    fail("topK", `cannot take ${count} elements from ${axisText(along)}; ask for fewer`);
  }
  return isAxis(k) ? k : axis("top", k);
}

function nextPick(x: Node, position: number, last: Pick): Pick {
  const spread = (each: Node): Node => unreduce(each, x.axes, [position]);
  const [places, bar] = [ir.iota(x.axes, position), spread(last.value)];
  const isBelow = or(less(x, bar), and(isNaN(bar), apply("not", isNaN(x))));
  const isLeft = or(isBelow, and(ties(x, bar), less(spread(last.place), places)));
  const lowest = x.dtype === "f32" ? -Infinity : -(2 ** 31);
  const value = ir.reduce("max", select(isLeft, x, lowest), [position]);

  const after = select(ties(value, last.value), last.place, -1);
  const wins = and(ties(x, spread(value)), less(spread(after), places));
  const beyond = ir.view(ir.size(x.axes[position].size), x.axes, []);
  const place = ir.reduce("min", select(wins, places, beyond), [position]);
  return { value, place: clampToIndex(place, x.axes[position]) };
}

/** The compiler carries a sparse matrix back through functions and products, but through no sum. */
function passesSparseBack(x: Node): boolean {
  const operands = (node: Node) =>
    node.axes.length === 2 && !is(node, "contract") ? node.inputs : [];
  return x.axes.length === 2 && dependencyOrder([x], operands).every((n) => n.axes.length <= 2);
}

/** `g` at the places that were picked, and 0 elsewhere. */
function scattered(g: Node, indices: Node, x: Node, position: number): Node {
  if (passesSparseBack(x)) {
    const flat = (each: Node): Node => ir.reshape(each, [flatAxis(g.axes)]);
    const [row, column] = range(2).map((k) => (k === position ? indices : ir.iota(g.axes, k)));
    return ir.sparse(flat(g), flat(row), flat(column));
  }
  const one = sizedAxis("one", fixedSize(1));
  const terms = range(fixedValue(g.axes[position].size)!).map((rank) => {
    const [share, place] = [g, indices].map((all) => {
      const own = ir.reshape(
        ir.window(all, position, one, fixedSize(rank)),
        x.axes.toSpliced(position, 1),
      );
      return unreduce(own, x.axes, [position]);
    });
    return select(equal(place, ir.iota(x.axes, position)), share, 0);
  });
  return terms.reduce((sum, term) => apply("add", sum, term));
}

export function topK(x: Node, position: number, k: number | Axis) {
  if (x.dtype === "bool") fail("topK", `needs numbers, but got ${typeText(x)}; use toF32()`);
  const along = x.axes[position];
  const axes = x.axes.with(position, rankAxis(k, along));
  const plain = ir.stopGradient(x);
  const picks: Pick[] = [
    { value: ir.reduce("max", plain, [position]), place: argExtreme("max", plain, position) },
  ];
  while (picks.length < fixedValue(axes[position].size)!) {
    picks.push(nextPick(plain, position, picks.at(-1)!));
  }

  const ranks = ir.iota(axes, position);
  const stacked = (part: keyof Pick): Node =>
    picks
      .map((pick) => unreduce(pick[part], axes, [position]))
      .reduce((earlier, next, rank) => select(less(ranks, rank), earlier, next));
  const found = less(ranks, ir.view(ir.size(along.size), axes, []));
  const indices = clampToIndex(select(found, stacked("place"), 0), along);
  const picked =
    x.dtype === "f32"
      ? ir.custom(stacked("value"), [x], (g) => [scattered(g, indices, x, position)])
      : stacked("value");
  return { values: select(found, picked, 0), indices, found };
}
