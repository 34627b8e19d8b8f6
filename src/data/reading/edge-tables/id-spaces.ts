// Whether the 1 at one end of the edges and the 1 at the other are one node, or a user and an item.
import type { EdgeList } from "../../core/edges.js";
import { compareKinds, idSpaceOf, nounOf } from "../columns/name-words.js";
import type { LoadOptions } from "../load-options.js";
import type { Remarks } from "../remarks.js";
import type { Table } from "../text/table.js";
import type { Ends } from "./ends.js";
import { CLEAR, reasonsFor, type Sign, signIf, weightOf } from "./evidence.js";
import { profileOf } from "./profiles.js";

/** Nodes with one numbering for both ends, as they are first read. */
export interface IdGraph {
  readonly ids: string[];
  readonly edges: EdgeList;
}

/** What a file or its header states outweighs all that the ids show. */
const STATED = 100;
const DOUBTFUL = 1.5;
/** In fewer edges, the ranges of the two ends may differ by chance. */
const ENOUGH_EDGES = 30;
/** The share of the numbers up to its largest that one end must have, and that the other must. */
const [COMPLETE, DENSE] = [0.95, 0.6];
const UNLIKE_SIZES = 1.2;
/** If chance predicts this many of something, none at all is no chance. */
const SURELY_SOME = 5;
const EDGES_TO_TRY = 2000;
/** Two kinds of thing share a name now and then, as a person and a band do. */
const FEW_NAMES_IN_COMMON = 0.1;

/** The names of the two types of node, if the ends are to be numbered apart. */
export function findIdSpaces(
  table: Table,
  ends: Ends,
  graph: IdGraph,
  options: LoadOptions,
  { notes, warnings }: Remarks,
): string[] | undefined {
  const { bipartite, featureSchema, types, nodes, features, labels } = options;
  const earlier = featureSchema?.types?.nodes.map(({ name }) => name) ?? [];
  const names = [ends.source, ends.target].map((end) => table.names[end]);
  if (bipartite === false) return undefined;
  if (bipartite || types || earlier.length > 0) return typeNames(names, earlier);

  const degrees = degreesOf(graph);
  const signs = signsOfTwoKinds(table, ends, graph, degrees);
  const weight = weightOf(signs);
  const shared = graph.ids.find((_, node) => degrees.out[node] > 0 && degrees.in[node] > 0);
  const isUntyped = featureSchema ?? nodes ?? features ?? labels;
  if (weight < (isUntyped ? CLEAR : DOUBTFUL)) return undefined;
  const kinds = typeNames(names, []);
  const since = `the ends of the edges in ${table.path} are two kinds of node`;
  if (weight >= CLEAR && !isUntyped) {
    const wayOut = "--no-bipartite reads them as one";
    notes.push(`Since ${reasonsFor(signs)}, ${since}. ${wayOut}.`);
    return kinds;
  }
  if (shared === undefined) {
    notes.push(`It seems that ${since}. --bipartite gives each its type.`);
    return undefined;
  }
  const files = isUntyped && !featureSchema ? `, with files of nodes as ${kinds[0]}=FILE` : "";
  warnings.push(
    `Perhaps ${since}, since ${reasonsFor(signs)}. But an id at both ends, such as ${shared}, ` +
      `was read as one node. Give --bipartite if it is two${files}, or else --no-bipartite.`,
  );
  return undefined;
}

/** From the names of the columns, unless a run already has names for them. */
export function typeNames(columns: readonly string[], earlier: readonly string[]): string[] {
  const [first, second] = columns.map((name) => idSpaceOf(name) ?? nounOf(name));
  const areNames = first !== second && [first, second].every((name) => /^\D/.test(name));
  const own = areNames ? [first, second] : ["source", "target"];
  return earlier.length === 2 && !own.every((name) => earlier.includes(name)) ? [...earlier] : own;
}

interface Degrees {
  readonly out: Int32Array;
  readonly in: Int32Array;
}

function degreesOf({ ids, edges: { source, target } }: IdGraph): Degrees {
  const degrees = { out: new Int32Array(ids.length), in: new Int32Array(ids.length) };
  for (let edge = 0; edge < source.length; edge++) degrees.out[source[edge]]++;
  for (let edge = 0; edge < target.length; edge++) degrees.in[target[edge]]++;
  return degrees;
}

function signsOfTwoKinds(table: Table, ends: Ends, graph: IdGraph, degrees: Degrees): Sign[] {
  const [first, second] = [table.names[ends.source], table.names[ends.target]];
  // KONECT's first line says which it is.
  const [, konect] = /^%\s*(bip|sym|asym)\b/.exec(table.preamble[0] ?? "") ?? [];
  if (konect) return signIf(konect === "bip", STATED, "its first line says so");
  const spaces = [idSpaceOf(first), idSpaceOf(second)];
  if (spaces[0] ?? spaces[1]) return signIf(spaces[0] !== spaces[1], STATED, "its header says so");

  const isNamed = !/^\d+$/.test(first);
  const kinds = isNamed ? compareKinds(first, second) : undefined;
  if (kinds === "one") return [];
  const { ids } = graph;
  const atBothEnds = ids.filter((_, node) => degrees.out[node] > 0 && degrees.in[node] > 0);
  const areNumbers = atBothEnds.every((id) => /^\d+$/.test(id));
  const namesDiffer = `the columns are named after different things`;
  if (kinds === "two") {
    const isClear = areNumbers || atBothEnds.length <= FEW_NAMES_IN_COMMON * ids.length;
    return [{ weight: isClear ? STATED : DOUBTFUL, says: namesDiffer }];
  }
  if (!areNumbers || atBothEnds.length === 0) return [];

  const signs = [
    ...signIf(isNamed, kinds ? 1.5 : 0.5, namesDiffer),
    ...signsOfNumbering(table, ends, graph, degrees),
  ];
  return weightOf(signs) >= DOUBTFUL && isOneKind(graph, degrees) ? [] : signs;
}

/** The smallest and the largest id at one end, and how many there are. */
function rangeOf(ids: readonly string[], degrees: Int32Array) {
  let [least, most, count] = [Infinity, -Infinity, 0];
  ids.forEach((id, node) => {
    if (degrees[node] === 0) return;
    [least, most] = [Math.min(least, Number(id)), Math.max(most, Number(id))];
    count++;
  });
  return { least, count, size: most - least + 1, filled: count / (most - least + 1) };
}

/** Ids that are paired with themselves, and how many would be if the ends had nothing in common. */
function countLoops({ source, target }: EdgeList, degrees: Degrees) {
  let found = 0;
  for (let edge = 0; edge < source.length; edge++) found += Number(source[edge] === target[edge]);
  const pairs = degrees.out.reduce((sum, out, node) => sum + out * degrees.in[node], 0);
  return { found, expected: pairs / source.length };
}

/** A column of one to five stars, and one of times. */
function holdsRatings(table: Table, { source, target }: Ends): boolean {
  const others = table.names.flatMap((_, at) =>
    at === source || at === target ? [] : [profileOf(table, at)],
  );
  const areStars = (cells: readonly string[]) => cells.every((cell) => +cell >= 0.5 && +cell <= 5);
  return (
    others.some(({ isTime }) => isTime) &&
    others.some(({ cells, values }) => values.size > 2 && areStars(cells))
  );
}

/** Two kinds of thing are each numbered from the start, and there are seldom as many of both. */
function signsOfNumbering(table: Table, ends: Ends, graph: IdGraph, degrees: Degrees): Sign[] {
  const [a, b] = [rangeOf(graph.ids, degrees.out), rangeOf(graph.ids, degrees.in)];
  const [sparser, denser] = [Math.min(a.filled, b.filled), Math.max(a.filled, b.filled)];
  if (!(a.least <= 1 && b.least <= 1 && denser >= COMPLETE)) return [];
  const areRatings = holdsRatings(table, ends);
  if (sparser < DENSE && !areRatings) return [];

  const isLarge = graph.edges.source.length >= ENOUGH_EDGES;
  const differ = (x: number, y: number) => Math.max(x, y) >= UNLIKE_SIZES * Math.min(x, y);
  const areUnlike = differ(a.size, b.size) || (areRatings && differ(a.count, b.count));
  const { found, expected } = countLoops(graph.edges, degrees);
  const areChance = found > 0 && found <= 3 * expected + 2;
  const isPlain = areUnlike && (found > 2 || sparser >= COMPLETE);
  return [
    ...signIf(areUnlike, isLarge ? 1.5 : 0.5, `they count ${a.count} and ${b.count} things`),
    ...signIf(areChance, isPlain ? 1.5 : 1, "equal ids meet as if by chance"),
    ...signIf(areRatings, 0.5, "the rows look like ratings"),
  ];
}

/** Whether the edges know that an id is the same node at both ends. */
function isOneKind({ ids, edges }: IdGraph, degrees: Degrees): boolean {
  const { source, target } = edges;
  const { found, expected } = countLoops(edges, degrees);
  if (found === 0 && expected >= SURELY_SOME) return true;
  const values = Float64Array.from(ids, Number);
  const isOrdered = (sign: number) =>
    source.every((node, edge) => sign * (values[target[edge]] - values[node]) >= 0);
  if (source.length >= SURELY_SOME && (isOrdered(1) || isOrdered(-1))) return true;

  const reversed = new Set<number>();
  let byChance = 0;
  const step = Math.ceil(source.length / EDGES_TO_TRY);
  for (let edge = 0; edge < source.length; edge += step) {
    const [from, to] = [source[edge], target[edge]];
    if (from === to || degrees.out[to] === 0 || degrees.in[from] === 0) continue;
    reversed.add(to * ids.length + from);
    byChance += Math.min(1, (degrees.out[to] * degrees.in[from]) / source.length);
  }
  let mutual = 0;
  source.forEach(
    (from, edge) => (mutual += Number(reversed.delete(from * ids.length + target[edge]))),
  );
  const areAllMutual = reversed.size === 0 && mutual > byChance + 1;
  return areAllMutual || mutual > 2 * byChance + SURELY_SOME;
}
