export type { ImageSet } from "../data/dataset.js";
export type { Backbone, BackboneCall, SiteHook } from "../nn/backbone.js";
export { type Convolution, convolution, convolve } from "../nn/convolution.js";
export { type Images, resize, standardizeChannels } from "../nn/pixels.js";
export { resNet } from "../nn/resnet.js";
export { visionTransformer } from "../nn/vision-transformer.js";
export { backboneWeights } from "../train/backbone-weights.js";
export { type ImageBatch, type ImageContext, imageMethod } from "../train/images/method.js";
