/** Dosovitskiy et al., "An Image is Worth 16x16 Words", 2021. */
import { requireWithin } from "../../dsl/checks.js";
import { joinAxes } from "../../dsl/functions.js";
import { warnUnknown } from "../../dsl/mistakes/unknown-options.js";
import type { Tensor } from "../../dsl/tensor.js";
import { parameter } from "../../dsl/variable.js";
import { axis, type Axis, range } from "../../ir/axis.js";
import { fail } from "../../ir/origin.js";
import { normalInit } from "../initializers.js";
import { layer } from "../layer.js";
import { layerNorm } from "../norms.js";
import { transformerBlock } from "../sequences/attention.js";
import { type Backbone, type BackboneCall, blockSite, siteNames, visitor } from "./backbone.js";
import { convolution } from "./convolution.js";
import type { Images } from "./pixels.js";

export interface VisionTransformerOptions {
  /** The side of the images, and of a patch. Defaults 32 and 8. */
  readonly size?: number;
  readonly patch?: number;
  /** Defaults 6, 64 and 4. */
  readonly blocks?: number;
  readonly width?: number;
  readonly heads?: number;
}

type Tokens = Tensor<["image", "token", "feature"]>;

/** A ViT. Past the input, a site holds [image, token, feature], with the class token first. */
export function visionTransformer(
  channel: Axis<"channel">,
  options: VisionTransformerOptions = {},
): Backbone {
  warnUnknown("visionTransformer", options, ["size", "patch", "blocks", "width", "heads"]);
  const { size = 32, patch = 8, blocks: count = 6, width = 64, heads = 4 } = options;
  const counts = { patch, "size / patch": size / patch, blocks: count, width };
  requireWithin("visionTransformer", counts, { from: 1, whole: true });
  const out = axis("feature", width);
  const [first, patches] = [axis("token", 1), axis("token", (size / patch) ** 2)];
  const token = joinAxes("token", [first, patches]);
  const embed = convolution(channel, out, { size: patch, stride: patch });
  // The first position has no patch, so its row is the class token.
  const positions = parameter([token, out], normalInit(0.02));
  const blocks = range(count).map(() => transformerBlock(out, { heads }));
  const norm = layerNorm(out);

  function tokensOf(images: Images): Tokens {
    const [image, row, column] = images.axes;
    if ([row, column].some((each) => each.size.text !== String(size))) {
      fail(
        "visionTransformer",
        `it was built for the size ${size}, but got ${images}; resize() it`,
      );
    }
    return embed(images).reshape([image, patches, out]).pad(patches, token, 1).add(positions);
  }

  const norms = () => [norm, ...blocks.map((block) => "norms" in block && block.norms)];
  const parts = { embed, positions, blocks, norm, out, sites: siteNames(blocks), norms };
  return layer(parts, (images: Images, call: BackboneCall = {}) => {
    const at = visitor(call);
    const stem = at("stem", tokensOf(at("input", images)));
    const last = blocks.reduce((z, block, k) => at(blockSite(k), block(z)), stem);
    return norm(last.slice(last.axes[1], first).sum(1));
  });
}
