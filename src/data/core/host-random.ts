import { described } from "../../dsl/checks.js";
import { ArcgradError } from "../../ir/errors.js";

const TWO_TO_32 = 2 ** 32;
const WARM_UP_DRAWS = 15;

/** Seeded random numbers for work on the host: Doty-Humphrey's sfc32 generator. */
export class HostRandom {
  private readonly state: Int32Array;
  private spareNormal = NaN;

  constructor(seed: number) {
    if (!Number.isSafeInteger(seed)) {
      throw new ArcgradError(`The seed is ${described(seed)}. Give a whole number, such as 0.`);
    }
    this.state = Int32Array.of(0, seed, Math.floor(seed / TWO_TO_32), 1);
    // Neighbouring seeds start in nearly the same state, and need a few rounds to part.
    for (let draw = 0; draw < WARM_UP_DRAWS; draw++) this.uniform();
  }

  /** Uniform in [0, 1). */
  uniform(): number {
    const state = this.state;
    const bits = (state[0] + state[1] + state[3]++) | 0;
    state[0] = state[1] ^ (state[1] >>> 9);
    state[1] = state[2] + (state[2] << 3);
    state[2] = ((state[2] << 21) | (state[2] >>> 11)) + bits;
    return (bits >>> 0) / TWO_TO_32;
  }

  /** A whole number from 0 to `bound - 1`. */
  below(bound: number): number {
    return Math.floor(this.uniform() * bound);
  }

  /** Standard normal, by Marsaglia's polar method, which yields two at a time. */
  normal(): number {
    const spare = this.spareNormal;
    this.spareNormal = NaN;
    if (!Number.isNaN(spare)) return spare;
    for (;;) {
      const x = 2 * this.uniform() - 1;
      const y = 2 * this.uniform() - 1;
      const squaredRadius = x * x + y * y;
      if (squaredRadius >= 1 || squaredRadius === 0) continue;
      const scale = Math.sqrt((-2 * Math.log(squaredRadius)) / squaredRadius);
      this.spareNormal = y * scale;
      return x * scale;
    }
  }

  /** Shuffles in place (Fisher and Yates), and returns its argument. */
  shuffle(items: Int32Array): Int32Array {
    for (let last = items.length - 1; last > 0; last--) {
      const chosen = this.below(last + 1);
      const item = items[chosen];
      items[chosen] = items[last];
      items[last] = item;
    }
    return items;
  }

  permutation(length: number): Int32Array {
    return this.shuffle(new Int32Array(length).map((_, index) => index));
  }
}
