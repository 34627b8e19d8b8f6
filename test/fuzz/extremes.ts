/** Values that ordinary draws never reach. */
import { range } from "../../src/ir/axis.js";

const MASK = -1e9;

const ordinary = (dice) => 4 * dice.uniform() - 2;
const scaledBy = (scales) => (dice) => {
  const scale = dice.pick(scales);
  return () => () => scale * ordinary(dice);
};

/** A style is called once for a tensor, its result once a row, and that once an element. */
const styles = {
  tiny: scaledBy([1e-4, 1e-7, 1e-10, 1e-20]),
  huge: scaledBy([30, 1e3, 1e6, 1e9]),
  mixed: (dice) => () => () => 10 ** dice.between(-12, 12) * ordinary(dice),
  offset: (dice) => {
    const offset = dice.pick([100, -1e4, 1e6]);
    return () => () => offset + ordinary(dice);
  },
  constantRows: (dice) => () => {
    const value = dice.pick([1, 1, 1e-6, 1e3, 1e9]) * ordinary(dice);
    return () => value;
  },
  ties: (dice) => {
    const values = dice.times(1, 2, () => dice.pick([0, 0.1, -1.7, 1e4]));
    return () => () => dice.pick(values);
  },
  masks: (dice) => () => {
    const share = dice.pick([0.3, 0.3, 0.9, 1]);
    return () => (dice.chance(share) ? MASK : ordinary(dice));
  },
};

/** Rows of one style, one after another. */
export function extremeValues(dice, rows, width) {
  const startRow = dice.pick(Object.values(styles))(dice);
  return Float32Array.from(range(rows).flatMap(() => range(width).map(startRow())));
}
