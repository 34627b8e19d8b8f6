import { axis, randomKey, scalar, tensor, train } from "arcgrad";
import { adjacencyOf, denseGcn, hostEigen } from "arcgrad/parts";
import { describe, expect, test } from "vitest";
import { generateCommunities } from "../../src/data/generators/communities.js";
import { simpleGraphs, withoutIsolated } from "../../src/data/core/simple-graphs.js";
import { gsdm } from "../../src/models/gsdm.js";
import { opened } from "../support/opened.js";
import { expectClose, flat, largest, valuesOf } from "../support/values.js";

const small = { width: 3, depth: 1, degreeColumns: 4, samplerSteps: 5, snr: 0 };
const times = (A, B) =>
  A.map((row) => B.map((_, j) => row.reduce((sum, x, k) => sum + x * B[k][j], 0)));
const rowsOf = (cells, size) =>
  Array.from({ length: size }, (_, i) => [...cells.slice(i * size, (i + 1) * size)]);

describe("the sampler", () => {
  const set = generateCommunities({ graphs: 4, nodes: [3, 4], seed: 1 });
  const graphs = simpleGraphs(set.graph).map(withoutIsolated);
  const size = Math.max(...graphs.map(({ length }) => length));

  /** The matrices of six samples after one step. */
  async function samples(options) {
    const { session, model } = await opened(
      gsdm,
      set,
      { ...small, ...options },
      { evaluate: false },
    );
    const { start, step, adjacency } = model.sampler(axis("graph", 6), randomKey(0));
    return (await session.evaluate(adjacency(step(start, scalar(0), randomKey(1))))).toArray();
  }
  /** The training graph that a matrix commutes with. */
  const donorOf = (matrix) =>
    graphs.find((graph) => {
      const A = rowsOf(adjacencyOf(graph, size), size);
      const [one, other] = [flat(times(A, matrix)), flat(times(matrix, A))];
      return largest(one.map((x, k) => x - other[k])) < 1e-5;
    });
  const rankOf = (matrix) =>
    hostEigen(flat(matrix)).values.filter((x) => Math.abs(x) > 1e-5).length;

  test.each([{ snr: 0.05 }, { stochastic: true, noise: "ve", schedulePower: 2, averaged: true }])(
    "with %o, keeps to its donor's eigenvectors, and uses them all",
    async (options) => {
      const matrices = await samples(options);
      expect(matrices.map(rankOf)).toEqual(matrices.map((matrix) => donorOf(matrix).length));
      expect(new Set(matrices.map(rankOf)).size).toBeGreaterThan(1);
    },
  );

  test("a quantile keeps the eigenvalues of the largest magnitude", async () => {
    for (const matrix of await samples({ quantile: 0.5 })) {
      const donor = donorOf(matrix);
      const { values, vectors } = hostEigen(adjacencyOf(donor, size));
      const least = values
        .map(Math.abs)
        .sort()
        .at(-(donor.length >> 1));
      const minor = rowsOf(vectors, size).filter((_, k) => Math.abs(values[k]) < least - 1e-6);
      expect(rankOf(matrix)).toBe(donor.length >> 1);
      expect(largest(times(minor, matrix))).toBeLessThan(1e-5);
    }
  });

  test("noise on the mean basis leaves every donor's eigenvectors", async () => {
    expect((await samples({ basisNoise: 0.1 })).filter(donorOf)).toEqual([]);
  });
});

test("permuting nodes permutes the node network's rows, and leaves the spectrum's guess", async () => {
  const set = generateCommunities({ graphs: 2, nodes: [2, 2], seed: 1 });
  const { session, model } = await opened(gsdm, set, small, { evaluate: false });
  const [graph, node, other] = [axis("graph", 1), axis("node", 4), axis("other", 4)];
  const spectrum = tensor([-1, 0, 1, 2], [graph, axis("mode", 4)]);
  function guesses(order) {
    const table = (entry, last) =>
      tensor(
        [order.map((i) => last.map((j) => entry(i, j)))],
        [graph, node, last === order ? other : axis("feature", 4)],
      );
    const A = table((i, j) => Math.cos(i * j + i + j), order);
    const x = table((i, j) => Math.sin(3 * i + j), [0, 1, 2, 3]);
    const { nets } = model.modules;
    const isNode = tensor([1, 1, 1, 1], [graph, node]);
    return session.evaluate([nets.x(A, x), nets.spectrum(A, isNode, { x, spectrum })]);
  }
  const [plain, turned] = [await guesses([0, 1, 2, 3]), await guesses([3, 2, 1, 0])];
  expectClose(turned[0].toArray()[0], plain[0].toArray()[0].toReversed());
  expectClose(turned[1], plain[1]);
});

test("padding does not reach the rows of a dense GCN", async () => {
  const [graph, one] = [axis("graph", 1), axis("one", 1)];
  const network = denseGcn(one, one, { width: 2, depth: 2 });
  async function firstRows(size) {
    const [node, other] = [axis("node", size), axis("other", size)];
    const A = tensor(adjacencyOf([[1], [0]], size), [graph, node, other]);
    const rows = network(A, tensor([1, 2, 9].slice(0, size), [graph, node, one]));
    return flat(await valuesOf(rows, { modules: network })).slice(0, 2);
  }
  expectClose(await firstRows(3), await firstRows(2));
});

const communities = generateCommunities({ graphs: 40, nodes: [4, 5], seed: 0 });
const light = { width: 4, depth: 1, draws: 3 };

test("training brings the samples nearly as close to the test graphs as copies are", async () => {
  const { metric } = await train(gsdm, communities, { backend: "native", options: light });
  const copying = metric.extra["random training graphs mean MMD"];
  expect(metric.untrained).toBeGreaterThan(2 * copying);
  expect(metric.test - copying).toBeLessThan((metric.untrained - copying) / 4);
});
