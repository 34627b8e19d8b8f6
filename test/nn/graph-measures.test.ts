import { expect, test } from "vitest";
import { axis, centrality, createGraph, evaluate, index, tensor } from "arcgrad";
import { silhouette } from "arcgrad/parts";

const reference = (outputs) => evaluate(outputs, { backend: "reference" });
const near = (values) => values.map((value) => expect.closeTo(value, 3));

test("silhouettes are scikit-learn's, with an empty cluster and a cluster of one", async () => {
  const [point, cluster] = [axis("point", 7), axis("cluster", 4)];
  const rows = tensor([0, 0, 1, 0, 0, 2, 5, 5, 6, 4, 1, 1, 9, 0], [point, axis("width", 2)]);
  const [mixed, single] = await reference(
    [[0, 0, 0, 1, 1, 1, 3], Array(7).fill(2)].map((of) =>
      silhouette(rows, index(of, [point], cluster)),
    ),
  );
  expect([...mixed.data]).toEqual(near([0.7133, 0.6484, 0.5317, 0.4478, 0.2755, -0.7778, 0]));
  expect([...single.data]).toEqual(Array(7).fill(0));
});

test("the centralities of a path of three and a lone node have their closed forms", async () => {
  const graph = createGraph({
    features: { rows: 4, columns: 1, values: new Float32Array(4) },
    source: Int32Array.of(0, 1, 1, 2),
    target: Int32Array.of(1, 0, 2, 1),
  });
  const names = ["degree", "pageRank", "eigenvector"];
  const found = await reference(names.map((name) => centrality(graph, name)));
  // The lone node has r = (0.15 + 0.85 r) / 4, and the ends e = r + 0.85 (1 - r - 2e) / 2.
  const lone = 1 / 21;
  const end = (lone + 0.425 * (1 - lone)) / 1.85;
  expect(found.map(({ data }) => [...data])).toEqual(
    [
      [1, 2, 1, 0],
      [end, 1 - lone - 2 * end, end, lone],
      [0.5, Math.SQRT1_2, 0.5, 0],
    ].map(near),
  );
});
