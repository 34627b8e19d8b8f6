/** The host's search for the nodes that meta-paths tie together. */
import type { Relation } from "./typed-graph.js";

type Routes = readonly (readonly Relation[])[];

/** Gives the distinct nodes that a relation leads to from some nodes. */
function stepAlong({ from, to, host: { source, target } }: Relation) {
  const targets = Array.from({ length: from.count }, (): number[] => []);
  source.forEach((node, edge) => targets[node].push(target[edge]));
  const seenIn = new Int32Array(to.count);
  let visit = 0;
  return (nodes: readonly number[]): number[] => {
    const reached: number[] = [];
    visit++;
    for (const node of nodes) {
      for (const next of targets[node]) {
        if (seenIn[next] !== visit) reached.push(next);
        seenIn[next] = visit;
      }
    }
    return reached;
  };
}

/** Breaks ties as if by chance, since the order of the nodes may follow their labels. */
function lot(a: number, b: number): number {
  const mixed = Math.imul(Math.imul(a + 1, 0x9e3779b1) ^ b, 0x85ebca6b);
  return Math.imul(mixed ^ (mixed >>> 15), 0xc2b2ae35) >>> 0;
}

/** `count` for each node: itself, then the others by rank, then -1 where there are too few. */
export function nearestByRoutes(paths: readonly Routes[], count: number): Int32Array {
  const nodes = paths[0][0][0].from.count;
  const walkers = paths.map((routes) => routes.map((route) => route.map(stepAlong)));
  const [nearest, ties] = [new Int32Array(nodes * count).fill(-1), new Float64Array(nodes)];
  for (let node = 0; node < nodes; node++) {
    const tied: number[] = [];
    for (const routes of walkers) {
      const ends = routes.map((steps) => steps.reduce((at, step) => step(at), [node]));
      const reached = ends.length > 1 ? [...new Set(ends.flat())] : ends[0];
      for (const other of reached) {
        if (ties[other] === 0) tied.push(other);
        ties[other] += 1 / reached.length;
      }
    }
    const beats = (a: number, b: number) =>
      b < 0 || ties[a] > ties[b] || (ties[a] === ties[b] && lot(node, a) > lot(node, b));
    const best = nearest.subarray(node * count, (node + 1) * count);
    best[0] = node;
    for (const other of tied) {
      let rank = count;
      while (other !== node && rank > 1 && beats(other, best[rank - 1])) rank--;
      if (rank < count) best.copyWithin(rank + 1, rank)[rank] = other;
    }
    for (const other of tied) ties[other] = 0;
  }
  return nearest;
}
