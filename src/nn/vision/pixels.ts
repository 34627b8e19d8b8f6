/** Batches of images, and ways to pick their pixels. */
import { requireWithin } from "../../dsl/checks.js";
import { clampToIndex } from "../../dsl/compositions.js";
import { arange, sub } from "../../dsl/functions.js";
import { nodeOf, Tensor } from "../../dsl/tensor.js";
import { tensor } from "../../dsl/variable.js";
import { axis, type Axis, lengthOf, range } from "../../ir/axis.js";
import * as ir from "../../ir/build.js";
import { apply, equal, flatAxis, flatIndex, select } from "../../ir/math.js";
import { type Node, typeText } from "../../ir/node.js";
import { fail } from "../../ir/origin.js";

/** Pixels or activations. The channels are last, so that a convolution reads them as vectors. */
export type Images<C extends string = "channel"> = Tensor<["image", "row", "column", C]>;

export function requireImages(operation: string, images: Tensor): Node {
  const node = nodeOf(operation, images);
  if (node.axes.length === 4) return node;
  return fail(operation, `needs the axes [image, row, column, channel], not ${typeText(node)}`);
}

/**
 * x[rows, columns], where x starts with the two axes of a plane, and 0 where that lies outside it.
 * The result has the axes of the integers `rows` and `columns` in the place of those two.
 */
export function planeAt(x: Node, rows: Node, columns: Node): Node {
  const [plane, rest] = [x.axes.slice(0, 2), x.axes.slice(2)];
  return readFlatPlane(ir.reshape(x, [flatAxis(plane), ...rest]), plane, [rows, columns]);
}

/** The same in each image. The result is [...the axes of `rows`, image, channel]. */
export function pixelsAt(images: Node, rows: Node, columns: Node): Node {
  const [image, row, column, channel] = images.axes;
  const pixel = flatAxis([row, column]);
  const flat = ir.reshape(images, [image, pixel, channel]);
  const byPixel = ir.view(flat, [pixel, image, channel], [1, 0, 2]);
  return readFlatPlane(byPixel, [row, column], [rows, columns]);
}

function readFlatPlane(x: Node, plane: readonly Axis[], wanted: readonly Node[]): Node {
  const nearest = wanted.map((coordinate, k) => clampToIndex(coordinate, plane[k]));
  const isInside = apply("and", equal(nearest[0], wanted[0]), equal(nearest[1], wanted[1]));
  const values = ir.gather(x, flatIndex(nearest));
  return select(ir.view(isInside, values.axes, range(isInside.axes.length)), values, 0);
}

/** Every `stride`-th row and column, from the first on. */
export function subsample<C extends string>(images: Images<C>, stride: number): Images<C> {
  const x = requireImages("subsample", images);
  const [image, row, column, channel] = x.axes;
  const kept = [row, column].map((each) => axis(each.name, Math.ceil(lengthOf(each) / stride)));
  const [rows, columns] = kept.map((_, k) => apply("mul", ir.iota(kept, k), stride));
  return new Tensor(ir.view(pixelsAt(x, rows, columns), [image, ...kept, channel], [1, 2, 0, 3]));
}

/** (x - mean) / deviation in each channel. A grey image is first repeated for each mean. */
export function standardizeChannels(
  images: Images,
  mean: readonly number[],
  deviation: readonly number[],
): Images {
  const { axes } = requireImages("standardizeChannels", images);
  const [image, row, column] = images.axes;
  const [given, channel] = [lengthOf(axes[3]), axis("channel", mean.length)];
  if (deviation.length !== mean.length || (given !== 1 && given !== mean.length)) {
    const counts = `${mean.length} means and ${deviation.length} deviations`;
    fail("standardizeChannels", `${counts} do not suit ${given} channels; give one for each`);
  }
  const all = given === 1 ? images.sum(-1).broadcast([image, row, column, channel]) : images;
  return all.sub(tensor(mean, [channel])).div(tensor(deviation, [channel]));
}

/** The share of each old position in each new one: a triangle, widened when shrinking. */
function interpolation<From extends string, To extends string>(from: Axis<From>, to: Axis<To>) {
  const ratio = lengthOf(from) / lengthOf(to);
  const centres = arange(to).toF32().add(0.5).mul(ratio).sub(0.5).broadcast([to, from], [0]);
  const distance = centres.sub(arange(from).toF32().broadcast([to, from], [1])).abs();
  const weights = sub(1, distance.div(Math.max(1, ratio))).maximum(0);
  return weights.div(weights.sum(1).broadcast([to, from], [0]));
}

/** Bilinear resizing with antialiasing, as two products. */
export function resize<C extends string>(
  images: Images<C>,
  height: number,
  width = height,
): Images<C> {
  requireWithin("resize", { height, width }, { from: 1, whole: true });
  const labels = range(4);
  const along = (x: Node, position: number, length: number): Node => {
    const [from, to] = [x.axes[position], axis(x.axes[position].name, length)];
    if (from === to) return x;
    const weights = interpolation(from, to).node;
    return ir.contract(x, labels.with(position, -1), weights, [position, -1], labels);
  };
  return new Tensor(along(along(requireImages("resize", images), 1, height), 2, width));
}
