/** Score-based generation of several tensors together (Song et al. 2021; Jo et al. 2022). */
import { requireWithin } from "../../dsl/checks.js";
import { sub } from "../../dsl/functions.js";
import { warnUnknown } from "../../dsl/mistakes/unknown-options.js";
import type { Key } from "../../dsl/random.js";
import type { Tensor } from "../../dsl/tensor.js";
import type { Scalar } from "../../dsl/types.js";
import { type Sde, termsOf } from "./sde.js";

/** Named tensors that all start with the axis of the batch. */
export type Parts = Record<string, Tensor>;

export interface Diffusion<P extends Parts> {
  readonly processes: Readonly<Record<keyof P, Sde>>;
  /** Of the axes of each part: 1 where it has a value, and 0 at padding. */
  readonly masks: P;
  /** Guesses the standard normal noise in each part. `carried` is `noisy`, but for `carryMean`. */
  predictNoise(noisy: P, carried: P): P;
}

export interface ReverseSettings<P extends Parts> {
  readonly steps: number;
  /** The ratio of signal to noise of the Langevin corrector. At 0, the default, there is none. */
  readonly snr?: number;
  /** Scales the corrector's noise. Default 1. */
  readonly damping?: number;
  /** Parts that go on from the mean of each move. Their noise reaches only the network. */
  readonly carryMean?: readonly (keyof P)[];
}

/** Where the last move led, before and after its noise. The last `mean` is the sample. */
export type ReverseState<P extends Parts> = { mean: P; noisy: P };

const [EARLIEST_TRAINED, EARLIEST_SAMPLED] = [1e-5, 1e-4];

const mapParts = <P extends Parts, T>(parts: P, f: (name: string, k: number) => T) =>
  Object.fromEntries(Object.keys(parts).map((name, k) => [name, f(name, k)])) as Record<keyof P, T>;

const noiseWithin = <P extends Parts>(masks: P, key: Key): P =>
  mapParts(masks, (name, k) => key.fold(k).normal(masks[name].axes).mul(masks[name])) as P;

/** For each member of the batch. */
const squaredNorm = (y: Tensor): Tensor => y.square().sum(...y.axes.slice(1));

/** Denoising score matching: ½ ‖guess - noise‖² for each part, at a random time for each member. */
export function denoisingLosses<P extends Parts>(
  { processes, masks, predictNoise }: Diffusion<P>,
  clean: NoInfer<P>,
  key: Key,
): Record<keyof P, Scalar> {
  const [batch] = Object.values(masks)[0].axes;
  const t = key.fold(0).uniform([batch]).maximum(EARLIEST_TRAINED);
  const noise = noiseWithin(masks, key.fold(1));
  const noisy = mapParts(masks, (name) => {
    const { scale, deviation } = processes[name].at(t);
    return clean[name].mul(masks[name]).mul(scale).add(noise[name].mul(deviation));
  }) as P;
  const guess = predictNoise(noisy, noisy);
  const errorOf = (name: string): Tensor => guess[name].mul(masks[name]).sub(noise[name]);
  return mapParts(masks, (name) => squaredNorm(errorOf(name)).mean().div(2));
}

/** One part at the time t, with its score and a fresh draw. */
type Moment = ReturnType<typeof termsOf> & Record<"y" | "score" | "z", Tensor>;
type Move = (moment: Moment) => { mean: Tensor; spread: Scalar };

const eulerMaruyama =
  (dt: number): Move =>
  ({ y, score, f, gSquared }) => {
    const drift = score.mul(gSquared).sub(y.mul(f));
    return { mean: y.add(drift.mul(dt)), spread: gSquared.mul(dt).sqrt() };
  };

const langevin =
  (dt: number, snr: number, damping: number): Move =>
  ({ y, score, z, f }) => {
    const [ofNoise, ofScore] = [z, score].map((each) => squaredNorm(each).sqrt().mean());
    const ratio = ofNoise.mul(snr).div(ofScore.maximum(1e-12));
    const alpha = f.mul(2 * dt).add(1);
    const size = ratio.square().mul(alpha.maximum(0)).mul(2);
    return { mean: y.add(score.mul(size)), spread: size.mul(2).sqrt().mul(damping) };
  };

/** The predictor-corrector chain from the time 1 to nearly 0. All parts move from the same state. */
export function reverseDiffusion<P extends Parts>(
  { processes, masks, predictNoise }: Diffusion<P>,
  key: Key,
  options: ReverseSettings<NoInfer<P>>,
) {
  warnUnknown("reverseDiffusion", options, ["steps", "snr", "damping", "carryMean"]);
  const { steps, snr = 0, damping = 1, carryMean = [] } = options;
  requireWithin("reverseDiffusion", { steps }, { from: 2, whole: true });
  requireWithin("reverseDiffusion", { snr, damping }, { from: 0 });
  const moves = [...(snr > 0 ? [langevin(1 / steps, snr, damping)] : []), eulerMaruyama(1 / steps)];

  function advance({ mean, noisy }: ReverseState<P>, move: Move, t: Scalar, z: P): ReverseState<P> {
    const carried = mapParts(masks, (name) => (carryMean.includes(name) ? mean : noisy)[name]) as P;
    const guess = predictNoise(noisy, carried);
    const moved = mapParts(masks, (name) => {
      const score = guess[name].mul(masks[name]).div(processes[name].at(t).deviation).neg();
      return move({ ...termsOf(processes[name], t), y: carried[name], score, z: z[name] });
    });
    return {
      mean: mapParts(masks, (name) => moved[name].mean) as P,
      noisy: mapParts(masks, (name) => moved[name].mean.add(z[name].mul(moved[name].spread))) as P,
    };
  }

  function step(state: ReverseState<P>, made: Scalar, from: Key): ReverseState<P> {
    const left = sub(steps - 1, made).div(steps - 1);
    const t = left.mul(1 - EARLIEST_SAMPLED).add(EARLIEST_SAMPLED);
    return moves.reduce(
      (now, move, k) => advance(now, move, t, noiseWithin(masks, from.fold(k))),
      state,
    );
  }

  const noise = noiseWithin(masks, key);
  const prior = mapParts(masks, (name) => noise[name].mul(processes[name].prior)) as P;
  const start: ReverseState<P> = { mean: prior, noisy: prior };
  return { start, steps, step };
}
