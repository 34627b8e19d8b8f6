/**
 * MAGPrompt and MAGPrompt+, from "Message-Adaptive Graph Prompt Tuning": a frozen network is adapted
 * by scaling each message and adding a prompt to it.
 */
import { adam, addAll, axis, choice, crossEntropy, edgeSoftmax, forms, fraction } from "arcgrad";
import { glorotInit, graphMethod, inTraining, leakyRelu, lengthOf, linear } from "arcgrad";
import { parameter, positive, softmax, where, whole, within } from "arcgrad";
import type { Context, Graph, Key, OptionsOf, Scalar, Tensor } from "arcgrad";
import { graphBackbone, neighbourhoods } from "arcgrad/parts";
import type { GraphBackbone, GraphBackboneOptions, Messages } from "arcgrad/parts";
import * as shipped from "arcgrad/models";

const shared = {
  epochs: 200,
  batchSize: 32,
  rate: positive(1e-3),
  variant: choice("plus", "plain", "gate", "probe"),
  beta: fraction(0.5),
  heads: whole(16),
  bases: whole(10),
  lambda: within(0.1, { from: 0 }),
  promptStart: choice("zero", "glorot"),
  backboneMode: choice("evaluation", "training"),
  randomLayer: choice("gcn", "gin"),
  randomWidths: [128, 128],
};
const onNodes = { ...shared, hops: whole(2, 0), maxNodes: whole(1000) };
const onGraphs = { ...shared, bases: whole(20) };
type Options = OptionsOf<typeof shared>;

const SLOPE = 0.2;

/** Equations 19 and 20: 0 if the edges use all bases equally. */
function collapse(graph: Graph, mixture: Tensor<["edge", "basis"]>): Scalar {
  const usage = where(graph.weight.greater(0), mixture, 0).sum(0);
  return usage.sub(usage.mean()).square().mean().div(usage.mean().square().add(1e-8));
}

/** The gate and the prompts of one layer. */
function prompt({ input, message }: GraphBackbone["sites"][number], options: Options) {
  const { variant, beta, heads, bases, promptStart } = options;
  const [head, basis] = [axis("head", heads), axis("basis", variant === "plus" ? bases : 1)];
  const project = linear(input, head, { init: "glorot" });
  const [sender, receiver] = [0, 1].map(() => parameter([head], glorotInit(1, heads)));
  const mix = variant === "plus" ? linear(head, basis, { init: "glorot" }) : undefined;
  const start = promptStart === "zero" ? 0 : glorotInit(lengthOf(basis), lengthOf(message));
  const prompts = variant === "gate" ? undefined : parameter([basis, message], start);

  function apply({ graph, input: h, values }: Messages) {
    // Equations 6 to 9.
    const b = project(h);
    const [from, to] = [b.gather(graph.source), b.gather(graph.target)];
    const scores = leakyRelu(from.mul(sender).add(to.mul(receiver)), SLOPE);
    const attention = edgeSoftmax(graph, scores).mean(head);
    const gate = attention.mul(1 - beta).add(beta);
    // Equations 13 to 16, or 10 with a single prompt.
    const mixture = mix && softmax(leakyRelu(mix(from.add(to)), SLOPE));
    const added = prompts && (mixture?.matmul(prompts) ?? prompts.sum(basis));
    return { values: values.mul(gate).add(added ?? 0), gate, mixture };
  }
  return { project, sender, receiver, mix, prompts, apply };
}

function tuning(methods: GraphBackboneOptions["methods"]) {
  return (graph: Graph, options: Options, context: Context<"graph">) => {
    const otherwise = { kind: options.randomLayer, widths: options.randomWidths };
    const backbone = graphBackbone(graph, context, { methods, otherwise });
    const sites = options.variant === "probe" ? [] : backbone.sites;
    const layers = sites.map((site) => prompt(site, options));
    const head = linear(backbone.out, context.labels.classes);

    function encode(view: Graph) {
      const penalties: Scalar[] = [];
      const hooks = layers.map(({ apply }) => (messages: Messages) => {
        const { values, mixture } = apply(messages);
        if (mixture) penalties.push(collapse(messages.graph, mixture));
        return values;
      });
      return { embedding: backbone.embed(view, hooks), penalties };
    }

    // Equation 21.
    function loss(key: Key) {
      const view = options.backboneMode === "training" ? inTraining(graph, key) : graph;
      const { embedding, penalties } = encode(view);
      const error = crossEntropy(head(embedding), context.labels.of).mean();
      const weight = options.lambda / layers.length;
      return addAll([error, ...penalties.map((penalty) => penalty.mul(weight))]);
    }

    const { embedding } = encode(graph);
    return {
      modules: { backbone: backbone.modules, layers, head },
      weights: backbone.weights,
      loss,
      optimizer: adam(options.rate),
      parameters: { layers, head },
      embedding,
      logits: head(embedding),
    };
  };
}

// Prompts of zero would give the mixture no gradient to check.
const small = { heads: 2, bases: 3, randomWidths: [3, 3], promptStart: "glorot" as const };
const traits = { supervised: true, takesPretrained: true, small };

/** MAGPrompt for saved runs of the given methods. A node is classified by its subgraph. */
export const magpromptFor = (methods: GraphBackboneOptions["methods"]) =>
  forms(
    graphMethod(onNodes, tuning(methods), { ...traits, graphPerNode: neighbourhoods }),
    graphMethod(onGraphs, tuning(methods), traits),
  );

/** MAGPrompt for a PyG checkpoint, or a saved run of any shipped method. */
export const magprompt = magpromptFor(shipped);
