import { axis, createGraph, evaluate, gradients, HostTensor, openSession, pool } from "arcgrad";
import { randomKey, repeat, tensor } from "arcgrad";
import { eigen, hostEigen, HostRandom, kMeans } from "arcgrad/parts";
import { graphEigen } from "../../src/numerics/graph-eigen.js";
import { hostKMeans } from "../../src/eval/host-k-means.js";
import { expect, test } from "vitest";

const reference = { backend: "reference" };
const near = (values, digits) => [...values].map((value) => expect.closeTo(value, digits));
const square = (size, entry) =>
  Float64Array.from({ length: size * size }, (_, at) => entry(Math.floor(at / size), at % size));

test.each([
  ["dense", 40, (i, j) => Math.sin(i * j + i + j)],
  ["rank-one", 30, () => 1],
  ["ring", 24, (i, j) => Number([1, 23].includes(Math.abs(i - j)))],
  ["diagonal", 5, (i, j) => (i === j ? 3 - i : 0)],
  ["zero", 3, () => 0],
  ["single", 1, () => -2],
])("the eigenpairs of a %s matrix are orthonormal and rebuild it", (_, size, entry) => {
  const { values, vectors } = hostEigen(square(size, entry));
  const product = (scale) =>
    square(size, (i, j) =>
      values.reduce(
        (sum, x, k) => sum + scale(x) * vectors[k * size + i] * vectors[k * size + j],
        0,
      ),
    );
  const gap = (a, b) => Math.max(...a.map((x, at) => Math.abs(x - b[at])));
  expect(
    gap(
      product((x) => x),
      square(size, entry),
    ),
  ).toBeLessThan(1e-12);
  expect(
    gap(
      product(() => 1),
      square(size, (i, j) => Number(i === j)),
    ),
  ).toBeLessThan(1e-12);
  expect(values).toEqual(values.toSorted());
});

test("eigen refuses NaN and a matrix that is not square", () => {
  expect(() => hostEigen([1, NaN, NaN, 1])).toThrow(/holds NaN/);
  expect(() => eigen(tensor([[1, 2]], ["a", "b"]))).toThrow(/two axes of one length/);
});

test("batched eigenvalues have the gradient that differences give, from one host call", async () => {
  const random = new HostRandom(1);
  const entries = Float64Array.from({ length: 18 }, () => random.normal());
  const side = axis("side", 3);
  const x = tensor(new HostTensor(entries, [2, 3, 3]), [axis("batch"), side, side]);
  const { values } = eigen(x, { descending: true });
  const loss = values.slice(-1, axis("top", 2)).square().sum();
  const onHost = (all) =>
    [0, 9]
      .flatMap((start) => [...hostEigen(all.subarray(start, start + 9)).values.slice(1)])
      .reduce((sum, value) => sum + value ** 2, 0);
  const moved = (at, step) => onHost(entries.with(at, entries[at] + step));
  const session = await openSession({ backend: "native" });
  const program = await session.compile({ outputs: [loss, gradients(loss, x)] });
  const [value, slope] = await program.run();
  expect(value.item()).toBeCloseTo(onHost(entries), 4);
  expect([...slope.data]).toEqual(
    near(
      entries.map((_, at) => (moved(at, 1e-6) - moved(at, -1e-6)) / 2e-6),
      4,
    ),
  );
  // One node for the values and one for the vectors.
  expect(program.explain().ir.match(/eigen(?!\.ts)/g)).toHaveLength(2);
  await session.close();
});

const pathAndLoneNode = () =>
  createGraph({
    features: [[1], [-2], [4], [-5]],
    source: [0, 1, 1, 2],
    target: [1, 0, 2, 1],
    graphs: 2,
    graphOfNode: [0, 0, 0, 1],
  });

test("graphEigen solves each graph of a batch, with a gradient for the weights", async () => {
  const graph = pathAndLoneNode();
  const { values } = graphEigen(graph, axis("k", 2), { descending: true });
  const top = values.slice(-1, axis("top", 1)).sum();
  const [found, slope] = await evaluate([values, gradients(top, graph.weight)], reference);
  expect([...found.data]).toEqual(near([Math.SQRT2, 0, 0, 0], 10));
  expect([...slope.data]).toEqual(near(Array(4).fill(Math.SQRT2 / 4), 10));
});

test("pool gives a row for each graph", async () => {
  const graph = pathAndLoneNode();
  const pooled = await evaluate(
    ["sum", "mean", "max"].map((how) => pool(graph, graph.x, how)),
    reference,
  );
  expect(pooled.map(({ data }) => [...data].join())).toEqual(["3,-5", "1,-5", "4,-5"]);
  expect(() => pool(graph, graph.x, "add")).toThrow(/none of: sum, mean, max/);
});

test("repeat unrolls a loop that can be differentiated", async () => {
  const x = tensor(2, []);
  const power = repeat(3, x, (state) => state.mul(x));
  const [value, slope] = await evaluate([power, gradients(power, x)], reference);
  expect([value.item(), slope.item()]).toEqual([16, 32]);
  expect(() => repeat(1.5, x, (state) => state)).toThrow(/whole number/);
});

test("the turns of a loop share their kernels", async () => {
  const plan = tensor(
    [
      [1, 2],
      [3, 4],
    ],
    ["row", "column"],
  );
  const balance = (p) => p.div(p.sum(1)).div(p.div(p.sum(1)).sum(0));
  const session = await openSession({ backend: "native" });
  const distinctKernels = async (turns) => {
    const { schedule } = (
      await session.compile({ outputs: repeat(turns, plan, balance) })
    ).explain();
    return new Set(schedule.map(({ source }) => source)).size;
  };
  expect(await distinctKernels(24)).toBe(await distinctKernels(12));
  await session.close();
});

test("compiled k-means finds blobs from seeds, and revives an empty cluster", async () => {
  const points = tensor(
    [0, 1, 10, 11, 30, 31].map((x) => [x, 0]),
    [axis("node"), axis("f", 2)],
  );
  const cluster = axis("cluster", 3);
  const withDeadCentre = tensor(
    [
      [0, 0],
      [10, 0],
      [999, 0],
    ],
    [cluster, points.axes[1]],
  );
  const runs = [randomKey(0), withDeadCentre].map((start) =>
    kMeans(points, cluster, start, { iterations: 3 }),
  );
  for (const { centres, assignment } of await evaluate(runs, { backend: "native" })) {
    const own = [...assignment.data].map((k) => centres.data[2 * k]);
    expect(own).toEqual([0.5, 0.5, 10.5, 10.5, 30.5, 30.5]);
  }
});

test("host k-means leaves no cluster empty, even among equal rows", () => {
  const rows = { rows: 6, columns: 1, values: Float32Array.of(1, 1, 1, 1, 1, 7) };
  const { assignment, inertia } = hostKMeans(rows, 4);
  expect([new Set(assignment).size, inertia]).toEqual([4, 0]);
  expect(() => hostKMeans(rows, 7)).toThrow(/6 rows cannot form 7 clusters/);
});
