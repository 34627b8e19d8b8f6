import { axis, createGraph, index, openSession } from "arcgrad";
import { hasEdge } from "arcgrad/parts";
import fc from "fast-check";
import { expect, test } from "vitest";

const NODES = 5;
const features = Array.from({ length: NODES }, () => [1]);
const all = Array.from({ length: NODES ** 2 }, (_, k) => [Math.floor(k / NODES), k % NODES]);
const node = fc.nat(NODES - 1);

test.each(["reference", "native"])(
  "finds exactly the edges of positive weight on %s",
  async (backend) => {
    const graph = createGraph({ features, source: [], target: [] });
    const [u, v] = [0, 1].map((end) =>
      index(
        all.map((pair) => pair[end]),
        [axis("pair")],
        graph.node,
      ),
    );
    const session = await openSession({ backend });
    const program = await session.compile({ outputs: hasEdge(graph, u, v) });
    await fc.assert(
      fc.asyncProperty(
        fc.array(fc.tuple(node, node, fc.nat(2)), { maxLength: 30 }),
        async (edges) => {
          const [source, target, weight] = [0, 1, 2].map((k) => edges.map((edge) => edge[k]));
          const found = await program.run(graph.assign({ features, source, target, weight }));
          const expected = all.map(([a, b]) =>
            edges.some(([s, t, w]) => s === a && t === b && w > 0),
          );
          expect([...found.data]).toEqual(expected.map(Number));
        },
      ),
      { seed: 1, numRuns: 40 },
    );
    await session.close();
  },
);
