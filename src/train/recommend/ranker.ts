/** Runs a recommender for many users, batch by batch. */
import type { InteractionLog } from "../../data/core/dataset.js";
import { textCell } from "../../data/results/embeddings-csv.js";
import type { Tensor } from "../../dsl/tensor.js";
import { rankOf, topItems } from "../../eval/recommendation.js";
import { DivergenceError } from "../../ir/errors.js";
import { DIVERGENCE_ADVICE } from "../loop.js";
import type { Inference } from "../model.js";
import { exclude, type HeldOut, type Queries } from "./leave-one-out.js";

export interface Ranker {
  /** The rank of each user's held-out item. */
  ranks(heldOut: HeldOut): Promise<number[]>;
  /** A table of each user's best items, by their ids. */
  table(queries: Queries, count: number, log: InteractionLog): Promise<string>;
}

/** `over` gives the batches of some users. */
export function createRanker(
  over: (queries: Queries) => Inference<Queries>,
  scores: Tensor<["user", "item"]>,
  excludeSeen: boolean,
): Ranker {
  async function perUser<T>(queries: Queries, use: (row: ArrayLike<number>, k: number) => T) {
    const { session, eachBatch } = over(queries);
    const program = await session.compile({ outputs: { all: scores, total: scores.abs().sum() } });
    const results: T[] = [];
    await eachBatch(async ({ histories }) => {
      const { all, total } = await program.run();
      if (!Number.isFinite(total.item())) {
        throw new DivergenceError(`The score of an item is not finite. ${DIVERGENCE_ADVICE}`);
      }
      const items = all.shape[1];
      histories.forEach((seen, k) => {
        const row = all.data.subarray(k * items, (k + 1) * items) as Float32Array;
        if (excludeSeen) exclude(row, seen);
        results.push(use(row, results.length));
      });
    });
    program.release();
    return results;
  }

  return {
    ranks: (heldOut) => perUser(heldOut, (row, k) => rankOf(row, heldOut.targets[k])),
    async table(queries, count, { userIds, itemIds }) {
      const lines = await perUser(queries, (row, k) => {
        const user = textCell(userIds[queries.users[k]]);
        const line = (item: number, place: number): string =>
          `${user},${place + 1},${textCell(itemIds[item])},${row[item].toPrecision(6)}\n`;
        return topItems(row, count).map(line).join("");
      });
      return `user,rank,item,score\n${lines.join("")}`;
    },
  };
}
