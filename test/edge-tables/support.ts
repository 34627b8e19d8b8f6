import { idsOf } from "../../src/data/core/dataset.js";
import { HostRandom } from "../../src/data/core/host-random.js";

/** Two triangles, a square and a tail, as pairs of positions. */
export const PAIRS = "01 02 03 12 23 34 45 56 57 67 78 89 69"
  .split(" ")
  .map((pair) => [...pair].map(Number));
export const NAMES = ["ann", "bob", "cyd", "dee", "eli", "fay", "gus", "hal", "ivy", "jon"];

export const lines = (rows, delimiter = " ", top = "") =>
  top + rows.map((row) => `${row.join(delimiter)}\n`).join("");

/** A line for each of `PAIRS`, from the ids of its ends and its position. */
export const edgeLines = (rowOf, ids = NAMES) =>
  PAIRS.map(([a, b], k) => `${rowOf(ids[a], ids[b], k)}\n`).join("");

export const pairKey = (a, b) => (String(a) < String(b) ? `${a}~${b}` : `${b}~${a}`);

/** The weight of each pair of ids, whatever the order of the nodes. */
export function weightsOf(dataset) {
  const { source, target, weight } = dataset.graph;
  const ids = idsOf(dataset);
  const entries = Array.from(source, (from, k) => [
    pairKey(ids[from], ids[target[k]]),
    weight?.[k] ?? 1,
  ]);
  return Object.fromEntries(entries);
}

export const rolesOf = ({ columnRoles }) =>
  columnRoles.map(({ column, role }) => `${column}=${role}`).join(" ");

/** Distinct pairs of a user and an item, both counted from 1, in which every one of both occurs. */
export function ratingPairs(users, items, extra) {
  const random = new HostRandom(0);
  const pairs = new Map();
  const add = (user, item) => pairs.set(`${user} ${item}`, [user + 1, item + 1]);
  for (let k = 0; k < Math.max(users, items); k++) add(k % users, (7 * k + 3) % items);
  for (let k = 0; k < extra; k++) add(random.below(users), random.below(items));
  return [...pairs.values()];
}
