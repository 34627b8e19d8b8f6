/**
 * Convolution as a gather of patches and one product. The compiler reads the patches inside the
 * product's kernel, so they are never stored.
 */
import { checkedAxes, requireLastAxis, requireWithin } from "../../dsl/checks.js";
import { customGradient } from "../../dsl/derivatives.js";
import { warnUnknown } from "../../dsl/mistakes/unknown-options.js";
import { perColumn } from "../../dsl/rows.js";
import { nodeOf, Tensor } from "../../dsl/tensor.js";
import { parameter, type Variable } from "../../dsl/variable.js";
import { axis, type Axis, lengthOf } from "../../ir/axis.js";
import * as ir from "../../ir/build.js";
import { add, mul, sub } from "../../ir/math.js";
import { type Node, typeText } from "../../ir/node.js";
import { asOperation, fail } from "../../ir/origin.js";
import { ZERO } from "../../ir/size.js";
import { normalInit } from "../initializers.js";
import { layer } from "../layer.js";
import { type Images, pixelsAt, planeAt, requireImages } from "./pixels.js";

export type Filters<In extends string, Out extends string> = ["tapRow", "tapColumn", In, Out];

export interface Sliding {
  /** Default 1. */
  readonly stride?: number;
  /** Zeros on each side. Default 0. */
  readonly padding?: number;
}

// Labels for the products: the image n, a place (y, x), a tap (u, v), and the channels i and o.
const PATCHES = [..."uvyxni"];
const FILTERS = [..."uvio"];
const OUTPUT = [..."nyxo"];

/** patches[u, v, y, x] = images[y · stride + u - before, x · stride + v - before]. */
function patchesOf(images: Node, grid: readonly Axis[], stride: number, before: number[]): Node {
  const coordinate = (k: number): Node =>
    sub(add(mul(ir.iota(grid, k + 2), stride), ir.iota(grid, k)), before[k]);
  return pixelsAt(images, coordinate(0), coordinate(1));
}

/**
 * The gradient for the images, which is again a convolution. Left to the rule for a gather, it would
 * store the gradient of every patch. The pixel at y · stride + r gets that of the output y + d
 * through the tap r + padding - d · stride. Each r has filters of its own, so no zeros are inserted.
 */
function transposed(g: Node, filters: Node, like: Node, sliding: Required<Sliding>): Node {
  const { stride, padding } = sliding;
  const [image, row, column, channel] = like.axes;
  const before = [0, 1].map((k) => Math.floor((lengthOf(filters.axes[k]) - 1 - padding) / stride));
  const taps = before.map((count) => axis("tap", count + Math.ceil(padding / stride) + 1));
  const [y, x] = [row, column].map((each) => axis(each.name, Math.ceil(lengthOf(each) / stride)));
  const phase = axis("phase", stride);
  const grid = stride === 1 ? taps : [...taps, phase, phase];
  const tapOf = (k: number): Node => {
    const first = sub(padding, mul(sub(ir.iota(grid, k), before[k]), stride));
    return stride === 1 ? first : add(first, ir.iota(grid, k + 2));
  };
  const mirrored = planeAt(filters, tapOf(0), tapOf(1));
  const patches = patchesOf(g, [...taps, y, x], 1, before);
  if (stride === 1) return ir.contract(patches, PATCHES, mirrored, [..."uvoi"], OUTPUT);
  const blocks = ir.contract(patches, PATCHES, mirrored, [..."uvrsoi"], [..."nyrxso"]);
  const covered = [y, x].map((each) => axis(each.name, lengthOf(each) * stride));
  const crop = (whole: Node, to: Axis, k: number): Node =>
    to === covered[k] ? whole : ir.window(whole, k + 1, to, ZERO);
  return [row, column].reduce(crop, ir.reshape(blocks, [image, ...covered, channel]));
}

/** The taps of the filters, and then the places where they fit. */
function gridOf(images: Node, filters: Node, { stride, padding }: Required<Sliding>): Axis[] {
  const taps = filters.axes.slice(0, 2);
  const places = images.axes.slice(1, 3).map((each, k) => {
    const room = lengthOf(each) + 2 * padding - lengthOf(taps[k]);
    if (room >= 0) return axis(each.name, Math.floor(room / stride) + 1);
    const problem = `the filters ${typeText(filters)} are larger than ${typeText(images)}`;
    return fail("convolve", `${problem}; add padding, or use larger images`);
  });
  return [...taps, ...places];
}

/** Slides the filters over the images without flipping them, as PyTorch's `conv2d` does. */
export function convolve<In extends string, Out extends string>(
  images: Images<In>,
  filters: Tensor<Filters<NoInfer<In>, Out>>,
  { stride = 1, padding = 0 }: Sliding = {},
): Images<Out> {
  requireWithin("convolve", { stride }, { from: 1, whole: true });
  requireWithin("convolve", { padding }, { from: 0, whole: true });
  if (nodeOf("convolve", filters).axes.length !== 4) {
    fail("convolve", `the filters must be [tapRow, tapColumn, in, out], not ${filters}`);
  }
  requireLastAxis("convolve", requireImages("convolve", images), filters.axes[2]);
  const grid = gridOf(images.node, filters.node, { stride, padding });
  const patches = (x: Tensor): Node => patchesOf(x.node, grid, stride, [padding, padding]);
  const slide = customGradient(
    (x: Tensor, w: Tensor): Images<Out> =>
      new Tensor(ir.contract(patches(x), PATCHES, w.node, FILTERS, OUTPUT)),
    (g, [x, w]) => [
      new Tensor(transposed(g.node, w.node, x.node, { stride, padding })),
      // The sum runs in the order of the first operand, which is that of memory.
      new Tensor(ir.contract(g.node, OUTPUT, patches(x), PATCHES, FILTERS)),
    ],
  );
  return asOperation("convolve", () => slide(images, filters));
}

export interface Convolution<In extends string, Out extends string> {
  (images: Images<In>): Images<Out>;
  readonly weight: Variable<Filters<In, Out>>;
  readonly bias?: Variable<[Out]>;
}

export interface ConvolutionOptions extends Sliding {
  /** The side of the square filters. Default 3. */
  readonly size?: number;
  readonly bias?: boolean;
}

/** A convolutional layer. Its weights start as in He et al. (2015), and its bias at 0. */
export function convolution<In extends string, Out extends string>(
  from: Axis<In>,
  to: Axis<Out>,
  options: ConvolutionOptions = {},
): Convolution<In, Out> {
  warnUnknown("convolution", options, ["size", "bias", "stride", "padding"]);
  const { size = 3, bias: hasBias = true, ...sliding } = options;
  checkedAxes("convolution", [from, to]);
  requireWithin("convolution", { size }, { from: 1, whole: true });
  const start = normalInit(Math.sqrt(2 / Math.max(1, size * size * lengthOf(from))));
  const weight = parameter([axis("tapRow", size), axis("tapColumn", size), from, to], start);
  const bias = hasBias ? parameter([to], 0) : undefined;
  return layer({ weight, bias }, (images: Images<In>) => {
    const output = convolve(images, weight, sliding);
    return bias ? output.add(perColumn(bias, output)) : output;
  });
}
