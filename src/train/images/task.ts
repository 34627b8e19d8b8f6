/** Feeds mini-batches of images, and scores their classes on a split. */
import type { ImageSet, Split } from "../../data/core/dataset.js";
import { chooseSplit, defaultProtocol } from "../../data/splits/splits.js";
import type { Session } from "../../dsl/sessions/session.js";
import { Tensor } from "../../dsl/tensor.js";
import { indexInput, input } from "../../dsl/variable.js";
import { axis } from "../../ir/axis.js";
import { ArcgradError } from "../../ir/errors.js";
import { HostTensor } from "../../ir/host-tensor.js";
import type { Images } from "../../nn/vision/pixels.js";
import type { Defaults, OptionsOf } from "../options.js";
import { counting, cut, shuffledParts } from "../tasks/batches.js";
import { splitScorer, type Supervision } from "../tasks/classification.js";
import { createInference } from "../tasks/inference.js";
import type { TaskSettings } from "../tasks/settings.js";
import type { Task } from "../tasks/task.js";
import type { ImageBatch, ImageContext, ImageModel } from "./model.js";
import { RowCache } from "./row-cache.js";

type Build = (images: Images, options: OptionsOf<Defaults>, context: ImageContext) => ImageModel;

interface ImageTaskSettings extends TaskSettings {
  /** False makes every step a function of the pixels, for a caller that has no cache. */
  readonly cachesRows?: boolean;
}

function pixelsOf(set: ImageSet, images: Int32Array): HostTensor {
  const { height, width, channels, pixels } = set;
  const [length, scale] = [height * width * channels, 1 / Math.max(1, set.brightest)];
  const values = new Float32Array(images.length * length);
  images.forEach((image, k) => {
    for (let at = 0; at < length; at++)
      values[k * length + at] = pixels[image * length + at] * scale;
  });
  return new HostTensor(values, [images.length, height, width, channels]);
}

/** A split such as 100-shot/1/3 leaves labelled images out. The run then never reads those. */
function usedImages({ count, labels }: ImageSet, split?: Split): Int32Array {
  if (!split || !labels) return counting(count);
  const listed = new Set([...split.train, ...split.validation, ...split.test]);
  return counting(count).filter((image) => listed.has(image) || labels[image] < 0);
}

/** The labels and the split in terms of positions in `used`. */
function supervisionOf(set: ImageSet, used: Int32Array, split?: Split): Supervision {
  const { labels, classes, name } = set;
  if (!split || !labels) throw new ArcgradError(`${name} has no labels to learn from or score by.`);
  const positions = new Int32Array(set.count);
  used.forEach((image, position) => (positions[image] = position));
  const [train, validation, test] = [split.train, split.validation, split.test].map((part) =>
    part.map((image) => positions[image]),
  );
  return {
    labels: used.map((image) => labels[image]),
    classes,
    split: { train, validation, test },
  };
}

function checkedModel(model: ImageModel): ImageModel {
  const axes = model?.embedding instanceof Tensor ? model.embedding.node.axes : [];
  if (typeof model?.modules === "object" && axes.length === 2 && axes[0].name === "image") {
    return model;
  }
  throw new ArcgradError(
    "A method must return { modules, loss, embedding }, the last with a row for each image.",
  );
}

export function createImageTask(
  set: ImageSet,
  batchSize: number,
  { seed = 0, split: asked, pretrained, cachesRows = true }: ImageTaskSettings,
  build: Build,
): Task<ImageModel, ImageBatch> {
  const protocol = asked ?? defaultProtocol(set);
  const split = set.labels || asked ? chooseSplit(set, protocol, seed) : undefined;
  const used = usedImages(set, split);
  const trained = split?.train ?? used;
  const supervision = () => supervisionOf(set, used, split);
  const scorer = splitScorer<ImageBatch>(protocol, supervision);

  const [image, classes] = [axis("image"), axis("class", set.classes)];
  const plane = [axis("row", set.height), axis("column", set.width)] as const;
  const pixels = input("images", [image, ...plane, axis("channel", set.channels)]);
  const labels = indexInput("labels", [image], classes);
  const visible = new Int32Array(set.count);
  for (const each of split?.train ?? []) visible[each] = set.labels![each];
  const cache = new RowCache(image, trained.length);
  const { stepsPerEpoch, forStep, itemsIn } = shuffledParts(trained, batchSize, seed);
  const context: ImageContext = {
    seed,
    stepsPerEpoch,
    pretrained,
    cached: (rows) => (cachesRows ? cache.standIn(rows) : rows),
    get labels() {
      supervision();
      return { classes, of: labels };
    },
  };

  const load = (session: Session, model: ImageModel, batch: ImageBatch): Promise<void> =>
    session.set([
      pixels.assign(pixelsOf(set, batch.images)),
      ...(split ? [labels.assign(batch.images.map((each) => visible[each]))] : []),
      ...(model.feed?.(batch) ?? []),
    ]);
  async function loadStep(session: Session, model: ImageModel, step: number): Promise<ImageBatch> {
    const batch = { images: forStep(step) };
    await load(session, model, batch);
    await cache.load(session, batch.images);
    return batch;
  }
  const all = () => cut(used, batchSize).map((images) => ({ images }));
  const inference = (session: Session, model: ImageModel) =>
    createInference(session, { all }, (batch) => load(session, model, batch));

  return {
    name: "image",
    lengths: {},
    stepsPerEpoch,
    itemsIn,
    isBatched: true,
    ids: Array.from(used, String),
    metric: scorer.metric,
    protocol: `${protocol}, from ${pretrained?.name ?? "random weights"}`,
    checkScorable: scorer.checkScorable,
    build: (options) => checkedModel(build(pixels, options, context)),
    async start(session, model) {
      await loadStep(session, model, 0);
      cache.forget(session);
    },
    loadStep,
    inference,
    score: (session, model, run = inference(session, model)) => scorer.score(run, model),
    validator(session, model) {
      const run = inference(session, model);
      return () => scorer.validate(run, model);
    },
  };
}
