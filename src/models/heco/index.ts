/**
 * HeCo. Wang et al., "Self-supervised Heterogeneous Graph Neural Network with Co-contrastive
 * Learning", 2021.
 */
import { adam, axis, dropout, elu, evaluation, forPart, fraction, glorotInit } from "arcgrad";
import { joinTypes, leakyRelu, linear, mlp, type Mode, normalize, parameter, prelu } from "arcgrad";
import { relationsInto, softmaxBy, sumAlong, type Tensor, training, typedLinear } from "arcgrad";
import { typedMethod, whole, within } from "arcgrad";
import { metaPaths, pathNeighbours, propagatePath, semanticAttention } from "arcgrad/parts";
import { spreadFrom } from "arcgrad/parts";

const defaults = {
  steps: 70,
  rate: 3e-3,
  width: whole(64),
  temperature: within(0.8, { from: 0.03 }),
  positives: whole(5),
  featureDrop: fraction(0.3),
  attentionDrop: fraction(0.5),
};

type Rows = Tensor<[string, "hidden"]>;

const init = "glorot";

/** Contrasts what a node's neighbours of each type say of it with what its meta-paths say. */
export const heco = typedMethod(defaults, (graph, options) => {
  const { rate, width, temperature, featureDrop, attentionDrop } = options;
  const [{ main }, hidden] = [graph, axis("hidden", width)];
  const [relations, paths] = [relationsInto(graph, main), metaPaths(graph, main)];
  const embed = typedLinear(graph, hidden, { init, identity: true });
  const queries = relations.map(() => [0, 1].map(() => parameter([hidden], glorotInit(1, width))));
  const convolve = paths.map(() => ({ map: linear(hidden, hidden, { init }), bend: prelu() }));
  const mixers = [0, 1].map(() => semanticAttention(hidden, { dropout: attentionDrop }));
  const project = mlp([hidden, width, hidden], { activation: "elu", init });
  const input = (mode: Mode, type = main): Rows =>
    elu(dropout(embed(type), featureDrop, forPart(mode, graph.types.indexOf(type))));

  function schemaView(inputs: Mode, mode: Mode): Rows {
    const parts = relations.map((relation, k) => {
      const [a, b] = queries[k].map((q, j) => dropout(q, attentionDrop, forPart(mode, 2 * k + j)));
      const h = input(inputs, relation.from);
      const sent = h.matmul(a).gather(relation.source);
      const received = input(inputs).matmul(b).gather(relation.target);
      const weight = softmaxBy(leakyRelu(sent.add(received)), relation.target);
      return elu(sumAlong({ ...relation, weight }, h));
    });
    return mixers[0](parts, forPart(mode, 2 * parts.length));
  }

  function pathView(inputs: Mode, mode: Mode): Rows {
    const h = input(inputs);
    const parts = convolve.map(({ map, bend }, k) => bend(map(propagatePath(paths[k], h))));
    return mixers[1](parts, mode);
  }

  const { indices, found } = pathNeighbours(paths, options.positives);
  const positives = (u: Rows, v: Rows) =>
    v.gather(indices).mul(u).sum(-1).div(temperature).exp().mul(found.toF32()).sum(1);
  return {
    modules: { embed, queries, convolve, mixers, project },
    loss: (key) => {
      const [inputs, first, second] = key.split(3).map(training);
      const views = [schemaView(inputs, first), pathView(inputs, second)];
      const [u, v] = views.map((z) => normalize(project(z)));
      const all = u.matmul(v.T).div(temperature).exp();
      const odds = [all.sum(1).div(positives(u, v)), all.sum(0).div(positives(v, u))];
      return odds[0].log().add(odds[1].log()).mean().div(2);
    },
    optimizer: adam(rate),
    nodeTables: embed.nodeTables,
    embedding: joinTypes(graph, spreadFrom(graph, main, pathView(evaluation, evaluation))),
  };
});
