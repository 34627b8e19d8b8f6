// The dual of a two-class SVM, by sequential minimal optimisation with second-order selection and
// shrinking (Fan, Chen and Lin 2005).

/** A symmetric matrix of kernel values among `size` items. */
export interface KernelMatrix {
  readonly size: number;
  readonly values: Float32Array;
}

const TOLERANCE = 1e-3;
const LEAST_CURVATURE = 1e-12;
const STEPS_BETWEEN_SHRINKING = 100;
/** A nearly singular kernel with a large C converges very slowly, long after the predictions do. */
const MOST_STEPS_PER_ITEM = 30;

/** Tells `items` of sign +1 from those of sign -1. Each fit starts from the last. */
export class BinarySvm {
  /** y α for each item. */
  private readonly weights: Float64Array;
  /** y minus the decision value without its offset. */
  private readonly residuals: Float64Array;
  private readonly diagonal: Float64Array;
  private readonly lower: Float64Array;
  private readonly upper: Float64Array;
  private cost = 0;
  /** The largest residual whose weight may rise, and the smallest whose weight may fall. */
  private highest = 0;
  private lowest = 0;

  constructor(
    private readonly kernel: KernelMatrix,
    private readonly items: Int32Array,
    private readonly signs: Int32Array,
  ) {
    this.weights = new Float64Array(items.length);
    this.lower = new Float64Array(items.length);
    this.upper = new Float64Array(items.length);
    this.residuals = Float64Array.from(signs);
    this.diagonal = Float64Array.from(items, (item) => kernel.values[item * (kernel.size + 1)]);
  }

  fit(cost: number): void {
    const { weights, residuals, signs, lower, upper } = this;
    for (let k = 0; k < signs.length; k++) {
      // Scaling keeps the weights feasible, and those that were at a bound mostly stay at one.
      if (this.cost > 0) {
        weights[k] = (weights[k] / this.cost) * cost;
        residuals[k] = signs[k] - ((signs[k] - residuals[k]) / this.cost) * cost;
      }
      lower[k] = Math.min(0, signs[k] * cost);
      upper[k] = Math.max(0, signs[k] * cost);
    }
    this.cost = cost;
    const all = signs.map((_, k) => k);
    let budget = MOST_STEPS_PER_ITEM * Math.max(signs.length, 100);
    const goesOn = (): boolean => this.highest - this.lowest >= TOLERANCE && budget > 0;
    for (this.mostViolating(all, 0, 0, 0); goesOn(); this.mostViolating(all, 0, 0, 0)) {
      const before = weights.slice();
      const stale = residuals.slice();
      for (let active: Int32Array = all.slice(); goesOn(); budget -= this.optimise(active)) {
        active = this.shrink(active);
      }
      // Items that were shrunk away have missed some steps.
      const changes = weights.map((weight, k) => weight - before[k]);
      this.outputs(this.items, changes).forEach((change, k) => (residuals[k] = stale[k] - change));
    }
  }

  /** Positive for the side of sign +1. */
  decide(items: Int32Array): Float64Array {
    const offset = (this.highest + this.lowest) / 2;
    return this.outputs(items, this.weights).map((output) => output + offset);
  }

  private outputs(items: Int32Array, weights: Float64Array): Float64Array {
    const { size, values } = this.kernel;
    const sums = new Float64Array(items.length);
    weights.forEach((weight, k) => {
      if (weight === 0) return;
      const row = this.items[k] * size;
      for (let at = 0; at < items.length; at++) sums[at] += weight * values[row + items[at]];
    });
    return sums;
  }

  /** Drops, in place, the items that sit at a bound and are pushed against it. */
  private shrink(active: Int32Array): Int32Array {
    const { weights, residuals, lower, upper, highest, lowest } = this;
    let kept = 0;
    for (let at = 0; at < active.length; at++) {
      const k = active[at];
      if (weights[k] >= upper[k] && residuals[k] > highest) continue;
      if (weights[k] <= lower[k] && residuals[k] < lowest) continue;
      active[kept++] = k;
    }
    return active.subarray(0, kept);
  }

  /** Takes in that `amount` of weight went from one item to another, and scans the residuals. */
  private mostViolating(active: Int32Array, to: number, from: number, amount: number): number {
    const { weights, residuals, lower, upper, items } = this;
    const { size, values } = this.kernel;
    const gaining = items[to] * size;
    const losing = items[from] * size;
    let highest = -Infinity;
    let lowest = Infinity;
    let best = -1;
    for (let at = 0; at < active.length; at++) {
      const k = active[at];
      const change = amount * (values[gaining + items[k]] - values[losing + items[k]]);
      const residual = (residuals[k] -= change);
      if (residual < lowest && weights[k] > lower[k]) lowest = residual;
      if (residual > highest && weights[k] < upper[k]) {
        highest = residual;
        best = k;
      }
    }
    this.highest = highest;
    this.lowest = lowest;
    return best;
  }

  /** Returns the number of steps made. */
  private optimise(active: Int32Array): number {
    const { weights, residuals, diagonal, lower, upper, items } = this;
    const { size, values } = this.kernel;
    let rising = this.mostViolating(active, 0, 0, 0);
    for (let step = 1; step <= STEPS_BETWEEN_SHRINKING; step++) {
      const { highest } = this;
      if (highest - this.lowest < TOLERANCE) return step;
      const row = items[rising] * size;
      const own = diagonal[rising];
      let falling = -1;
      let bestGain = 0;
      let length = 0;
      for (let at = 0; at < active.length; at++) {
        const k = active[at];
        const slope = highest - residuals[k];
        if (slope <= 0 || weights[k] <= lower[k]) continue;
        const curvature = Math.max(own + diagonal[k] - 2 * values[row + items[k]], LEAST_CURVATURE);
        if (slope * slope <= bestGain * curvature) continue;
        length = slope / curvature;
        bestGain = slope * length;
        falling = k;
      }
      const headroom = upper[rising] - weights[rising];
      const footroom = weights[falling] - lower[falling];
      const amount = Math.min(length, headroom, footroom);
      weights[rising] = amount === headroom ? upper[rising] : weights[rising] + amount;
      weights[falling] = amount === footroom ? lower[falling] : weights[falling] - amount;
      rising = this.mostViolating(active, rising, falling, amount);
    }
    return STEPS_BETWEEN_SHRINKING;
  }
}
