/**
 * Activation prompts. "Visual Prompting Reimagined: The Power of Activation Prompts", section 3:
 * one learned tensor δ joins the activations z at a site of a frozen network, and a new head reads
 * the result. The paper's baselines are the other choices of `tune`.
 */
import { adam, ArcgradError, axis, choice, crossEntropy, evaluation, joinAxes } from "arcgrad";
import { layer, linear, normalInit, ones, type OptionsOf, parameter, positive, sub } from "arcgrad";
import { type Tensor, training, whole, within } from "arcgrad";
import { type Backbone, backboneWeights, imageMethod, type Images, resize } from "arcgrad/parts";
import { resNet, type SiteHook, standardizeChannels, visionTransformer } from "arcgrad/parts";

const defaults = {
  epochs: 100,
  rate: positive(0.01),
  tune: choice("activation", "probe", "input", "norms", "full"),
  /** Sites, with commas between them. "auto" is the paper's: late in a CNN, early in a ViT. */
  site: "auto",
  /** Table A6. "concat" appends `tokens` tokens, and "frame" surrounds a shrunken image. */
  combine: choice("add", "multiply", "concat", "frame"),
  tokens: whole(4),
  border: whole(4),
  backbone: choice("resnet", "vit"),
  blocks: whole(9),
  width: whole(64),
  patch: whole(8),
  size: whole(32),
  mean: [0.485, 0.456, 0.406],
  deviation: within([0.229, 0.224, 0.225], { above: 0 }),
};
type Options = OptionsOf<typeof defaults>;

function need(holds: boolean, setting: string, what: string): void {
  if (!holds) throw new ArcgradError(`The option ${setting} needs ${what}.`);
}

function backboneFor({ backbone, blocks, width, patch, size, mean }: Options): Backbone {
  const channel = axis("channel", mean.length);
  if (backbone === "resnet") return resNet(channel, { blocks, width });
  return visionTransformer(channel, { blocks, width, patch, size });
}

/** The prompted sites, in the order of the network. */
function sitesFor({ sites }: Backbone, { tune, site, combine, backbone }: Options): string[] {
  need(site === "auto" || tune === "activation", "site", "tune=activation");
  need(combine === "add" || tune === "activation" || tune === "input", "combine", "a prompt");
  if (tune !== "activation") return tune === "input" ? ["input"] : [];
  // The output of the third block from the end, or the input of the third block (section 5.1).
  const usual = backbone === "resnet" ? sites.length - 3 : Math.min(3, sites.length - 2);
  const named = site === "auto" ? [sites[usual]] : site.split(",").map((name) => name.trim());
  const unknown = named.find((name) => !sites.includes(name));
  need(unknown === undefined, "site", `some of ${sites.join(", ")}, but has "${unknown}"`);
  return sites.filter((name) => named.includes(name));
}

/** The images shrunk, with zeros around them, and a mask that is 1 on those zeros. */
function framed(images: Images, { size, border }: Options): [Images, Tensor] {
  need(2 * border < size, "border", `to be under half of the size, ${size}`);
  const [small, row, column] = [resize(images, size - 2 * border), images.axes[1], images.axes[2]];
  const padded = (x: Images) => x.pad(x.axes[1], row, border).pad(x.axes[2], column, border);
  return [padded(small), sub(1, padded(ones(small.axes)))];
}

/** δ for activations like z. It is the same for all images, and differs from place to place. */
function promptFor(z: Tensor, { combine, tokens }: Options, mask: Tensor | number) {
  const [, ...axes] = z.axes;
  if (combine === "concat") {
    need(axes[0].name === "token", "combine=concat", "a site of a ViT, past its input");
    const [token, extra] = [axes[0], axis("token", tokens)];
    const longer = joinAxes("token", [token, extra]);
    const delta = parameter([extra, axes[1]], normalInit(0.02));
    return layer({ delta }, (h: Tensor) => h.pad(token, longer).add(delta.pad(0, longer, token)));
  }
  const delta = parameter(axes, combine === "multiply" ? 1 : 0);
  const apply = (h: Tensor) => (combine === "multiply" ? h.mul(delta) : h.add(delta.mul(mask)));
  return layer({ delta }, apply);
}

/** Adapts a frozen image network by one learned tensor among its activations. */
export const activationPrompt = imageMethod(
  defaults,
  (images, options, { labels, pretrained, cached }) => {
    const { tune, combine } = options;
    const backbone = backboneFor(options);
    const head = linear(backbone.out, labels.classes);
    const sites = sitesFor(backbone, options);
    need(combine !== "frame" || sites.join() === "input", "combine=frame", "tune=input");
    const plain = standardizeChannels(
      resize(images, options.size),
      options.mean,
      options.deviation,
    );
    const [x, mask] = combine === "frame" ? framed(plain, options) : [plain, 1];

    const prompts: Record<string, ReturnType<typeof promptFor>> = {};
    const prompted: SiteHook = (site, z) =>
      sites.includes(site) ? (prompts[site] ??= promptFor(z, options, mask))(z) : z;
    const embedding = backbone(x, { at: prompted });

    // Nothing before the first site learns, so training computes it once for each image.
    const at: SiteHook = (site, z) => prompted(site, site === sites[0] ? cached(z) : z);
    const learned = { norms: backbone.norms(), full: backbone };
    return {
      modules: { backbone, prompts, head },
      weights: pretrained && backboneWeights(pretrained, backbone),
      parameters: [head, tune === "norms" || tune === "full" ? learned[tune] : prompts],
      loss: (key) => {
        const mode = tune === "full" ? training(key) : evaluation;
        const features = tune === "probe" ? cached(embedding) : backbone(x, { at, mode });
        return crossEntropy(head(features), labels.of).mean();
      },
      optimizer: adam(options.rate),
      embedding,
      logits: head(embedding),
    };
  },
  { takesPretrained: true, small: { size: 8, patch: 4, border: 1, blocks: 3, batchSize: 3 } },
);
