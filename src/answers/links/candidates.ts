/** The few nodes that are worth scoring as new neighbours of a node. */
import { Best, type Scored } from "../search/best.js";
import type { Network } from "./network.js";

/** A step of a walk follows this many edges for each candidate that is wanted, within these limits. */
const [STEPS_PER_CANDIDATE, FEWEST_STEPS, MOST_STEPS] = [2, 12, 64];
const HUBS = 64;

export class Candidates {
  private readonly mass: Float32Array;
  private readonly hubs: number[];

  constructor(private readonly network: Network) {
    this.mass = new Float32Array(network.nodes);
    const best = new Best(HUBS);
    for (let node = 0; node < network.nodes; node++) best.offer(node, network.into.degree(node));
    this.hubs = best.take().map(({ item }) => item);
  }

  /** Where a walk that is at `from` is after one more step, heaviest first, up to `most` nodes. */
  private spread(from: readonly Scored[], steps: number, most: number, source: number) {
    const [{ around }, { mass }, reached] = [this.network, this, [] as number[]];
    for (const { item, score } of from.slice(0, steps)) {
      const share = score / around.degree(item);
      for (const next of around.sample(item, steps)) {
        if (mass[next] === 0) reached.push(next);
        mass[next] += share;
      }
    }
    const best = new Best(most);
    for (const node of reached) {
      if (this.network.isAbsent(source, node)) best.offer(node, mass[node]);
      mass[node] = 0;
    }
    return best.take();
  }

  /** How well the best absent target is reached in two steps. It costs far less than a score. */
  promiseOf(source: number): number {
    const first = this.firstStep(source, FEWEST_STEPS);
    return this.spread(first, FEWEST_STEPS, 1, source)[0]?.score ?? 0;
  }

  private firstStep(source: number, steps: number): Scored[] {
    return Array.from(this.network.around.sample(source, steps), (item) => ({ item, score: 1 }));
  }

  /**
   * At least `count` absent targets, if there are that many: those that walks of two steps reach,
   * those of three steps, which is where a bipartite graph has its edges, and the largest hubs.
   */
  of(source: number, count: number, others: Iterable<number> = []): number[] {
    const { network } = this;
    if (count >= network.nodes - 1) return this.filled(source, new Set(), count);
    const steps = Math.min(Math.max(STEPS_PER_CANDIDATE * count, FEWEST_STEPS), MOST_STEPS);
    const first = this.firstStep(source, steps);
    const second = this.spread(first, steps, Math.max(count, steps), source);
    const third = this.spread(second, steps, Math.ceil(count / 3), source);
    const near = [...second.slice(0, Math.ceil(count / 2)), ...third].map(({ item }) => item);
    const backward = network.isDirected ? first.slice(0, count).map(({ item }) => item) : [];
    const all = [...near, ...backward, ...this.hubs.slice(0, count / 6), ...others];
    return this.filled(
      source,
      new Set(all.filter((node) => network.isAbsent(source, node))),
      count,
    );
  }

  private filled(source: number, found: Set<number>, count: number): number[] {
    const { network, hubs } = this;
    for (let k = 0; found.size < count && k < hubs.length + network.nodes; k++) {
      const node = hubs[k] ?? k - hubs.length;
      if (network.isAbsent(source, node)) found.add(node);
    }
    return [...found];
  }
}
