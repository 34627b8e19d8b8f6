/** How like the held-out graphs the generated ones are, and how much of that is copying. */
import { HostRandom } from "../../data/core/host-random.js";
import type { SimpleGraph } from "../../data/core/simple-graphs.js";
import { type GraphMmd, graphMmd } from "../../eval/graph-mmd.js";
import { sumOver } from "../../eval/graphlets.js";
import { isomorphicToAny } from "../../eval/isomorphism.js";
import { range } from "../../ir/axis.js";
import type { Figures } from "../model.js";

type Graphs = readonly SimpleGraph[];

/** Copying is cheap, so it gets enough draws to be steady: about this many pairs of graphs. */
const COPYING_PAIRS = 100_000;
const MOST_COPYING_DRAWS = 200;

/** The mean over as many sets as `samples` fill, each as large as `reference` if there are enough. */
export function meanMmd(samples: Graphs, reference: Graphs): GraphMmd {
  const size = Math.min(reference.length, samples.length);
  const draws = range(Math.floor(samples.length / size)).map((k) =>
    graphMmd(samples.slice(k * size, (k + 1) * size), reference),
  );
  const meanOf = (name: keyof GraphMmd) => sumOver(draws, (mmd) => mmd[name]) / draws.length;
  const [degree, clustering, orbit] = [meanOf("degree"), meanOf("clustering"), meanOf("orbit")];
  return { degree, clustering, orbit, mean: meanOf("mean") };
}

/** The mean MMD of a "generator" that hands out training graphs at random. */
export function copyingMmd(train: Graphs, test: Graphs, seed: number): number {
  const random = new HostRandom(seed);
  const draws = Math.min(MOST_COPYING_DRAWS, Math.ceil(COPYING_PAIRS / test.length ** 2));
  const copies = range(draws * test.length).map(() => train[random.below(train.length)]);
  return meanMmd(copies, test).mean;
}

/** In percent: samples that equal a training graph node for node, and those isomorphic to none. */
export function originality(samples: Graphs, train: Graphs): Figures {
  const texts = new Set(train.map((graph) => JSON.stringify(graph)));
  const isKnown = isomorphicToAny(train);
  const others = samples.filter((graph) => !texts.has(JSON.stringify(graph)));
  const percent = (count: number): number => (100 * count) / samples.length;
  return {
    copied: percent(samples.length - others.length),
    novel: percent(others.filter((graph) => !isKnown(graph)).length),
  };
}
