/** A graph generator that noises every entry of the adjacency matrix, as GDSS does (Jo et al. 2022). */
import { adam, arange, axis, concat, type Index, mlp, positive, whole } from "arcgrad";
import { denoisingLosses, denseGcn, graphGenerator, reverseDiffusion, sde } from "arcgrad/parts";
import type { DenseGraphs } from "arcgrad/parts";

const defaults = { rate: positive(0.01), width: whole(16), samplerSteps: whole(200, 2) };

export default graphGenerator(defaults, (examples, options) => {
  const { example, node, other, batch } = examples;
  const [one, width] = [axis("one", 1), axis("width", options.width)];
  const encode = denseGcn(one, width, options);
  const judge = mlp([axis("pair", options.width + 1), options.width, one], { activation: "elu" });
  const isUpper = arange(node).broadcast([node, other]).less(arange(other)).toF32();

  /** Diffuses the entries above the diagonal, among as many nodes as the examples `like` have. */
  function diffusion(like: Index<["graph"], "example">) {
    const [[graph], isNode] = [like.axes, examples.isNode.gather(like)];
    const mask = isNode.rename(node, other).broadcast([graph, node, other]).mul(isUpper);
    function predictNoise({ upper }: { upper: DenseGraphs }) {
      const both = upper.add(upper.transpose([graph, other, node]).reshape(upper.axes));
      const h = encode(both, both.mean(other).broadcast([graph, node, one]));
      const pairs = h.broadcast([graph, node, other, width]).mul(h.rename(node, other));
      const entries = upper.broadcast([graph, node, other, one]);
      return { upper: judge(concat([pairs, entries], -1, "pair")).sum(one) };
    }
    return { processes: { upper: sde("vp", [0.1, 4]) }, masks: { upper: mask }, predictNoise };
  }

  const clean = { upper: examples.adjacency.gather(batch) };
  return {
    modules: { encode, judge },
    loss: (key) => denoisingLosses(diffusion(batch), clean, key).upper,
    optimizer: adam(options.rate),
    sampler(graph, key) {
      const sized = diffusion(key.fold(0).choice([graph], example));
      const chain = reverseDiffusion(sized, key.fold(1), { steps: options.samplerSteps });
      return { ...chain, adjacency: ({ mean }: typeof chain.start) => mean.upper };
    },
  };
});
