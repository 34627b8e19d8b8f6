/** A method that ranks all items for a user, from that user's history. */
import type { InteractionLog } from "../../data/core/dataset.js";
import { generateLog } from "../../data/generators/log.js";
import { domainMethod, type DomainParts } from "../domains/domain-method.js";
import type { Method, Traits } from "../method.js";
import { type Defaults, type OptionsOf, whole, within } from "../options.js";
import { type BuildRecommender, recommendationTask } from "./task.js";

const shared = {
  epochs: within(30, { from: 0 }),
  batchSize: whole(256),
  length: whole(100),
  excludeSeen: true,
  top: whole(10),
};

type All<D> = typeof shared & D & { steps: number };

const EXAMPLES = {
  demo: { users: 2000, items: 300, longest: 20 },
  check: { users: 5, items: 7, longest: 6 },
};

/**
 * Defines a method on an interaction log. It has the options `epochs`, `batchSize` (in users),
 * `length` (how many of a user's latest items it sees), `excludeSeen` and `top` (how many items are
 * written for each user).
 */
export function recommender<D extends Defaults>(
  defaults: D,
  build: BuildRecommender<OptionsOf<All<D>>>,
  traits: Traits<NoInfer<All<D>>> = {},
): Method<All<D>> {
  const domain: DomainParts<InteractionLog, typeof shared> = {
    takes: "interactions",
    task: "recommend",
    example: (purpose, seed) => generateLog({ ...EXAMPLES[purpose], seed }),
    createTask: (log, options, settings) =>
      recommendationTask(build as BuildRecommender, log, options, settings),
  };
  return domainMethod(domain, { ...shared, ...defaults } as All<D>, traits);
}
