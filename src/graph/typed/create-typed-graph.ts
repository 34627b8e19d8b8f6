import { described } from "../../dsl/checks.js";
import { type Assignment, index, tensor } from "../../dsl/variable.js";
import { axis, type Axis, range, sizedAxis } from "../../ir/axis.js";
import { fail } from "../../ir/origin.js";
import { sizeVariables, variableSize } from "../../ir/size.js";
import { checkGraph, type GraphArrays } from "../check-graph.js";
import { featureTensor } from "../feature-tensor.js";
import type { NodeType, Relation, TypedGraph } from "./typed-graph.js";

/** The edges of a relation in arrays. The nodes of each type are numbered from 0. */
export interface RelationArrays extends Pick<GraphArrays, "source" | "target" | "weight"> {
  readonly from: string;
  readonly to: string;
  /** Default: "FROM:TO". */
  readonly name?: string;
}

/** A typed graph in arrays. The union has the types in this order. */
export interface TypedArrays {
  readonly types: readonly {
    readonly name: string;
    readonly features: GraphArrays["features"];
    /** False for features that only stand in for missing ones. Default true. */
    readonly hasFeatures?: boolean;
  }[];
  readonly relations: readonly RelationArrays[];
  /** Default: the first type. */
  readonly main?: string;
}

/** A typed graph whose data can be exchanged without compiling anything again. */
export interface InputTypedGraph extends TypedGraph {
  /** Assignments that put another graph of the same types, widths and relations in its place. */
  assign(arrays: TypedArrays): Assignment[];
  /** @internal The lengths of the types' axes in the first data. */
  readonly lengths: Readonly<Record<string, number>>;
}

/** The data axes of the library itself, whose lengths a type of the same name must not share. */
const TAKEN = ["node", "edge", "graph", "entry", "pair"];

const axisOfType = (name: string): Axis =>
  sizedAxis(name, variableSize(TAKEN.includes(name) ? `${name}#type` : name));

const nameOf = ({ name, from, to }: RelationArrays): string => name ?? `${from}:${to}`;

function requireDistinct(what: string, names: readonly string[]): void {
  const twice = names.find((name, k) => names.indexOf(name) < k);
  if (twice !== undefined) fail("typed graph", `two ${what} are called ${described(twice)}`);
}

function checkedRelation(relation: RelationArrays, counts: ReadonlyMap<string, number>) {
  const { from, to, source, weight = new Float32Array(source.length).fill(1) } = relation;
  const refuse = (problem: string) => fail("typed graph", `${nameOf(relation)}: ${problem}`);
  if (relation.target.length !== source.length || weight.length !== source.length) {
    refuse("source, target and weight must have one entry for each edge");
  }
  const weights = Float32Array.from(weight);
  if (!weights.every((value) => value >= 0 && value < Infinity))
    refuse("weights must be finite, 0 or more");
  const ends = (end: "source" | "target", type: string): Int32Array => {
    const count = counts.get(type) ?? refuse(`there is no type ${described(type)}`);
    return Int32Array.from(relation[end], (node, at) =>
      Number.isInteger(node) && node >= 0 && node < count
        ? node
        : refuse(`${end}[${at}] is ${described(node)}, which is none of the ${count} of ${type}`),
    );
  };
  const edges = { source: ends("source", from), target: ends("target", to), weight: weights };
  return { name: nameOf(relation), from, to, ...edges };
}

function checkTypedArrays(arrays: TypedArrays) {
  if (!Array.isArray(arrays?.relations) || !Array.isArray(arrays.types) || !arrays.types.length) {
    fail("typed graph", "expected { types, relations } as lists, with one type at least");
  }
  let nodes = 0;
  const types = arrays.types.map(
    ({ name, features: given, hasFeatures = true }: TypedArrays["types"][number]) => {
      const { features } = checkGraph({ features: given, source: [], target: [] });
      nodes += features.rows;
      return { name, features, hasFeatures, inUnion: range(features.rows, nodes - features.rows) };
    },
  );
  const counts = new Map(types.map(({ name, features }) => [name, features.rows]));
  const relations = arrays.relations.map((relation) => checkedRelation(relation, counts));
  requireDistinct(
    "types",
    types.map(({ name }) => name),
  );
  requireDistinct(
    "relations",
    relations.map(({ name }) => name),
  );
  const own = [...counts].map(([name, count]) => [sizeVariables(axisOfType(name).size)[0], count]);
  const lengths: Record<string, number> = { ...Object.fromEntries(own), node: nodes };
  const layout = JSON.stringify([
    types.map(({ name, features }) => [name, features.columns]),
    relations.map(({ name, from, to }) => [name, from, to]),
  ]);
  return { types, relations, lengths, layout };
}

type Checked = ReturnType<typeof checkTypedArrays>;

function createType(
  { name, features, hasFeatures, inUnion: places }: Checked["types"][number],
  { lengths }: Checked,
) {
  const [node, feature] = [axisOfType(name), axis("feature", features.columns)];
  const { x, assign } = featureTensor(features, [node, axis(`${name} entries`), feature]);
  const inUnion = index(places, [node], axis("node"), { label: `${name} nodes`, lengths });
  return {
    type: { name, node, count: features.rows, feature, x, hasFeatures, inUnion } satisfies NodeType,
    assign: (next: Checked["types"][number], all: Checked) => [
      ...assign(next.features),
      inUnion.assign(next.inUnion, all.lengths),
    ],
  };
}

function createRelation(
  data: Checked["relations"][number],
  from: NodeType,
  to: NodeType,
  { lengths }: Checked,
) {
  const { name } = data;
  const ends = `${from.name}:${to.name}`;
  const edge = sizedAxis(ends, variableSize(name === ends ? name : `${name} edges`));
  const source = index(data.source, [edge], from.node, { label: `${name} source`, lengths });
  const target = index(data.target, [edge], to.node, { label: `${name} target`, lengths });
  const weight = tensor(data.weight, [edge], { label: `${name} weight` });
  return {
    relation: { name, from, to, edge, source, target, weight, host: data } satisfies Relation,
    assign: (next: typeof data, all: Checked) => [
      source.assign(next.source, all.lengths),
      target.assign(next.target, all.lengths),
      weight.assign(next.weight),
    ],
  };
}

/** Makes the tensors of a typed graph. */
export function createTypedGraph(arrays: TypedArrays): InputTypedGraph {
  const data = checkTypedArrays(arrays);
  const types = data.types.map((type) => createType(type, data));
  const named = (name: string): NodeType =>
    types.find(({ type }) => type.name === name)?.type ??
    fail("typed graph", `there is no type ${described(name)}`);
  const relations = data.relations.map((each) =>
    createRelation(each, named(each.from), named(each.to), data),
  );
  return {
    types: types.map(({ type }) => type),
    relations: relations.map(({ relation }) => relation),
    main: named(arrays.main ?? data.types[0].name),
    lengths: data.lengths,
    assign(other) {
      const next = checkTypedArrays(other);
      if (next.layout !== data.layout) {
        fail("typed graph", "the model was built for other types, widths or relations");
      }
      return [
        ...types.flatMap(({ assign }, k) => assign(next.types[k], next)),
        ...relations.flatMap(({ assign }, k) => assign(next.relations[k], next)),
      ];
    },
  };
}
