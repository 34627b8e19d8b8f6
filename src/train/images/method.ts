/** Methods on a set of images. */
import type { ImageSet } from "../../data/core/dataset.js";
import { generateImages } from "../../data/generators/images.js";
import type { Images } from "../../nn/vision/pixels.js";
import { domainMethod, type DomainParts } from "../domains/domain-method.js";
import type { Method, Traits } from "../method.js";
import { type Bounded, type Defaults, type OptionsOf, whole } from "../options.js";
import type { ImageContext, ImageModel } from "./model.js";
import { createImageTask } from "./task.js";

type Batched<D> = { epochs: number; batchSize: Bounded<number>; steps: number } & D;

/**
 * Defines a method whose `images` are the current mini-batch, with pixels from 0 to 1. It has the
 * options `epochs` and `batchSize`, and `steps` follows from them unless it is set.
 */
export function imageMethod<D extends Defaults>(
  defaults: D,
  build: (images: Images, options: OptionsOf<Batched<D>>, context: ImageContext) => ImageModel,
  traits: Traits<NoInfer<Batched<D>>> = {},
): Method<Batched<D>> {
  const domain: DomainParts<ImageSet, Batched<D>> = {
    takes: "images",
    task: "image",
    example: (purpose, seed) =>
      generateImages(purpose === "demo" ? { seed } : { seed, count: 10, size: 5, classes: 3 }),
    canScore: ({ labels }) => labels !== undefined,
    createTask: (data, { batchSize }, settings) =>
      createImageTask(data, Number(batchSize), settings, (images, options, context) =>
        build(images, options as OptionsOf<Batched<D>>, context),
      ),
  };
  const all = { epochs: 20, batchSize: whole(128), ...defaults } as Batched<D>;
  return domainMethod(domain, all, traits);
}
