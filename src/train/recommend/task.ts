import type { InteractionLog } from "../../data/core/dataset.js";
import { type Histories, historiesOf } from "../../data/core/histories.js";
import { described } from "../../dsl/checks.js";
import type { Session } from "../../dsl/sessions/session.js";
import { Tensor } from "../../dsl/tensor.js";
import { hitRate } from "../../eval/recommendation.js";
import { sameAxes } from "../../ir/axis.js";
import { ArcgradError } from "../../ir/errors.js";
import type { Figures, Model } from "../model.js";
import { counting, cut, shuffledParts } from "../tasks/batches.js";
import { createInference } from "../tasks/inference.js";
import type { TaskSettings } from "../tasks/settings.js";
import type { Task } from "../tasks/task.js";
import {
  baselines,
  CUTOFF,
  leaveOneOut,
  measures,
  type Queries,
  SHORTEST_TESTED,
  usersWith,
} from "./leave-one-out.js";
import { createRanker } from "./ranker.js";
import { createSequences, type Sequences } from "./sequences.js";

export interface RecommenderContext {
  /** Every user's items for training. No validation or test item is here. */
  readonly histories: Histories;
  readonly seed: number;
  readonly stepsPerEpoch: number;
  /** False if no items are held out, so that `stopping` cannot watch "validation". */
  readonly canValidate: boolean;
}

export type RecommenderModel = Model<"user", Queries> & {
  /** Higher for an item that the user is likelier to choose next. */
  readonly scores: Tensor<["user", "item"]>;
};

export type BuildRecommender<Options = unknown> = (
  batch: Sequences,
  options: Options,
  context: RecommenderContext,
) => RecommenderModel;

type Options = { batchSize: number; length: number; excludeSeen: boolean; top: number };

const PROTOCOL = "leave-one-out";

function checkedModel(model: RecommenderModel, { user, item }: Sequences): RecommenderModel {
  const { modules, scores, embedding } = model ?? {};
  const isRanked = scores instanceof Tensor && sameAxes(scores.axes, [user, item]);
  const isEmbedded = embedding?.axes?.length === 2 && embedding.axes[0] === user;
  if (typeof modules === "object" && isRanked && isEmbedded) return model;
  throw new ArcgradError(
    "A recommender must return { modules, loss, scores, embedding }, with scores of the axes " +
      "[user, item] and an embedding with a row for each user; see batch.latest().",
  );
}

/** The users at some places in a list of queries. */
const among = (histories: Histories, users: Int32Array, places: Int32Array): Queries => ({
  users: places.map((place) => users[place]),
  histories: Array.from(places, (place) => histories[place]),
});

/** A run that is not scored learns from all items. Its files and embedding always see them all. */
export function recommendationTask(
  build: BuildRecommender,
  log: InteractionLog,
  { batchSize, length, excludeSeen, top }: Options,
  { seed = 0, split = PROTOCOL, evaluate = true }: TaskSettings,
): Task<RecommenderModel, Queries> {
  if (split !== PROTOCOL) {
    throw new ArcgradError(
      `A recommender has no split ${described(split)}. Leave it out, for ${PROTOCOL}.`,
    );
  }
  const everyone = { users: counting(log.userIds.length), histories: historiesOf(log) };
  const parts = leaveOneOut(everyone.histories);
  const histories = evaluate ? parts.train : everyone.histories;
  const learners = usersWith(histories, 2);
  if (learners.length === 0) {
    const held = evaluate
      ? ", besides the last two, which are held out unless --no-eval is set"
      : "";
    throw new ArcgradError(`No user of ${log.name} has two items to learn an order from${held}.`);
  }
  const { stepsPerEpoch, forStep, itemsIn } = shuffledParts(learners, batchSize, seed);
  const { sequences, assign } = createSequences(log.itemIds.length, length);

  const load = (session: Session, model: RecommenderModel, batch: Queries, targets: boolean) =>
    session.set([...assign(batch.histories, targets), ...(model.feed?.(batch) ?? [])]);
  async function loadStep(session: Session, model: RecommenderModel, step: number) {
    const batch = among(histories, everyone.users, forStep(step));
    await load(session, model, batch, true);
    return batch;
  }
  const over = (session: Session, model: RecommenderModel) => (queries: Queries) => {
    const places = cut(counting(queries.users.length), batchSize);
    const all = () => places.map((each) => among(queries.histories, queries.users, each));
    return createInference(session, { all }, (batch) => load(session, model, batch, false));
  };
  const ranker = (session: Session, model: RecommenderModel) =>
    createRanker(over(session, model), model.scores, excludeSeen);

  function checkScorable(): void {
    if (!evaluate) throw new ArcgradError("No items were held out to score on. Drop --no-eval.");
    if (parts.test.users.length > 0) return;
    throw new ArcgradError(
      `No user of ${log.name} has the ${SHORTEST_TESTED} items that a test needs. Add --no-eval.`,
    );
  }
  const validator = (session: Session, model: RecommenderModel) => async () => {
    checkScorable();
    return hitRate(await ranker(session, model).ranks(parts.validation), CUTOFF);
  };
  let simple: Figures | undefined;

  return {
    name: "recommend",
    metric: `HR@${CUTOFF}`,
    protocol: `${PROTOCOL}, all ${excludeSeen ? "unseen " : ""}items`,
    lengths: {},
    ids: log.userIds,
    stepsPerEpoch,
    itemsIn,
    isBatched: true,
    build(options) {
      const context = { histories, seed, stepsPerEpoch, canValidate: evaluate };
      return checkedModel(build(sequences, options, context), sequences);
    },
    start: async (session, model) => void (await loadStep(session, model, 0)),
    loadStep,
    inference: (session, model) => over(session, model)(everyone),
    checkScorable,
    validator,
    async score(session, model) {
      const validation = await validator(session, model)();
      const ranks = await ranker(session, model).ranks(parts.test);
      const { [`HR@${CUTOFF}`]: test, ...others } = measures(ranks, [5, CUTOFF, 20]);
      const repeats = (100 * ranks.filter((rank) => rank === Infinity).length) / ranks.length;
      simple ??= baselines(histories, log.itemIds.length, parts.test, excludeSeen);
      const missed: Figures = repeats > 0 ? { "missed as already seen": repeats } : {};
      return { test: Number(test), validation, extra: { ...others, ...missed, ...simple } };
    },
    files: async (session, model) => ({
      "recommendations.csv": await ranker(session, model).table(everyone, top, log),
    }),
  };
}
