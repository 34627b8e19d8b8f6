import type { EdgeList } from "../../data/core/edges.js";
import type { Tensor } from "../../dsl/tensor.js";
import { index } from "../../dsl/variable.js";
import { EDGE_PROTOCOL, type EdgeSplit, type HeldOutPairs } from "../../data/splits/edge-split.js";
import { averagePrecision, hitsAt, rocAuc } from "../../eval/ranking.js";
import { axis } from "../../ir/axis.js";
import type { HostTensor } from "../../ir/host-tensor.js";
import type { Inference } from "../model.js";
import { noValidation } from "../tasks/classification.js";
import type { Outputs, Scorer } from "../tasks/task.js";

const HITS = [20, 50, 100];

function innerProducts({ data, shape: [, width] }: HostTensor, { source, target }: EdgeList) {
  return Float64Array.from(source, (from, pair) => {
    let sum = 0;
    for (let k = 0; k < width; k++) sum += data[from * width + k] * data[target[pair] * width + k];
    return sum;
  });
}

/**
 * Scores the positive and the negative pairs of one part. A model's expression is built once. An
 * undirected pair gets the mean of its two directions, or the numbering would choose between them.
 */
function ranker({ positive, negative }: HeldOutPairs, directed = false) {
  const source = Int32Array.from([...positive.source, ...negative.source]);
  const target = Int32Array.from([...positive.target, ...negative.target]);
  const [starts, stops] = directed
    ? [source, target]
    : [Int32Array.from([...source, ...target]), Int32Array.from([...target, ...source])];
  const built = new WeakMap<Outputs, Tensor<["pair"]>>();
  async function scoresOf(run: Inference, model: Outputs) {
    // On the host, the embeddings of a graph that is too large for the device can be ranked too.
    if (!model.scoreLinks)
      return innerProducts(await run.collect(model.embedding), { source, target });
    const ends = (nodes: Int32Array) => index(nodes, [axis("pair")], axis("node"));
    const scores = built.get(model) ?? model.scoreLinks(ends(starts), ends(stops));
    built.set(model, scores);
    const { data } = await run.collect(scores);
    if (directed) return data;
    return Float64Array.from(source, (_, pair) => (data[pair] + data[source.length + pair]) / 2);
  }
  return async (run: Inference, model: Outputs) => {
    const scores = await scoresOf(run, model);
    const count = positive.source.length;
    return [scores.subarray(0, count), scores.subarray(count)] as const;
  };
}

export function linkScorer(protocol: string, { validation, test, directed }: EdgeSplit): Scorer {
  const [rankValidation, rankTest] = [ranker(validation, directed), ranker(test, directed)];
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
