// Which two fields of an edge's record hold its ends.
import { areTwins, findNamedEnds, twinOrder } from "../columns/name-words.js";
import { findKnown } from "../columns/roles.js";

/** Those of graphlib, Neo4j and TinkerPop, beside the names that tables use. */
const OTHER_PAIRS = [
  ["v", "w"],
  ["start", "end"],
  ["startnode", "endnode"],
  ["outv", "inv"],
];
const MOST_COMPARED = 20;

export function findEndKeys(keys: readonly string[]): string[] | undefined {
  if (keys.includes("source") && keys.includes("target")) return ["source", "target"];
  const others = OTHER_PAIRS.map((pair) => pair.map((name) => findKnown(keys, [name])));
  const first = [...keys.slice(0, MOST_COMPARED).keys()];
  const twins = first.flatMap((a) =>
    first.filter((b) => a < b && areTwins(keys, a, b)).map((b) => [a, b]),
  );
  const only = twins.length === 1 ? twins[0] : undefined;
  if (only && twinOrder(keys[only[0]], keys[only[1]]) < 0) only.reverse();
  const found = findNamedEnds(keys) ?? others.find((pair) => !pair.includes(-1)) ?? only;
  return found?.map((position) => keys[position]);
}
