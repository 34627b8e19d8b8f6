/** Leaves whose contents are a function of the sizes, so that a case can shrink its sizes. */
import * as ir from "../../src/ir/build.js";
import { HostTensor } from "../../src/ir/host-tensor.js";
import { evaluateSize } from "../../src/ir/size.js";
import { Dice } from "./dice.js";
import { extremeValues } from "./extremes.js";

export const lengthAt = (axis, sizes) => evaluateSize(axis.size, (name) => sizes.get(name));
export const countAt = (axes, sizes) => axes.reduce((n, axis) => n * lengthAt(axis, sizes), 1);

const recipes = new WeakMap();

const realStyles = [
  [6, (dice) => 4 * dice.uniform() - 2],
  [1, (dice) => (dice.chance(0.5) ? 0 : dice.normal())],
  // Exact ties, for maxima and sorts.
  [1, (dice) => dice.between(-4, 4) / 2],
];

const indexStyles = [
  [4, (dice, length) => dice.below(length)],
  [1, (dice, length) => (dice.chance(0.8) ? length >> 1 : dice.below(length))],
  [1, (_, length, share) => Math.floor(share * length)],
];

function randomValues({ dtype, axes, into }, dice, sizes) {
  const length = countAt(axes, sizes);
  if (dtype === "f32") {
    const style = dice.weighted(realStyles);
    return Float32Array.from({ length }, () => style(dice));
  }
  if (into) {
    const style = dice.weighted(indexStyles);
    return Int32Array.from({ length }, (_, at) => style(dice, lengthAt(into, sizes), at / length));
  }
  return Int32Array.from({ length }, () =>
    dtype === "bool" ? dice.below(2) : dice.between(-5, 9),
  );
}

export function randomLeaf(role, type, seed) {
  const leaf = ir.leaf({ role, label: role }, type);
  const needs = [...type.axes, ...(type.into ? [type.into] : [])];
  const fits = (sizes) =>
    !type.into || countAt(needs, sizes) > 0 || countAt(type.axes, sizes) === 0;
  recipes.set(leaf, { seed, needs, fits, fill: (dice, sizes) => randomValues(type, dice, sizes) });
  return leaf;
}

/** The rows and the columns of a sparse matrix, which name each place at most once. */
export function randomPattern(role, entry, axes, seed) {
  const fits = (sizes) => lengthAt(entry, sizes) <= countAt(axes, sizes);
  return axes.map((into, side) => {
    const leaf = ir.leaf(
      { role, label: ["row", "column"][side] },
      { dtype: "i32", axes: [entry], into },
    );
    const fill = (dice, sizes) => {
      const width = lengthAt(axes[1], sizes);
      const places = dice.permutation(countAt(axes, sizes)).slice(0, lengthAt(entry, sizes));
      return places.map((place) => (side === 0 ? Math.floor(place / width) : place % width));
    };
    recipes.set(leaf, { seed, needs: [entry, ...axes], fits, fill });
    return leaf;
  });
}

export const leafFits = (leaf, sizes) => recipes.get(leaf).fits(sizes);

/** The contents that a leaf is given before run number `run`, or undefined if it keeps its own. */
export function contentsFor(leaf, runs, run) {
  const { seed, needs, fill } = recipes.get(leaf);
  const dice = new Dice(seed + run);
  const [sizes, earlier] = [runs[run], runs[run - 1]];
  const isReplaced = dice.chance(leaf.op.leaf.role === "input" ? 1 : 0.15);
  const keepsSize = earlier && needs.every((a) => lengthAt(a, sizes) === lengthAt(a, earlier));
  if (keepsSize && !isReplaced) return undefined;
  const shape = leaf.axes.map((axis) => lengthAt(axis, sizes));
  return new HostTensor(fill(dice, sizes), shape);
}

/** The contents of a leaf in the extreme run. Some stay ordinary, as weights beside extreme data. */
export function extremeContentsFor(leaf, sizes) {
  const { seed, fill } = recipes.get(leaf);
  const dice = new Dice(seed + 2 ** 30);
  const shape = leaf.axes.map((axis) => lengthAt(axis, sizes));
  if (leaf.dtype !== "f32" || dice.chance(0.3)) return new HostTensor(fill(dice, sizes), shape);
  const rows = countAt(leaf.axes.slice(0, -1), sizes);
  return new HostTensor(extremeValues(dice, rows, shape.at(-1) ?? 1), shape);
}
