/** The multi-view GNN-Transformer for sequential recommendation: chapter 6 of Luo's thesis. */
import { adam, axis, choice, dot, dropout, evaluation, eye, forPart, layer } from "arcgrad";
import { layerNorm, lengthOf, maskedMean, normalInit, oneHot, parameter, positive } from "arcgrad";
import { softmax, softplus, stack, state, training, where, whole, within } from "arcgrad";
import type { Axis, Key, Mode, Names, OptionsOf, Tensor } from "arcgrad";
import { dirichlet, embeddingTable, itemGraph, recommender, transformerBlock } from "arcgrad/parts";
import type { Histories, ItemWeights, Sequences } from "arcgrad/parts";

const defaults = {
  rate: positive(3e-3),
  width: whole(64),
  blocks: whole(1),
  heads: whole(1),
  dropout: within(0.5, { from: 0, below: 1 }),
  hops: whole(2, 0),
  neighbours: whole(10),
  graph: choice("ordered", "co-occurrence"),
  concentration: within(100, { from: 0 }),
  negatives: whole(32),
  individualWeight: within(0.1, { from: 0 }),
  contrastWeight: within(0.1, { from: 0 }),
};

type Options = OptionsOf<typeof defaults>;
type States = Tensor<["row", "position", "width"]>;

/** The heaviest entries, scaled to sum to 1. */
function strongest(weights: ItemWeights, count: number): ItemWeights {
  const kept = [...weights].sort(([i, a], [j, b]) => b - a || i - j).slice(0, count);
  const total = kept.reduce((sum, [, weight]) => sum + weight, 0);
  return new Map(kept.map(([item, weight]) => [item, weight / total]));
}

/** Equation 6.3: one row of the product Tᵏ T. */
function hopFurther(reached: ItemWeights, transitions: readonly ItemWeights[]): ItemWeights {
  const sums: ItemWeights = new Map();
  for (const [via, first] of reached) {
    for (const [to, second] of transitions[via]) sums.set(to, (sums.get(to) ?? 0) + first * second);
  }
  return sums;
}

/** Equation 6.1: each item's neighbours at 1, 2, ... hops. One that has none stands for itself. */
function hopTables(item: Axis<"item">, histories: Histories, { hops, neighbours, graph }: Options) {
  const [near, items] = [axis("near", neighbours), lengthOf(item)];
  const followers = itemGraph(histories, items, { ordered: graph === "ordered" });
  let [first, rows]: ItemWeights[][] = [[], []];
  return Array.from({ length: hops }, (_, hop) => {
    const rowOf = (i: number) => (hop === 0 ? followers(i) : hopFurther(rows[i], first));
    rows = Array.from({ length: items }, (_, i) => strongest(rowOf(i), neighbours));
    if (hop === 0) first = rows;
    const entries = rows.flatMap((row, own) => {
      const listed = row.size > 0 ? [...row] : [[own, 1]];
      return Array.from({ length: neighbours }, (_, k) => listed[k] ?? [own, 0]);
    });
    // State, so that a saved run keeps the graph that it was trained with.
    const column = (k: number) => () => Float64Array.from(entries, (entry) => entry[k]);
    return { ids: state([item, near], column(0), "i32"), weights: state([item, near], column(1)) };
  });
}

/** Equations 6.5 to 6.7: the Transformer of one view. */
function viewEncoder({ position, age, sequence }: Sequences, to: Axis<"width">, options: Options) {
  const [place, norm] = [embeddingTable(position, to), layerNorm(to)];
  const style = { ...options, hidden: options.width, causal: true };
  const blocks = Array.from({ length: options.blocks }, () => transformerBlock(to, style));
  return layer({ place, blocks, norm }, (items: States, mode: Mode): States => {
    const placed = items.mul(Math.sqrt(options.width)).add(place(age));
    const start = dropout(placed, options.dropout, forPart(mode, blocks.length));
    return norm(blocks.reduce((h, block, k) => block(h, forPart(mode, k), { sequence }), start));
  });
}

/** Equation 6.13. The negatives are one random view of each other user. */
function contrast(views: readonly Tensor<["user", "width"]>[], key: Key) {
  const [all, hops] = [stack(views, "view"), views.length - 1];
  const [view, user] = all.axes;
  const drawn = all.mul(oneHot(key.choice([user], view))).sum(view);
  const terms = views.map((own) => {
    const rest = all.sum(view).sub(own).div(hops);
    const negatives = where(eye(user), 0, rest.matmul(drawn.T).sigmoid()).sum(1).maximum(1e-30);
    return softplus(negatives.log().add(softplus(dot(own, rest).neg()))); // log(1 + negatives / f)
  });
  return stack(terms, view).mean();
}

/** Recommends the next item from a history and its items' neighbours at several hops. */
export const multiviewGnnTransformer = recommender(
  defaults,
  (batch, options, { histories, stepsPerEpoch, canValidate }) => {
    const { item, items, row, position, latest } = batch;
    const [width, negative] = [axis("width", options.width), axis("negative", options.negatives)];
    const tables = hopTables(item, histories, options);
    const embed = embeddingTable(item, width, normalInit(0.02));
    const encoders = [embed, ...tables].map(() => viewEncoder(batch, width, options));
    const view = axis("view", encoders.length);
    const attend = parameter([view, width], 0);

    function encode(mode: Mode) {
      const hopViews = tables.map(({ ids, weights }, hop) => {
        const [means, alpha] = [weights.gather(items), options.concentration];
        const drawn =
          mode.training && alpha > 0 && dirichlet(means.mul(alpha), mode.key.fold(~hop));
        const neighbours = embed(ids.gather(items).clampToIndex(item));
        return neighbours.mul(drawn || means).sum(2); // Equation 6.2
      });
      const views = [embed(items), ...hopViews].map((x, k) => encoders[k](x, forPart(mode, k)));
      const all = stack(views, view);
      const shares = softmax(all.mul(attend).sum(width).transpose([row, position, view]));
      return { views, fused: all.mul(shares).sum(view) }; // Section 6.2.5
    }

    function loss(key: Key) {
      const [encoding, sampling, contrasting] = key.split(3);
      const { views, fused } = encode(training(encoding));
      const [chosen, drawn] = [embed(batch.next), embed(sampling.choice([row, negative], item))];
      // A score of 0 stands for the odds 1 : negatives, which the model then need not learn.
      const logit = <A extends Names>(scores: Tensor<A>) => scores.sub(Math.log(options.negatives));
      const mistakes = (u: States) => {
        const invented = softplus(logit(u.contract(drawn, [row, position, negative]))).sum(-1);
        return maskedMean(softplus(logit(dot(u, chosen)).neg()).add(invented), batch.padding.not());
      };
      if (options.hops === 0) return mistakes(fused); // Equation 6.10
      const individual = stack(views.map(mistakes), view).sum().mul(options.individualWeight); // 6.11
      const agreement = contrast(views.map(latest), contrasting).mul(options.contrastWeight);
      return mistakes(fused).add(individual).add(agreement); // Equation 6.16
    }

    const embedding = latest(encode(evaluation).fused);
    const every = 5 * stepsPerEpoch;
    return {
      modules: { tables, embed, encoders, attend },
      loss,
      optimizer: adam(options.rate),
      stopping: canValidate ? { watch: "validation", every, patience: Infinity } : undefined,
      embedding,
      scores: embedding.matmul(embed.table.T),
    };
  },
  { small: { width: 4, length: 4, hops: 1, neighbours: 2, negatives: 2 } },
);
