import type { SimpleGraph } from "../core/simple-graphs.js";

/** A set of graphs as the two files of a TU folder, by file name. */
export function encodeTuFiles(
  name: string,
  graphs: readonly SimpleGraph[],
): Record<string, string> {
  const edges: string[] = [];
  const owners: string[] = [];
  graphs.forEach((graph, k) => {
    const first = owners.length + 1;
    graph.forEach((neighbours, node) => {
      owners.push(`${k + 1}\n`);
      for (const other of neighbours) edges.push(`${first + node}, ${first + other}\n`);
    });
  });
  return { [`${name}_A.txt`]: edges.join(""), [`${name}_graph_indicator.txt`]: owners.join("") };
}
