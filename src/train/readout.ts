/** A linear classifier that learns on a frozen encoder, as a phase of training. */
import { count, oneHot } from "../dsl/functions.js";
import { warnUnknown } from "../dsl/mistakes/unknown-options.js";
import { type Key, randomKey } from "../dsl/random.js";
import { logSoftmax, perColumn } from "../dsl/rows.js";
import type { Tensor } from "../dsl/tensor.js";
import type { Names } from "../dsl/types.js";
import { input, parameter } from "../dsl/variable.js";
import { axis, type Axis, lengthOf } from "../ir/axis.js";
import { fail } from "../ir/origin.js";
import { glorotInit } from "../nn/initializers.js";
import { layer } from "../nn/layer.js";
import { crossEntropy, maskedMean } from "../nn/losses.js";
import { adam } from "../nn/training/optimizers.js";
import type { Item, Labels } from "./context.js";
import type { Phase } from "./model.js";
import { monteCarlo } from "./monte-carlo.js";

/** Named so that a method can pass its own options. */
export interface ReadoutOptions {
  readonly classifierSteps: number;
  /** The rate and the weight decay of Adam. */
  readonly classifierRate: number;
  readonly classifierDecay?: number;
  /** Stops when the loss on the validation items, if there are any, has not fallen for so long. */
  readonly patience?: number;
  /** How the weights start. Default "zeros". */
  readonly init?: "zeros" | "glorot";
  /** Default false. */
  readonly bias?: boolean;
  /**
   * On one graph, embeds this many times before the first step and keeps the results: the draws
   * that `monteCarlo(key, embed)` numbers from 0. An item's likelihood is the mean over them.
   * Without it, each step embeds anew.
   */
  readonly stored?: { readonly samples: number; readonly key?: Key };
}

/** Maps embeddings to logits. List it among the modules, and its `phase` after the encoder's. */
export interface Readout {
  <R extends Names>(embedding: Tensor<[...R, string]>): Tensor<[...R, "class"]>;
  phase(): Phase;
}

/** A softmax classifier of `embed(key)`. */
export function linearReadout<I extends Item>(
  embed: (key: Key) => Tensor<[I, string]>,
  labels: Labels<I>,
  options: ReadoutOptions,
): Readout {
  warnUnknown(
    "linearReadout",
    options,
    ["classifierSteps", "classifierRate", "classifierDecay", "patience", "init", "bias", "stored"],
    { isShared: true },
  );
  const { classifierSteps: steps, classifierRate, classifierDecay, patience, stored } = options;
  const [item, width]: readonly Axis[] = embed(randomKey(0)).axes;
  const glorot = glorotInit(lengthOf(width), lengthOf(labels.classes));
  const weight = parameter([width, labels.classes], options.init === "glorot" ? glorot : 0);
  const bias = options.bias ? parameter([labels.classes], 0) : undefined;
  function classify<R extends Names>(h: Tensor<[...R, string]>): Tensor<[...R, "class"]> {
    const product = h.matmul<R, string, "class">(weight);
    return bias ? product.add(perColumn(bias, product)) : product;
  }

  function fromStore({ samples, key = randomKey(0) }: NonNullable<typeof stored>) {
    if (item.name !== "node")
      fail("linearReadout", "a batch changes with each step; leave out `stored`");
    const sample = axis("sample", samples);
    const drawn = input("samples", [sample, item, width]);
    const logLikelihoods = logSoftmax(classify<["sample", string]>(drawn))
      .mul(oneHot(labels.of) as Tensor<[string, "class"]>)
      .sum(-1);
    const errors = logLikelihoods.logSumExp(0).neg().add(count(sample).log()) as Tensor<[I]>;
    const driver: Phase["driver"] = async (session) => {
      await session.set([drawn.assign(await monteCarlo(key, embed).stack(session, samples))]);
      return {};
    };
    return { errors: () => errors, driver };
  }
  const afresh = (key: Key) => crossEntropy<[I], "class">(classify<[I]>(embed(key)), labels.of);
  const { errors, driver } = stored ? fromStore(stored) : { errors: afresh, driver: undefined };

  const watch = maskedMean(errors(randomKey(0)), labels.validation);
  const stops = patience !== undefined && labels.host.validation.length > 0;
  const phase = (): Phase => ({
    readout: true,
    steps,
    driver,
    loss: (key) => maskedMean(errors(key), labels.train),
    optimizer: adam(classifierRate, { weightDecay: classifierDecay }),
    parameters: { weight, bias },
    stopping: stops ? { patience, watch } : undefined,
  });
  return layer({ weight, bias, phase }, classify);
}
