/** The few nodes that are worth scoring as new neighbours of a node. */
import { type NodeRange, typeOfNode } from "../../data/core/graph-types.js";
import { Best, type Scored } from "../search/best.js";
import type { Network } from "./network.js";

/** A step of a walk follows this many edges for each candidate that is wanted, within these limits. */
const [STEPS_PER_CANDIDATE, FEWEST_STEPS, MOST_STEPS] = [2, 12, 64];
const HUBS = 64;

export class Candidates {
  private readonly mass: Float32Array;
  /** For each type of node, the types that it may be joined to, and their largest hubs. */
  private readonly partners: { ranges: NodeRange[]; hubs: number[] }[];
  private readonly types: readonly NodeRange[];

  constructor(private readonly network: Network) {
    this.mass = new Float32Array(network.nodes);
    this.types = network.types?.nodes ?? [network.blocks[0].from];
    this.partners = this.types.map((own) => {
      const ranges = this.types.filter((other) => network.canJoin(own.first, other.first));
      const best = new Best(HUBS);
      for (const { first, count } of ranges) {
        for (let node = first; node < first + count; node++)
          best.offer(node, network.into.degree(node));
      }
      return { ranges, hubs: best.take().map(({ item }) => item) };
    });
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

  /** How well the best absent target is reached by a short walk. It costs far less than a score. */
  promiseOf(source: number): number {
    const first = this.firstStep(source, FEWEST_STEPS);
    if (!this.network.types) return this.spread(first, FEWEST_STEPS, 1, source)[0]?.score ?? 0;
    const second = this.spread(first, FEWEST_STEPS, FEWEST_STEPS, source);
    const reached = [...second, ...this.spread(second, FEWEST_STEPS, FEWEST_STEPS, source)];
    return reached.find(({ item }) => this.network.canJoin(source, item))?.score ?? 0;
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
    const twoAway = second.filter(({ item }) => network.canJoin(source, item));
    const share = twoAway.length < second.length ? 1 : 3;
    const third = this.spread(second, steps, Math.ceil(count / share), source);
    const near = [...twoAway.slice(0, Math.ceil(count / 2)), ...third].map(({ item }) => item);
    const backward = network.isDirected ? first.slice(0, count).map(({ item }) => item) : [];
    const { hubs } = this.partners[typeOfNode(this.types, source)];
    const all = [...near, ...backward, ...hubs.slice(0, count / 6), ...others];
    return this.filled(source, new Set(all.filter((node) => network.isOpen(source, node))), count);
  }

  private filled(source: number, found: Set<number>, count: number): number[] {
    const { ranges, hubs } = this.partners[typeOfNode(this.types, source)];
    const offer = (node: number) => this.network.isAbsent(source, node) && found.add(node);
    for (let k = 0; found.size < count && k < hubs.length; k++) offer(hubs[k]);
    for (const range of ranges) {
      for (let k = 0; found.size < count && k < range.count; k++) offer(range.first + k);
    }
    return [...found];
  }
}
