/** A method that learns to make new graphs like those of a set. */
import type { Dataset } from "../../data/core/dataset.js";
import { generateCommunities } from "../../data/generators/communities.js";
import type { Tree } from "../../dsl/tree.js";
import { domainMethod, type DomainParts } from "../domains/domain-method.js";
import type { Method, Traits } from "../method.js";
import { type Defaults, type OptionsOf, whole, within } from "../options.js";
import { type BuildGenerator, generationTask } from "./task.js";

const shared = { epochs: within(200, { from: 0 }), batchSize: whole(128), draws: whole(5) };

type All<D> = typeof shared & D & { steps: number };

const EXAMPLES = {
  demo: { graphs: 50, nodes: [4, 6] },
  check: { graphs: 3, nodes: [2, 3] },
} as const;

/**
 * Defines a generative method on a set of graphs. It has the options `epochs`, `batchSize` and
 * `draws`, the number of generated sets that the score is averaged over.
 */
export function graphGenerator<D extends Defaults, State extends Tree>(
  defaults: D,
  build: BuildGenerator<OptionsOf<All<D>>, State>,
  traits: Traits<NoInfer<All<D>>> = {},
): Method<All<D>> {
  const domain: DomainParts<Dataset, typeof shared> = {
    takes: "graphs",
    task: "generate",
    scale: { isLowerBetter: true, decimals: 4 },
    example: (purpose, seed) => generateCommunities({ ...EXAMPLES[purpose], seed }),
    createTask: (set, options, settings) =>
      generationTask(build as BuildGenerator, set, options, settings),
  };
  return domainMethod(domain, { ...shared, ...defaults } as All<D>, traits);
}
