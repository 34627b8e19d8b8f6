/** GMeCo. Luo, thesis, chapter 3: "Graph Meta-Contrast". */
import { adam, arange, axis, choice, concat, contrastLoss, dot, encoder, forms } from "arcgrad";
import { graphMethod, joinAxes, layer, linear, method, minimize, mlp, normalInit } from "arcgrad";
import { normalize, parameter, pool, positive, relu, rowScaling, scaleRows, stack } from "arcgrad";
import { sub, where, whole, within } from "arcgrad";
import type { Axis, Context, Graph, Index, Key, Model, Modules, OptionsOf, Tensor } from "arcgrad";
import { lstm, paddedBatch, type PaddedBatch, sampledBatch, sinkhorn } from "arcgrad/parts";
import { subgraphSampler, transformerBlock } from "arcgrad/parts";

const shared = {
  rate: positive(1e-3),
  widths: [512, 512],
  encoder: choice("gcn", "gat"),
  generator: choice("lstm", "transformer", "gcn", "mlp"),
  generatorWidths: [512, 512],
  sequenceWidth: whole(64),
  twins: whole(5),
  newFeatures: false,
  lambda: within(0.4, { from: 0 }),
  negative: choice("hardest", "random"),
  estimator: choice("jsd", "nce", "ntXent", "dv"),
  temperature: positive(1),
  similarity: choice("transport", "localGlobal", "global"),
  smoothing: positive(0.5),
  rounds: whole(20),
};

const onNodes = {
  ...shared,
  steps: 800,
  generator: choice("transformer", "lstm", "gcn", "mlp"),
  temperature: positive(0.5),
  batchSize: whole(8, 2),
  subgraphSize: whole(16),
  rowScaling,
};

type Options = OptionsOf<typeof shared>;
type Rows = Tensor<["node", "embedding"]>;
type Partners = Index<["graph", "other"], "graph">;
type Scores = Tensor<["graph", "other"]>;

/** Algorithm 2, lines 7 to 11: a sequence of codes from one. Each node has its own sequence. */
function sequencer(code: Axis<"embedding">, { generator, twins, sequenceWidth }: Options) {
  const [state, twin] = [axis("state", sequenceWidth), axis("twin", twins)];
  const [down, up] = [linear(code, state), linear(state, code)];
  const each = <T>(make: (k: number) => T) => Array.from({ length: twins }, (_, k) => make(k));
  if (generator === "lstm") {
    const recur = lstm(state, state);
    return layer({ down, recur, up }, (e: Rows) => recur(each(() => down(e))).map((h) => up(h)));
  }
  const [tag, mix] = [parameter([twin, state], normalInit(1)), transformerBlock(state)];
  return layer({ down, tag, mix, up }, (e: Rows) => {
    const tokens = mix(down(e).broadcast([e.axes[0], twin, state]).add(tag));
    return each((k) => up(tokens.slice(twin, axis("one", 1), k).reshape([e.axes[0], state])));
  });
}

/** The meta-learner. A twin has the graph's nodes, and the edge weights ReLU(S Sᵀ). */
export function twinGenerator({ graph, complete }: PaddedBatch, options: Options) {
  const kind = options.generator === "mlp" ? "dense" : "gcn";
  const trunk = encoder(kind, graph.feature, options.generatorWidths, { activateLast: false });
  const isSequence = options.generator === "lstm" || options.generator === "transformer";
  const unfold = isSequence ? sequencer(trunk.out, options) : (e: Rows) => [e];
  const invent = options.newFeatures ? mlp([trunk.out, 64, graph.feature]) : undefined;
  const twins = unfold(trunk(graph)).map((s) => {
    const weight = relu(dot(s.gather(complete.source), s.gather(complete.target)));
    return { ...complete, weight, x: invent?.(s) ?? graph.x };
  });
  return { parts: { trunk, unfold, invent }, twins };
}

/** Equations 3.1 and 3.2: each graph's nodes in `a` against those of each of its partners in `b`. */
export function similarity(batch: PaddedBatch, a: Rows, b: Rows, to: Partners, options: Options) {
  const [{ graph, members, mass }, [own, other]] = [batch, to.axes];
  const [u, v, [, slot]] = [normalize(a), normalize(b), members.axes];
  if (options.similarity !== "transport") {
    const [local, summary] = [pool(graph, u, "mean"), normalize(pool(graph, v, "mean"))];
    const left = options.similarity === "global" ? normalize(local) : local;
    return summary.gather(to).mul(left).sum(-1);
  }
  const match = joinAxes("match", [slot]);
  const theirs = v.gather(members.gather(to).rename(slot, match));
  const cos = u.gather(members).contract(theirs, [own, other, slot, match]);
  const rowMass = mass.broadcast([own, other, slot]);
  const columnMass = mass.gather(to).rename(slot, match);
  const plan = sinkhorn(sub(1, cos), { ...options, iterations: 1, rowMass, columnMass });
  // At the optimum the plan is the derivative of the cost, so none needs to pass through it.
  return plan.stopGradient().mul(cos).sum(-1).sum(-1);
}

function game(batch: PaddedBatch, options: Options) {
  const [{ graph }, { estimator, temperature }] = [batch, options];
  const style = { activation: "prelu", layer: { weighted: true } } as const;
  const encode = encoder(options.encoder, graph.feature, options.widths, style);
  const { parts: generate, twins } = twinGenerator(batch, options);
  const [modules, graphs, h] = [{ encode, generate }, arange(graph.graph), encode(graph)];
  const only = (partner: typeof graphs) => partner.broadcast([graph.graph, axis("other", 1)]);
  const other = joinAxes("other", [graph.graph]);
  const all = graphs.rename(0, other).broadcast([graph.graph, other]);
  const against = (rows: Rows, to: Partners) => similarity(batch, rows, h, to, options);
  const between = against(h, all);

  // Minus the mutual information. With "nce" it is equation 3.3.
  const contrast = (paired: Scores, negatives: Scores) =>
    contrastLoss(estimator, paired.sum(1).div(temperature), negatives.div(temperature));

  function play(twin: Rows, key: Key) {
    const isRandom = options.negative === "random";
    const hardness = isRandom ? key.uniform(all.axes) : against(twin, all);
    const negative = where(all.equal(graphs), -2, hardness).argmax(1).clampToIndex(graph.graph);
    const matching = contrast(against(twin, only(graphs)), between);
    const meta = contrast(against(twin, only(negative)), between.gather(negative)).neg(); // (3.6)
    return { matching, generating: meta.mul(options.lambda).sub(matching) }; // (3.7)
  }

  function step(key: Key) {
    const plays = twins.map((twin, k) => play(encode(twin), key.fold(k)));
    const lowering = (name: "matching" | "generating", parameters: Modules) => {
      const losses = plays.map((each) => each[name]);
      return { loss: stack(losses, "twin").mean(), optimizer: adam(options.rate), parameters };
    };
    return minimize(modules, lowering("matching", encode), lowering("generating", generate));
  }
  return { modules, step };
}

function overSet(graph: Graph, options: Options): Model<"graph"> {
  const batch = paddedBatch(graph);
  const model = game(batch, options);
  const sums = model.modules.encode.outputs(graph).map((h) => pool(graph, h));
  return { ...model, feed: batch.feed, embedding: concat(sums, -1, "embedding") };
}

function overSubgraphs(input: Graph, options: OptionsOf<typeof onNodes>, context: Context): Model {
  const graph = scaleRows(input, options);
  const { batchSize: anchors, subgraphSize: size } = options;
  const sampler = subgraphSampler(context.data, { anchors, size, hops: size, seed: context.seed });
  const model = game(sampledBatch(graph, sampler), options);
  return { ...model, ...sampler.eachStep, embedding: model.modules.encode(graph) };
}

const small = { widths: [4], generatorWidths: [4], sequenceWidth: 2, twins: 1, rounds: 1 };

/** Matches each graph with generated twins, against its hardest negative. */
export const gmeco = forms(
  graphMethod({ ...shared, epochs: 10, batchSize: 16 }, overSet, { small, svm: "linear" }),
  method(onNodes, overSubgraphs, { small: { ...small, subgraphSize: 3 } }),
);
