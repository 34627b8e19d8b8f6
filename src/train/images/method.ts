/** Methods on a set of images. */
import type { ImageSet } from "../../data/core/dataset.js";
import { generateImages } from "../../data/generators/images.js";
import type { Pretrained } from "../../data/reading/load-pretrained.js";
import type { Tensor } from "../../dsl/tensor.js";
import type { Index, Names } from "../../dsl/types.js";
import type { Axis } from "../../ir/axis.js";
import type { Images } from "../../nn/vision/pixels.js";
import { type Domain, domainMethod } from "../domain.js";
import type { Method, Traits } from "../method.js";
import type { Model } from "../model.js";
import { type Bounded, type Defaults, type OptionsOf, whole } from "../options.js";
import { createImageTask } from "./task.js";

/** What the inputs hold just now. */
export interface ImageBatch {
  /** The number of each image in the whole set. */
  readonly images: Int32Array;
}

/** The third argument of a method on images. */
export interface ImageContext {
  readonly seed: number;
  readonly stepsPerEpoch: number;
  readonly pretrained?: Pretrained;
  /** The class of each training image, and 0 for any other. Reading it throws without labels. */
  readonly labels: { readonly classes: Axis<"class">; readonly of: Index<["image"], "class"> };
  /**
   * For a loss: the same values, computed once for each image and kept on the host. They must depend
   * on nothing that training changes, and they pass no gradient on.
   */
  cached<A extends Names>(rows: Tensor<A>): Tensor<A>;
}

export type ImageModel = Model<"image", ImageBatch>;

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
  const domain: Domain<ImageSet, Batched<D>> = {
    takes: "images",
    task: "image",
    example: (purpose, seed) =>
      generateImages(purpose === "demo" ? { seed } : { seed, count: 10, size: 5, classes: 3 }),
    createTask: (data, { batchSize }, settings) =>
      createImageTask(data, Number(batchSize), settings, (images, options, context) =>
        build(images, options as OptionsOf<Batched<D>>, context),
      ),
  };
  const all = { epochs: 20, batchSize: whole(128), ...defaults } as Batched<D>;
  return domainMethod(domain, all, traits);
}
