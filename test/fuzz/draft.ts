import { axis, range, sameAxes, sizedAxis } from "../../src/ir/axis.js";
import * as ir from "../../src/ir/build.js";
import { add, apply, mul, sub } from "../../src/ir/math.js";
import { fixedValue, sameSize } from "../../src/ir/size.js";
import { clampToIndex } from "../../src/dsl/compositions.js";
import { randomLeaf, randomPattern } from "./leaves.js";

const WIDTHS = [0, 1, 1, 2, 2, 3, 3, 3, 4, 5, 5, 7, 8, 16, 17, 20, 33, 40];
const MOST_FIXED_ELEMENTS = 1200;
const CONSTANTS = { f32: [0, 1, -1, 2, 0.5, 0.1, -1.7], i32: [0, 1, -1, 2, 3, 7], bool: [0, 1] };

/** A place in `axes` for each axis of x that has its length, or undefined. */
function placesFor(dice, x, axes) {
  const free = dice.chance(0.7) ? range(axes.length) : dice.shuffled(range(axes.length));
  const places = x.axes.map((own) => {
    const at = free.findIndex((position) => sameSize(axes[position].size, own.size));
    return at < 0 ? undefined : free.splice(at, 1)[0];
  });
  return places.includes(undefined) ? undefined : places;
}

/** A program under construction: its axes, and the values that later steps can build on. */
export class Draft {
  readonly values = [];
  readonly leaves = [];
  readonly dataAxes;
  readonly axes;
  private readonly dataShare;
  private entryAxes = 0;

  constructor(readonly dice) {
    this.dataShare = dice.pick([0, 0.3, 0.3, 0.7, 1]);
    this.dataAxes = ["N", "E", "M"].slice(0, dice.between(1, 3)).map((name) => axis(name));
    const widths = dice.times(1, 3, (k) => axis("fgh"[k], dice.pick(WIDTHS)));
    const renamed = dice.times(0, 1, () =>
      sizedAxis("twin", dice.pick([...this.dataAxes, ...widths]).size),
    );
    this.axes = [...this.dataAxes, ...widths, ...renamed];
  }

  keep(node) {
    if (!this.values.includes(node) && this.isSmall(node.axes)) this.values.push(node);
    return node;
  }

  /** The data axes are sized later, to suit the program. */
  isSmall(axes) {
    const fixed = axes.reduce((count, { size }) => count * (fixedValue(size) ?? 2), 1);
    return axes.length <= 4 && fixed <= MOST_FIXED_ELEMENTS;
  }

  axis() {
    return this.dice.pick(this.axes);
  }

  /** An axis that an index can point into. */
  target() {
    return this.dice.pick(this.axes.filter(({ size }) => fixedValue(size) !== 0));
  }

  shape(fewest = 0, most = 3) {
    const rank = this.dice.weighted(
      [1, 4, 8, 3].map((w, k) => [k < fewest || k > most ? 0 : w, k]),
    );
    return range(rank).map(() => this.axis());
  }

  role() {
    return this.dice.chance(this.dataShare)
      ? "data"
      : this.dice.pick(["input", "parameter", "state"]);
  }

  leaf(type, role = this.role()) {
    const leaf = randomLeaf(role, type, this.dice.below(2 ** 30));
    this.leaves.push(leaf);
    return this.keep(leaf);
  }

  pattern(axes) {
    const entry = axis(`entry${this.entryAxes++}`);
    return randomPattern(this.dice.pick(["data", "input"]), entry, axes, this.dice.below(2 ** 30));
  }

  /** An earlier value that passes the test, most often a recent one. */
  earlier(test, reuse = 0.9) {
    const found = this.values.filter(test);
    return found.length > 0 && this.dice.chance(reuse) ? this.dice.pickLate(found) : undefined;
  }

  any(dtype = "f32", fewestAxes = 0) {
    const found = this.earlier((x) => x.dtype === dtype && x.axes.length >= fewestAxes);
    return found ?? this.leaf({ dtype, axes: this.shape(fewestAxes) });
  }

  dtype(allowed = ["f32", "i32", "bool"]) {
    return allowed.includes("f32") && this.dice.chance(0.8) ? "f32" : this.dice.pick(allowed);
  }

  /** A value of exactly this type: an earlier one, transposed or repeated to fit, or a new one. */
  operand(dtype, axes, reuse = 0.65) {
    const { dice } = this;
    if (dice.chance(0.1)) return ir.constant(dice.pick(CONSTANTS[dtype]), dtype, axes);
    const fewest = dice.chance(0.6) ? axes.length : 0;
    const suits = (x) => x.dtype === dtype && x.axes.length >= fewest && placesFor(dice, x, axes);
    const x =
      this.earlier(suits, reuse) ??
      this.leaf({ dtype, axes: axes.filter(() => fewest > 0 || dice.chance(0.5)) });
    return ir.view(x, axes, placesFor(dice, x, axes));
  }

  /** An index over `axes` into `into`: given, computed or nested. */
  index(axes, into) {
    const { dice } = this;
    const known = this.earlier((x) => x.into === into && sameAxes(x.axes, axes), 0.6);
    if (known) return known;
    const kind = dice.below(10);
    if (kind === 0 && axes.includes(into)) return ir.iota(axes, axes.indexOf(into));
    if (kind === 1) return this.keep(clampToIndex(this.operand("i32", axes), into));
    if (kind > 3) return this.leaf({ dtype: "i32", axes, into });
    const middle = this.target();
    return this.keep(ir.gather(this.index([middle], into), this.index(axes, middle)));
  }

  /** Values from 0.25 up, for roots, logarithms and divisors. */
  positive(x) {
    return add(this.dice.chance(0.5) ? apply("abs", x) : mul(x, x), 0.25);
  }

  /** Values that an exponential does not take out of range. */
  bounded(x) {
    return this.dice.chance(0.5)
      ? apply("min", apply("max", x, -3), 3)
      : sub(apply("sigmoid", x), 0.3);
  }
}
