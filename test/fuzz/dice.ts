import { HostRandom } from "../../src/data/core/host-random.js";

export class Dice extends HostRandom {
  chance(probability) {
    return this.uniform() < probability;
  }

  /** From `low` to `high`, both included. */
  between(low, high) {
    return low + this.below(high - low + 1);
  }

  pick(items) {
    return items[this.below(items.length)];
  }

  /** Prefers the end of the list. */
  pickLate(items) {
    return items[items.length - 1 - Math.floor(items.length * this.uniform() ** 3)];
  }

  /** From pairs of a weight and an item. */
  weighted(pairs) {
    let left = this.uniform() * pairs.reduce((sum, [weight]) => sum + weight, 0);
    return pairs.find(([weight]) => (left -= weight) < 0)[1];
  }

  shuffled(items) {
    return [...this.permutation(items.length)].map((position) => items[position]);
  }

  /** At least one of the items, in random order. */
  some(items) {
    return this.shuffled(items).slice(0, this.between(1, items.length));
  }

  times(low, high, make) {
    return Array.from({ length: this.between(low, high) }, (_, k) => make(k));
  }
}
