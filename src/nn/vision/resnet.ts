/** He, Zhang, Ren and Sun, "Deep Residual Learning for Image Recognition", 2016, section 4.2. */
import { requireWithin } from "../../dsl/checks.js";
import { warnUnknown } from "../../dsl/mistakes/unknown-options.js";
import { evaluation, type Mode } from "../../graph/mode.js";
import { axis, type Axis, lengthOf, range } from "../../ir/axis.js";
import { relu } from "../activations.js";
import { layer } from "../layer.js";
import { batchNorm } from "../norms.js";
import { type Backbone, type BackboneCall, blockSite, siteNames, visitor } from "./backbone.js";
import { convolution } from "./convolution.js";
import { type Images, subsample } from "./pixels.js";

export interface ResNetOptions {
  /** Residual blocks in all, a multiple of 3. The default, 9, gives ResNet-20. */
  readonly blocks?: number;
  /** The channels of the last stage, four times those of the first. Default 64. */
  readonly width?: number;
}

const STAGES = 3;

function normedConvolution(from: Axis<"channel">, to: Axis<"channel">, stride = 1) {
  const conv = convolution(from, to, { stride, padding: 1, bias: false });
  return [conv, batchNorm(to)] as const;
}

/** A block that widens also halves the plane. Its shortcut has no weights (the paper's option A). */
function residualBlock(from: Axis<"channel">, to: Axis<"channel">) {
  const [conv1, bn1] = normedConvolution(from, to, from === to ? 1 : 2);
  const [conv2, bn2] = normedConvolution(to, to);
  const margin = Math.floor((lengthOf(to) - lengthOf(from)) / 2);
  return layer({ conv1, bn1, conv2, bn2 }, (x: Images, mode: Mode): Images => {
    const shortcut = from === to ? x : subsample(x, 2).pad(-1, to, margin);
    return relu(bn2(conv2(relu(bn1(conv1(x), mode))), mode).add(shortcut));
  });
}

/** A ResNet for small images. Its parts have the names that PyTorch checkpoints give them. */
export function resNet(channel: Axis<"channel">, options: ResNetOptions = {}): Backbone {
  warnUnknown("resNet", options, ["blocks", "width"]);
  const { blocks: count = 9, width = 64 } = options;
  requireWithin(
    "resNet",
    { "width / 4": width / 4, "blocks / 3": count / STAGES },
    { from: 1, whole: true },
  );
  const widths = range(STAGES).map((stage) => axis("channel", (width / 4) * 2 ** stage));
  const [conv1, bn1] = normedConvolution(channel, widths[0]);
  const [layer1, layer2, layer3] = widths.map((to, stage) =>
    range(count / STAGES).map((k) => residualBlock(k > 0 ? to : (widths[stage - 1] ?? to), to)),
  );
  const blocks = [...layer1, ...layer2, ...layer3];
  const out = axis("feature", width);
  const norms = () => [bn1, ...blocks.flatMap((block) => [block.bn1, block.bn2])];
  const parts = { conv1, bn1, layer1, layer2, layer3, out, sites: siteNames(blocks), norms };
  return layer(parts, (images: Images, call: BackboneCall = {}) => {
    const [at, mode] = [visitor(call), call.mode ?? evaluation];
    const stem = at("stem", relu(bn1(conv1(at("input", images)), mode)));
    const last = blocks.reduce((z, block, k) => at(blockSite(k), block(z, mode)), stem);
    const [, row, column] = last.axes;
    return last.mean(row, column).rename(-1, out);
  });
}
