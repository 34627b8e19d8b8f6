/** Graffe. "Graph Representation Learning Enabled via Diffusion Probabilistic Models". */
import { adam, adamW, adjacencyCrossEntropy, axis, choice, cosineRamp, degree } from "arcgrad";
import { encoder, forms, fraction, graphMethod, inTraining, layer, layerNamed } from "arcgrad";
import { layerNorm, lengthOf, linear, method, minimize, mlp, oneHot, pool, silu } from "arcgrad";
import { where, whole } from "arcgrad";
import type { Axis, Graph, Index, Key, Modules, OptionsOf, Tensor } from "arcgrad";
import { diffuse, noiseSchedule, timeCode } from "arcgrad/parts";

const onNodes = {
  rate: 1e-3,
  widths: [256, 256],
  encoder: choice("gat", "gcn", "gin"),
  heads: 4,
  norm: choice("none", "batch", "layer"),
  dropout: 0.3,
  attentionDropout: 0.1,
  maskRate: fraction(0.7),
  schedule: choice("sigmoid", "linear", "quad"),
  timeWidth: whole(64),
  decoder: choice("dense", "gat", "gin"),
  unet: true,
  conditioning: choice("sum", "adaptive"),
  target: choice("features", "edges", "both"),
};

const onGraphs = {
  ...onNodes,
  batchSize: 32,
  rate: 1e-4,
  encoder: choice("gin", "gcn", "gat"),
  norm: choice("batch", "layer", "none"),
  dropout: 0.2,
  maskRate: fraction(0),
  decoder: choice("gin", "gat", "dense"),
  conditioning: choice("adaptive", "sum"),
  pooling: choice("sum", "mean", "max"),
  degreeColumns: whole(0, 0),
};

type Options = OptionsOf<typeof onNodes> & { steps: number };
type Rows<F extends string> = Tensor<["node", F]>;
type Conditions = { t: Rows<"code">; z: Rows<"embedding"> };

const time = axis("time", 1000);

/** Equations 63 and 64: mixes the time and the representation into a hidden state. */
function conditioner(to: Axis<"hidden">, from: [Axis<"code">, Axis<"embedding">], how: string) {
  const project = () => ({ t: linear(from[0], to), z: linear(from[1], to) });
  const shift = project();
  const adaptive = how === "adaptive" ? { norm: layerNorm(to), scale: project() } : undefined;
  return layer({ shift, adaptive }, (h: Rows<"hidden">, { t, z }: Conditions) => {
    if (!adaptive) return h.add(shift.t(t)).add(shift.z(z));
    const timed = adaptive.norm(h).mul(adaptive.scale.t(t).add(1)).add(shift.t(t));
    return timed.mul(adaptive.scale.z(z).add(1)).add(shift.z(z));
  });
}

/** Appendix B: the Graph-UNet, up to its output layer. */
function unet(feature: Axis<"feature">, z: Axis<"embedding">, options: Options) {
  const code = axis("code", options.timeWidth);
  const embedTime = mlp([code, options.timeWidth, code], { activation: "silu" });
  const times = embedTime(timeCode(time, code));
  const divisors = options.unet ? [1, 2, 4, 2, 1] : [1, 1, 1, 1, 1];
  const axes = divisors.map((divisor) => axis("hidden", Math.ceil(lengthOf(z) / divisor)));
  const input = linear(feature, axes[0]);
  const [down1, down2, up1, up2] = axes.slice(1).map((to, k) => {
    const mix = conditioner(axes[k], [code, z], options.conditioning);
    const map = layerNamed(options.decoder)(axes[k], to, { activation: "silu" });
    return layer({ mix, map }, (graph: Graph, h: Rows<"hidden">, given: Conditions) =>
      silu(map(graph, mix(h, given))),
    );
  });
  const skip = (h: Rows<"hidden">, earlier: Rows<"hidden">) => (options.unet ? h.add(earlier) : h);
  const apply = (noisy: Graph, t: Index<["node"], "time">, z: Rows<"embedding">) => {
    const given = { t: times.gather(t), z };
    const u0 = input(noisy.x);
    const u1 = down1(noisy, u0, given);
    const v1 = up1(noisy, down2(noisy, u1, given), given);
    return skip(up2(noisy, skip(v1, u1), given), u0);
  };
  return layer({ embedTime, times, input, down1, down2, up1, up2, out: axes[0] }, apply);
}

function denoising(graph: Graph, options: Options, level: "node" | "graph") {
  const { node, feature, x } = graph;
  const { steps, rate, widths, heads, norm, dropout, attentionDropout } = options;
  const style = { norm, dropout, layer: { heads, dropout: attentionDropout } };
  const encode = encoder(options.encoder, feature, widths, { ...style, activation: "prelu" });
  const denoise = unet(feature, encode.out, options);
  const output = linear(denoise.out, feature);
  const modules = { encode, denoise, output };
  const descent = level === "node" ? adam : adamW;

  function step(key: Key) {
    const [mask, encoding, times, noise] = key.split(4);
    const masked = where(mask.bernoulli([node], options.maskRate), 0, x); // Equation 12
    const z = encode(inTraining(graph, encoding), masked);
    const ofGraph = times.choice([graph.graph], time).gather(graph.graphOfNode);
    const t = level === "node" ? times.choice([node], time) : ofGraph;
    const noisy = diffuse(x, noiseSchedule(time, options.schedule).gather(t), noise);
    const h = denoise({ ...graph, x: noisy }, t, z);
    const features = output(h).sub(x).square().sum(1).mean(); // Equation 6
    const edges = adjacencyCrossEntropy(graph, h);
    const loss = { features, edges, both: features.add(edges) }[options.target];
    const lowering = (parameters: Modules, peak: number) => {
      return { loss, parameters, optimizer: descent(cosineRamp(peak, 0, steps)) };
    };
    return minimize(modules, lowering({ denoise, output }, rate), lowering(encode, 2 * rate));
  }
  return { modules, step, embedding: encode(graph) };
}

function pooled(input: Graph, options: Options & OptionsOf<typeof onGraphs>) {
  const { degreeColumns, pooling } = options;
  const feature = axis("feature", Math.max(1, degreeColumns));
  const x = oneHot(degree(input).toI32().clampToIndex(feature));
  const graph = degreeColumns > 0 ? { ...input, feature, x } : input;
  const model = denoising(graph, options, "graph");
  return { ...model, embedding: pool(graph, model.embedding, pooling) };
}

const small = { widths: [8], timeWidth: 2 };

/** Learns the embedding that helps a diffusion decoder to denoise the features. */
export const graffe = forms(
  method(onNodes, (graph, options) => denoising(graph, options, "node"), { small }),
  graphMethod(onGraphs, pooled, { small }),
);
