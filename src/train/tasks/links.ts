import type { EdgeList } from "../../data/edges.js";
import type { Tensor } from "../../dsl/tensor.js";
import { index } from "../../dsl/variable.js";
import { EDGE_PROTOCOL, type EdgeSplit, type HeldOutPairs } from "../../eval/edge-split.js";
import { averagePrecision, hitsAt, rocAuc } from "../../eval/ranking.js";
import { axis } from "../../ir/axis.js";
import { dot } from "../../nn/rows.js";
import type { Inference } from "../model.js";
import { noValidation } from "./classification.js";
import type { Outputs, Scorer } from "./task.js";

const HITS = [20, 50, 100];

function scoresOf(model: Outputs, pairs: EdgeList): Tensor<["pair"]> {
  const [pair, node] = [axis("pair"), axis("node")];
  const [source, target] = [pairs.source, pairs.target].map((ends) => index(ends, [pair], node));
  const rows = model.embedding as Tensor<["node", string]>;
  return model.scoreLinks?.(source, target) ?? dot(rows.gather(source), rows.gather(target));
}

/** Scores the positive and the negative pairs of one part. A model's expression is built once. */
function ranker({ positive, negative }: HeldOutPairs) {
  const source = Int32Array.from([...positive.source, ...negative.source]);
  const target = Int32Array.from([...positive.target, ...negative.target]);
  const built = new WeakMap<Outputs, Tensor<["pair"]>>();
  return async (run: Inference, model: Outputs) => {
    const scores = built.get(model) ?? scoresOf(model, { source, target });
    built.set(model, scores);
    const { data } = await run.collect(scores);
    const count = positive.source.length;
    return [data.subarray(0, count), data.subarray(count)] as const;
  };
}

export function linkScorer(protocol: string, { validation, test }: EdgeSplit): Scorer {
  const [rankValidation, rankTest] = [ranker(validation), ranker(test)];
  const validated = async (run: Inference, model: Outputs) =>
    validation.positive.source.length > 0
      ? rocAuc(...(await rankValidation(run, model)))
      : undefined;
  return {
    metric: "AUC",
    protocol: `edges ${protocol}`,
    checkScorable() {},
    async score(run, model) {
      const scores = await rankTest(run, model);
      // With fewer than K negatives every positive would be a hit.
      const ranks = HITS.filter((k) => k <= scores[1].length);
      const hits = Object.fromEntries(ranks.map((k) => [`hits@${k}`, hitsAt(k, ...scores)]));
      return {
        test: rocAuc(...scores),
        validation: await validated(run, model),
        extra: { AP: averagePrecision(...scores), ...hits },
      };
    },
    validate: async (run, model) =>
      (await validated(run, model)) ?? noValidation(`The split "${protocol}"`, EDGE_PROTOCOL),
  };
}
