/** Self-attention over [batch, position, width] (Vaswani et al. 2017). */
import { checkedAxes, described, requireLastAxis, requireWithin } from "../../dsl/checks.js";
import { arange, where } from "../../dsl/functions.js";
import { warnUnknown } from "../../dsl/mistakes/unknown-options.js";
import { softmax } from "../../dsl/rows.js";
import { nodeOf, type Tensor } from "../../dsl/tensor.js";
import type { DType } from "../../dsl/types.js";
import { evaluation, forPart, type Mode } from "../../graph/mode.js";
import { axesText, axis, type Axis, lengthOf, sameAxes, sizedAxis } from "../../ir/axis.js";
import { fail } from "../../ir/origin.js";
import { activationFor } from "../activations.js";
import { dropout } from "../dropout.js";
import { layer } from "../layer.js";
import { linear } from "../linear.js";
import { layerNorm } from "../norms.js";
import { type StackOptions, widthAxis } from "../stack.js";

export interface AttentionOptions {
  /** Default 1. The heads share the width evenly. */
  readonly heads?: number;
  /** Hides later positions. */
  readonly causal?: boolean;
  /** The rate of dropout on the attention weights, and in a block also on each branch. */
  readonly dropout?: number;
}

export interface TransformerOptions extends AttentionOptions, Pick<StackOptions, "activation"> {
  /** The width inside the feed-forward layer. Default: four times the width. */
  readonly hidden?: number;
}

/** What a position may not attend to. */
export interface AttentionMasks<B extends string, P extends string> {
  /** True at positions that hold nothing. Their own outputs are finite, and mean nothing. */
  readonly padding?: Tensor<[B, P], "bool">;
  /** For several sequences packed in one row: a position sees only those of its own number. */
  readonly sequence?: Tensor<[B, P], "i32">;
}

/** Dropout needs a mode. */
export type SequenceLayer<W extends string> = <B extends string, P extends string>(
  x: Tensor<[B, P, W]>,
  mode?: Mode,
  masks?: AttentionMasks<NoInfer<B>, NoInfer<P>>,
) => Tensor<[B, P, W]>;

type Sequences = Tensor<[string, string, string]>;
type Masks = AttentionMasks<string, string>;
/** [batch, head, the position that looks, the position that is seen] */
type Pairs = Tensor<[string, "head", string, "seen"]>;

/** Low enough to vanish in a softmax, and finite so that a row of padding gives no NaN. */
const HIDDEN = -1e30;

function hide(scores: Pairs, causal: boolean, { padding, sequence }: Masks): Pairs {
  const [, , position, seen] = scores.axes;
  const looking = <D extends DType>(x: Tensor<[string, string], D>) =>
    x.broadcast(scores.axes, [0, 2]);
  const lookedAt = <D extends DType>(x: Tensor<[string, string], D>) =>
    x.rename(-1, seen).broadcast(scores.axes, [0, 3]);
  const reasons = [
    causal && arange(position).broadcast(scores.axes, [2]).less(arange(seen)),
    padding && lookedAt(padding),
    sequence && looking(sequence).notEqual(lookedAt(sequence)),
  ].filter((reason) => !!reason);
  if (reasons.length === 0) return scores;
  const isHidden = reasons.reduce((either, reason) => either.or(reason));
  return where(isHidden, HIDDEN, scores);
}

function requireSequences(operation: string, x: Sequences, width: Axis, masks: Masks): void {
  requireLastAxis(operation, nodeOf(operation, x), width);
  if (x.node.axes.length !== 3) fail(operation, `needs [batch, position, width], but got ${x}`);
  warnUnknown(operation, masks, ["padding", "sequence"]);
  const rows = x.node.axes.slice(0, 2);
  for (const [name, dtype] of [
    ["padding", "bool"],
    ["sequence", "i32"],
  ] as const) {
    const mask = masks[name];
    if (!mask || (sameAxes(nodeOf(operation, mask).axes, rows) && mask.dtype === dtype)) continue;
    fail(operation, `${name} must be ${dtype} with the axes ${axesText(rows)}, but is ${mask}`);
  }
}

function modeFor(operation: string, rate: number, mode?: Mode): Mode {
  if (rate > 0 && !mode)
    fail(operation, "with dropout it needs a mode: training(key) or evaluation");
  return mode ?? evaluation;
}

/** softmax(Q Kᵀ / √c) V in each head of width c, then one projection of all heads. */
export function attention<W extends string>(
  width: Axis<W>,
  options: AttentionOptions = {},
): SequenceLayer<W> {
  warnUnknown("attention", options, ["heads", "causal", "dropout"]);
  const { heads = 1, causal = false, dropout: rate = 0 } = options;
  checkedAxes("attention", [width]);
  requireWithin("attention", { heads }, { from: 1, whole: true });
  if (lengthOf(width) % heads !== 0) {
    fail(
      "attention",
      `${described(heads)} heads cannot share a width of ${lengthOf(width)} evenly`,
    );
  }
  const [head, channel] = [axis("head", heads), axis("channel", lengthOf(width) / heads)];
  const project = (bias: boolean) => linear<string, string>(width, width, { init: "glorot", bias });
  // A bias on the keys would shift a whole row of scores, which the softmax ignores.
  const [query, key, value, output] = [true, false, true, true].map(project);

  function apply(x: Sequences, mode?: Mode, masks: Masks = {}): Sequences {
    requireSequences("attention", x, width, masks);
    const [batch, position] = x.axes;
    const seen = sizedAxis("seen", position.size);
    const inHeads = <P extends string>(h: Sequences, along: Axis<P>) =>
      h.reshape([batch, along, head, channel]);
    const queries = inHeads(query(x), position).div(Math.sqrt(lengthOf(channel)));
    const scores = queries.contract(inHeads(key(x), seen), [batch, head, position, seen]);
    const shares = softmax(hide(scores, causal, masks));
    const kept = dropout(shares, rate, modeFor("attention", rate, mode));
    const mixed = kept.contract(inHeads(value(x), seen), [batch, position, head, channel]);
    return output(mixed.reshape(x.axes));
  }
  return layer({ query, key, value, output }, apply) as unknown as SequenceLayer<W>;
}

/**
 * h = x + attention(norm(x)), then h + feedForward(norm(h)), with GELU by default. The norms come
 * first (Xiong et al. 2020), so a stack of blocks wants one more `layerNorm` at its end.
 */
export function transformerBlock<W extends string>(
  width: Axis<W>,
  options: TransformerOptions = {},
): SequenceLayer<W> {
  warnUnknown("transformerBlock", options, ["hidden", "heads", "causal", "dropout", "activation"]);
  const { heads, causal, hidden = 4 * lengthOf(width), dropout: rate = 0 } = options;
  const attend = attention<string>(width, { heads, causal, dropout: rate });
  const inner = widthAxis("inner", hidden);
  const [expand, shrink] = [linear<string, "inner">(width, inner), linear(inner, width)];
  const activation = activationFor(options.activation ?? "gelu");
  const norms = [layerNorm<string>(width), layerNorm<string>(width)];

  function apply(x: Sequences, given?: Mode, masks: Masks = {}): Sequences {
    requireSequences("transformerBlock", x, width, masks);
    const { padding, sequence } = masks;
    const mode = modeFor("transformerBlock", rate, given);
    const attended = attend(norms[0](x), forPart(mode, 0), { padding, sequence });
    const h = x.add(dropout(attended, rate, forPart(mode, 1)));
    return h.add(dropout(shrink(activation(expand(norms[1](h)))), rate, forPart(mode, 2)));
  }
  const parts = { attend, expand, activation, shrink, norms };
  return layer(parts, apply) as unknown as SequenceLayer<W>;
}
