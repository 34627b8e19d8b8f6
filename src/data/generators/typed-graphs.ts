import { described } from "../../dsl/checks.js";
import { range } from "../../ir/axis.js";
import { fail } from "../../ir/origin.js";
import { countingIds, type Dataset } from "../core/dataset.js";
import { HostRandom } from "../core/host-random.js";
import { assembleDataset } from "../reading/assemble.js";
import type { StoredData } from "../reading/stored-data.js";
import { parseRelation, type RelationFile } from "../reading/typed/sources.js";
import { partsByType } from "../reading/typed/type-parts.js";
import { generateDataset } from "./graphs.js";

type Ends = Omit<RelationFile, "path">;

const CLASSES = 3;
const HOMOPHILY = 0.75;
/** Every other type has so many times fewer nodes than the first, in turn. */
const SHRINKING = [1.5, 20];

export function parseEnds(relations: readonly string[]): Ends[] {
  const parsed = [relations].flat().map((text) => parseRelation(`${text}=generated`));
  if (parsed.length > 0 && parsed.every((ends) => ends !== undefined)) return parsed;
  const expected = 'a list such as ["user:item", "user:follows:user"]';
  return fail("typedMethod", `relations must be ${expected}, not ${described(relations)}`);
}

/**
 * Edges mostly join nodes of one hidden class, and some nodes have none. The first type has `count`
 * nodes, with those classes as labels and with noisy features. The others have no features.
 */
export function generateTypedGraph(
  relations: readonly Ends[],
  count: number,
  seed: number,
): Dataset {
  const random = new HostRandom(seed);
  const names = [...new Set(relations.flatMap(({ from, to }) => [from, to]))];
  const main = generateDataset({
    nodes: count,
    classes: CLASSES,
    features: Math.min(32, count >> 1),
    seed,
  });
  const classesByType = names.map((_, type) => {
    if (type === 0) return [...main.labels!];
    const own = Math.max(CLASSES, Math.round(count / SHRINKING[(type - 1) % SHRINKING.length]));
    return range(own).map((node) => node % CLASSES);
  });
  const typeOf = classesByType.flatMap((own, type) => own.map(() => type));
  const classOf = classesByType.flat();
  const nodesOf = (name: string) => range(typeOf.length).filter((k) => names[typeOf[k]] === name);
  const pick = (nodes: readonly number[]) => nodes[random.below(nodes.length)];

  const edges = relations.flatMap(({ from, to }, kind) => {
    const [sources, targets] = [nodesOf(from), nodesOf(to)];
    const alike = range(CLASSES).map((label) => targets.filter((node) => classOf[node] === label));
    const drawn = range(2 * Math.max(sources.length, targets.length)).map(() => {
      const source = pick(sources);
      return [source, pick(random.uniform() < HOMOPHILY ? alike[classOf[source]] : targets), kind];
    });
    return drawn.filter(([source, target]) => source !== target);
  });
  const [source, target, kinds] = range(3).map((k) => Int32Array.from(edges, (edge) => edge[k]));
  const stored: StoredData = {
    name: "generated",
    format: "generated",
    nodes: typeOf.length,
    nodeIds: classesByType.flatMap(({ length }) => countingIds(length)),
    nodeTypes: { names, of: Int32Array.from(typeOf) },
    edges: { source, target },
    edgeTypes: { names: relations.map(({ name = "" }) => name), of: kinds },
    splits: [],
    notes: [`The graph is synthetic: a planted partition from seed ${seed}.`],
  };
  const [first, ...others] = partsByType(stored);
  const labelling = { labels: main.labels!, classes: CLASSES, classNames: countingIds(CLASSES) };
  const labelled = { ...first, features: main.graph.features, labelling };
  return assembleDataset(stored.name, stored, {}, [labelled, ...others]);
}
