/** GSDM, the graph spectral diffusion model: chapter 5 of Luo's thesis. */
import { adam, axis, choice, concat, joinAxes, layer, lengthOf, minimize, mlp } from "arcgrad";
import { movingAverage, normalize, oneHot, positive, tensor, whole, within } from "arcgrad";
import type { Axis, Index, Key, Scalar, Tensor } from "arcgrad";
import { adjacencyOf, denoisingLosses, denseGcn, type DenseGraphs } from "arcgrad/parts";
import { type Examples, graphGenerator, hostEigen, reverseDiffusion, sde } from "arcgrad/parts";

const defaults = {
  rate: positive(0.01),
  width: whole(32),
  depth: whole(3),
  degreeColumns: whole(10),
  noise: choice("vp", "ve"),
  featureNoise: [0.1, 1],
  spectrumNoise: [0.1, 1],
  schedulePower: positive(1),
  samplerSteps: whole(1000, 2),
  snr: within(0.05, { from: 0 }),
  stochastic: false,
  averaged: false,
  quantile: within(1, { above: 0, to: 1 }),
  basisNoise: within(0, { from: 0 }),
};

type Features = Tensor<["graph", "node", "feature"]>;
type Spectrum = Tensor<["graph", "mode"]>;
type Parts = { x: Features; spectrum: Spectrum };
type Basis = Tensor<["graph", "mode", "node"]>;
type Mask = Tensor<["graph", "node"]>;

/** A smaller graph leaves the middle modes empty, so that the extreme ones always line up. */
function spectraOf({ graphs, example, node }: Examples, mode: Axis<"mode">) {
  const size = lengthOf(node);
  const [values, vectors] = [1, size].map((k) => new Float32Array(graphs.length * size * k));
  graphs.forEach((graph, g) => {
    const [own, n] = [hostEigen(adjacencyOf(graph)), graph.length];
    own.values.forEach((value, k) => {
      const slot = g * size + (k < n >> 1 ? k : k + size - n);
      values[slot] = value;
      vectors.set(own.vectors.subarray(k * n, (k + 1) * n), slot * size);
    });
  });
  return {
    values: tensor(values, [example, mode]),
    vectors: tensor(vectors, [example, mode, node]),
  };
}

/** Guesses the noise in the eigenvalues, from them and from the mean over a GCN's nodes. */
function spectrumNetwork(feature: Axis<"feature">, mode: Axis<"mode">, width: number) {
  const nodes = denseGcn(feature, feature, { width, depth: 3 });
  const joined = joinAxes("joined", [feature, mode]);
  const head = mlp([joined, 2 * lengthOf(mode), mode], { activation: "elu" });
  return layer({ nodes, head }, (graphs: DenseGraphs, isNode: Mask, { x, spectrum }: Parts) => {
    const pooled = nodes(graphs, x).mul(isNode).sum(1).div(isNode.sum(1));
    return head(concat([pooled, spectrum], -1, joined));
  });
}

/** Generates graphs by diffusion on the eigenvalues of their adjacency matrices. */
export const gsdm = graphGenerator(
  defaults,
  (examples, options, { stepsPerEpoch }) => {
    const { example, node, other, batch } = examples;
    const [feature, mode] = [axis("feature", options.degreeColumns), axis("mode", lengthOf(node))];
    const { values, vectors } = spectraOf(examples, mode);
    const isMode = vectors.square().sum(node).greater(0.5).toF32();
    const degrees = oneHot(examples.adjacency.sum(other).toI32().clampToIndex(feature));
    const process = (range: readonly number[]) => sde(options.noise, range, options.schedulePower);
    const processes = {
      x: process(options.featureNoise),
      spectrum: process(options.spectrumNoise),
    };
    const nets = {
      x: denseGcn(feature, feature, options),
      spectrum: spectrumNetwork(feature, mode, options.width),
    };
    const decay = (made: Scalar) => made.add(2).div(made.add(11)).minimum(0.999);
    const kept = options.averaged
      ? { x: movingAverage(nets.x, decay), spectrum: movingAverage(nets.spectrum, decay) }
      : nets;
    const modules = { nets, kept };

    /** U diag(λ) Uᵀ. */
    const compose = (basis: Basis, spectrum: Spectrum): DenseGraphs =>
      basis.mul(spectrum).contract(basis.rename(node, other), [basis.axes[0], node, other]);

    /** Equations 5.10 and 5.13: noise on the features and the eigenvalues, with U held fixed. */
    function diffusion(
      by: typeof kept,
      like: Index<["graph"], "example">,
      basis: Basis,
      used: Spectrum,
    ) {
      const isNode = examples.isNode.gather(like);
      const masks = { x: isNode.broadcast([like.axes[0], node, feature]), spectrum: used };
      function predictNoise({ x, spectrum }: Parts, carried: Parts): Parts {
        const graphs = compose(basis, spectrum);
        return { x: by.x(graphs, x), spectrum: by.spectrum(graphs, isNode, carried) };
      }
      return { processes, masks, predictNoise };
    }

    /** Algorithm 5. */
    function step(key: Key) {
      const forward = diffusion(nets, batch, vectors.gather(batch), isMode.gather(batch));
      const clean = { x: degrees.gather(batch), spectrum: values.gather(batch) };
      const losses = denoisingLosses(forward, clean, key);
      const epoch = (made: Scalar) => made.div(stepsPerEpoch).floor();
      const rate = (made: Scalar) => epoch(made).mul(Math.log(0.999)).exp().mul(options.rate);
      const optimizer = adam(rate, { weightDecay: 1e-4, clipNorm: 1 });
      return minimize(modules, { loss: losses.spectrum, optimizer }, { loss: losses.x, optimizer });
    }

    /** Algorithm 6. A random training graph, the donor, lends its size and its eigenvectors. */
    function sampler(graph: Axis<"graph">, key: Key) {
      const { samplerSteps: steps, snr, basisNoise, quantile } = options;
      const [choosing, drawing, starting] = key.split(3);
      const donor = choosing.choice([graph], example);
      const isNode = examples.isNode.gather(donor);
      const drawn = drawing.normal([graph, mode, node]).mul(basisNoise).add(vectors.mean(example));
      const basis = basisNoise > 0 ? normalize(drawn.mul(isNode)) : vectors.gather(donor); // Section 5.6
      const rank = values.abs().add(isMode).neg().argsort().argsort().toF32().gather(donor);
      const used = rank.add(0.999).less(isNode.sum(node).mul(quantile)).toF32(); // The top ⌊αn⌋
      const carryMean: "spectrum"[] = options.stochastic ? [] : ["spectrum"];
      const settings = { steps, snr, damping: 0.7, carryMean };
      const chain = reverseDiffusion(diffusion(kept, donor, basis, used), starting, settings);
      return {
        ...chain,
        adjacency: ({ mean }: typeof chain.start) => compose(basis, mean.spectrum),
      };
    }
    return { modules, step, sampler };
  },
  { small: { width: 2, depth: 1, degreeColumns: 2 } },
);
