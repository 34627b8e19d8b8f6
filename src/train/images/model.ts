/** What a method on images gets to see, and what it gives. */
import type { Pretrained } from "../../data/reading/load-pretrained.js";
import type { Tensor } from "../../dsl/tensor.js";
import type { Index, Names } from "../../dsl/types.js";
import type { Axis } from "../../ir/axis.js";
import type { Model } from "../model.js";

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
