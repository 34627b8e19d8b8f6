/** What to run when you just want good embeddings: positions, roles and smoothed features. */
import { choice, concat, forms, lengthOf, method, randomKey, whole } from "arcgrad";
import type { Context, Graph, LoadedData, Model, OptionsOf } from "arcgrad";
import {
  fittingStep,
  dataShape,
  graphStructure,
  smoothedFeatures,
  undirected,
  wrapMethod,
} from "arcgrad/parts";
import { graphcl } from "../graphcl/index.js";
import { linkScorer } from "./link-scorer.js";
import { MOST_ROLES, REGROUPINGS } from "./sizes.js";

const defaults = {
  steps: REGROUPINGS,
  width: whole(256, 24),
  groups: whole(256),
  window: whole(5),
  features: choice("auto", "none", "counts", "numbers"),
  directed: false,
  weighted: false,
};

type Options = OptionsOf<typeof defaults>;

/** From here on, half the columns do as well and halve the files. */
const LARGE = 200_000;
/** Where nodes have features, those say more than positions do. */
const POSITIONS_BESIDE_FEATURES = 0.5;

function settle(data: LoadedData, fixed: Partial<Options>) {
  const { nodes, ...shape } = dataShape(data);
  const options = { ...shape, width: nodes > LARGE ? 128 : 256, ...fixed };
  const { directed, weighted, features } = options;
  const edges = [weighted ? ["weighted"] : [], directed ? "directed" : "undirected"].flat();
  const rest = features === "none" ? "there are no features" : `features, taken as ${features}`;
  const note = `auto chose positions and roles from the ${edges.join(", ")} edges, and ${rest}.`;
  return { options, note };
}

function build(graph: Graph, options: Options, { seed, validationPairs }: Context): Model {
  const { width, groups, window, directed, weighted } = options;
  const [placing, reducing] = randomKey(seed).split();
  const free = width - MOST_ROLES;
  const features =
    options.features === "none"
      ? undefined
      : smoothedFeatures(directed ? undirected(graph) : graph, reducing, {
          width: Math.round(0.78 * free),
          areCounts: options.features === "counts",
        });
  const used = features?.value.reduce((sum, { axes }) => sum + lengthOf(axes[1]), 0) ?? 0;
  const settings = { width: Math.min(width >> 1, free - used), groups, window, directed, weighted };
  const structure = graphStructure(graph, placing, settings);
  const { positions, roles } = structure.value;
  const blocks = [
    positions.mul(features ? POSITIONS_BESIDE_FEATURES : 1),
    roles,
    ...(features?.value ?? []),
  ];
  const links = linkScorer(blocks, structure.popularity);
  const updates = [
    ...structure.updates,
    ...(features?.updates ?? []),
    ...(validationPairs ? [links.fit(validationPairs)] : []),
  ];
  return {
    modules: {
      structure: structure.modules,
      features: features?.modules ?? {},
      links: links.weights,
    },
    phases: [
      { step: structure.regroup },
      { steps: 1, step: () => fittingStep(updates, structure.lost) },
    ],
    nodeTables: structure.nodeTables,
    embedding: concat(blocks, -1, "hidden"),
    scoreLinks: links.score,
  };
}

const onNodes = method(defaults, build, {
  settle,
  ownStructure: true,
  small: { width: 24, groups: 4, window: 2 },
});

const onGraphs = wrapMethod(graphcl, {}, (build, graph) => build(graph), {
  settle: () => ({ options: {}, note: "auto chose GraphCL, since this is a set of graphs." }),
});

/** Chooses by the shape of the data, and needs no setting. It takes time linear in the edges. */
export const auto = forms(onNodes, onGraphs);
