/** Positions and roles in place of the structural features that the loader gave a graph. */
import { type Dataset, idsOf, type LoadedData } from "../../data/core/dataset.js";
import { structuralColumns } from "../../data/features/structural-features.js";
import type { Pretrained } from "../../data/reading/load-pretrained.js";
import { replacing } from "../../dsl/effects.js";
import { concat } from "../../dsl/functions.js";
import { randomKey } from "../../dsl/random.js";
import type { Session } from "../../dsl/sessions/session.js";
import { state } from "../../dsl/variable.js";
import { carrying } from "../../graph/edge-data.js";
import type { Graph } from "../../graph/graph.js";
import { asMatrix } from "../../graph/matrix.js";
import { lengthOf } from "../../ir/axis.js";
import { HostTensor } from "../../ir/host-tensor.js";
import { fittingStep } from "../../nn/structure/fitted.js";
import { MOST_ROLES } from "../../nn/structure/roles.js";
import { graphStructure, REGROUPINGS } from "../../nn/structure/structure.js";
import type { Item } from "../context.js";
import { isBatched, type Method } from "../method.js";
import type { Model } from "../model.js";
import { pickedRows, rowsById } from "../node-tables.js";
import type { TaskSettings } from "../tasks/settings.js";

/** The path of the features among a model's weights. */
const STORED_FEATURES = "graphStructure.features";

const isFeatureless = (data: LoadedData): data is Dataset =>
  data.kind === "graph" && structuralColumns(data) === data.graph.features.columns;

/** The features are fitted to the whole graph, and noise that came after that would miss them. */
export function takesStructure(form: Method, data: LoadedData, settings: TaskSettings): boolean {
  const { sampling, partSize, pretrained, corrupt = {} } = settings;
  const isRuledOut = sampling || partSize || pretrained || corrupt.featureNoise || corrupt.evasion;
  return isFeatureless(data) && !isBatched(form) && !form.ownStructure && !isRuledOut;
}

/**
 * Training reads the features from a table, and the outputs compute them from the edges. So a step
 * pays nothing for them, and a later graph or a bundle needs no loader.
 */
export function fittedStructure(graph: Graph, seed: number) {
  const [placing, grouping] = randomKey(seed).split();
  const width = lengthOf(graph.feature) - MOST_ROLES;
  const structure = graphStructure(graph, placing, { width, directed: true, weighted: true });
  const computed = concat([structure.value.positions, structure.value.roles], -1, graph.feature);
  const features = state([graph.node, graph.feature]);

  function around(build: (graph: Graph) => Model<Item>): Model<Item> {
    const model = build({ ...graph, x: features });
    const { embedding, logits, scoreLinks } = model;
    return {
      ...model,
      modules: { ...model.modules, graphStructure: { ...structure.modules, features } },
      nodeTables: [model.nodeTables, structure.nodeTables],
      embedding: replacing(features, computed, embedding),
      ...(logits && { logits: replacing(features, computed, logits) }),
      ...(scoreLinks && {
        scoreLinks: (...ends) => replacing(features, computed, model.scoreLinks!(...ends)),
      }),
    };
  }

  async function run(session: Session, updates: typeof structure.updates, times = 1) {
    const program = await session.compile({ outputs: [], updates });
    for (let turn = 0; turn < times; turn++) await program.run();
    program.release();
  }

  return {
    around,
    async fit(session: Session): Promise<void> {
      await run(session, structure.regroup(grouping).updates, REGROUPINGS);
      await run(session, fittingStep(structure.updates, structure.lost).updates);
    },
    refresh: (session: Session) => run(session, [features.becomes(computed)]),
  };
}

/** The data with the features that a pretrained run fitted to its nodes, if the run fitted any. */
export function withPretrainedStructure(data: Dataset, pretrained?: Pretrained): Dataset {
  const stored = pretrained?.tensors.get(STORED_FEATURES);
  if (!stored || !pretrained?.nodeIds || !isFeatureless(data)) return data;
  const rows = rowsById(pretrained.nodeIds, idsOf(data));
  const unseen = rows.filter((row) => row < 0).length;
  const warning =
    `${pretrained.name} fitted its features to the nodes of its own graph, and never saw ${unseen} ` +
    `of those of ${data.name}. Pretrain on this graph, or with --no-structure.`;
  const warnings = [...(data.warnings ?? []), ...(unseen > 0 ? [warning] : [])];
  if (unseen === rows.length) return { ...data, warnings };
  const table = new HostTensor(stored.values as Float32Array, stored.shape);
  const features = asMatrix(pickedRows(table, rows));
  const graph = carrying({ ...data.graph, features }, data.graph.edgeFeatures);
  return { ...data, graph, featureSchema: undefined, warnings };
}
