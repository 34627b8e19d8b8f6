import { describe, expect, test } from "vitest";
import { axis, evaluate, gradients, tensor } from "arcgrad";
import { fusedGromovWasserstein, HostRandom, sinkhorn } from "arcgrad/parts";

const reference = (outputs) => evaluate(outputs, { backend: "reference" });
const [i, j, pair] = [axis("i", 3), axis("j", 4), axis("pair", 2)];
const random = new HostRandom(0);
const draw = (count) => Array.from({ length: count }, () => random.uniform());
const near = (values, digits = 6) => [...values].map((value) => expect.closeTo(value, digits));

describe("sinkhorn", () => {
  const costs = draw(24);
  const cost = tensor(costs, [pair, i, j]);

  test("its proximal rounds equal the plain scalings of Xie et al.", async () => {
    const plan = await reference(sinkhorn(cost, { smoothing: 0.5, iterations: 2, rounds: 3 }));
    let [expected, v] = [Array(12).fill(1), Array(4).fill(1 / 4)];
    for (let round = 0; round < 3; round++) {
      const q = expected.map((t, at) => t * Math.exp(-costs[12 + at] / 0.5));
      let u;
      for (let turn = 0; turn < 2; turn++) {
        u = [0, 1, 2].map((a) => 1 / 3 / v.reduce((sum, s, b) => sum + q[a * 4 + b] * s, 0));
        v = v.map((_, b) => 1 / 4 / u.reduce((sum, s, a) => sum + q[a * 4 + b] * s, 0));
      }
      expected = q.map((value, at) => u[at >> 2] * value * v[at % 4]);
    }
    expect([...plan.data.subarray(12)]).toEqual(near(expected, 10));
  });

  test("it meets given masses, and padding gets no mass and no gradient", async () => {
    const [rows, columns] = [
      [0.5, 0.5, 0, 0.2, 0.3, 0.5],
      [0.25, 0.75, 0, 0, 0.1, 0.2, 0.3, 0.4],
    ];
    const masses = { rowMass: tensor(rows, [pair, i]), columnMass: tensor(columns, [pair, j]) };
    const plan = sinkhorn(cost, { smoothing: 1, iterations: 10, rounds: 2, ...masses });
    const slope = gradients(plan.mul(cost).sum(), cost);
    const found = await reference([plan.sum(j), plan.sum(i), slope]);
    expect([...found[0].data]).toEqual(near(rows));
    expect([...found[1].data]).toEqual(near(columns));
    expect([...found[2].data.subarray(8, 12)]).toEqual(near([0, 0, 0, 0]));
  });

  test("it finds the best matching in f32 where e^(-cost / smoothing) is 0", async () => {
    const far = tensor([9, 8, 9, 9, 9, 8, 8, 9, 9], [i, i]);
    const plan = await evaluate(sinkhorn(far, { smoothing: 0.02, iterations: 2 }).mul(3), {
      backend: "native",
    });
    expect([...plan.data]).toEqual(near([0, 1, 0, 0, 0, 1, 1, 0, 0], 3));
  });

  test("bad settings and shapes are named", () => {
    expect(() => sinkhorn(cost, { smoothing: 0 })).toThrow(/smoothing must be a number, above 0/);
    expect(() => sinkhorn(cost.sum(i, j), { smoothing: 1 })).toThrow(/needs rows and columns/);
    expect(() => sinkhorn(cost, { smoothing: 1, rowMass: cost.sum(i) })).toThrow(/rowMass needs/);
  });
});

describe("fusedGromovWasserstein", () => {
  test("the distance is the four-index sum, for any plan and unequal sizes", async () => {
    const [m, a, b] = [draw(12), draw(9), draw(16)];
    const operands = [tensor(m, [i, j]), tensor(a, [i, i]), tensor(b, [j, j])];
    const options = { alpha: 0.3, beta: 0.05, iterations: 2 };
    const { distance, plan } = await reference(fusedGromovWasserstein(...operands, options));
    let sum = 0;
    plan.data.forEach((p, x) => {
      sum += 0.3 * m[x] * p;
      plan.data.forEach((q, y) => {
        sum += 0.7 * (a[(x >> 2) * 3 + (y >> 2)] - b[(x % 4) * 4 + (y % 4)]) ** 2 * p * q;
      });
    });
    const firstRow = plan.data.subarray(0, 4).reduce((total, p) => total + p);
    expect(Math.abs(firstRow - 1 / 3)).toBeGreaterThan(0.01);
    expect(distance.item()).toBeCloseTo(sum, 10);
  });

  const [path, triangle] = [
    [0, 1, 0, 1, 0, 1, 0, 1, 0],
    [0, 1, 1, 1, 0, 1, 1, 1, 0],
  ];
  const [h1, h2] = [
    [1, 0, 0, 1, 0.6, 0.8],
    [0, 1, 0.8, 0.6, 1, 0],
  ];
  function solve(a1, x1, a2, x2, options) {
    const [u, v] = [x1, x2].map((x) => tensor(x, [i, axis("width", 2)]));
    const inner = [a1, a2].map((a) => tensor(a, [i, i]));
    const costs = [u.matmul(v.T), ...inner].map((x) => x.mul(-2).exp());
    return fusedGromovWasserstein(...costs, { alpha: 0.5, beta: 0.5, ...options });
  }

  test("a path against a triangle has the values of a separate f64 solver", async () => {
    const runs = [0, 1, 20].map((iterations) => solve(path, h1, triangle, h2, { iterations }));
    const found = await reference([...runs.map((run) => run.distance), runs[2].plan.sum(0)]);
    expect(found.flatMap(({ data }) => [...data])).toEqual(
      near([0.384026, 0.2868, 0.152997, 1 / 3, 1 / 3, 1 / 3], 5),
    );
  });

  test("it ignores the order of nodes, and alpha chooses between features and edges", async () => {
    const distance = (a, x, alpha) => solve(a, x, triangle, h2, { alpha, iterations: 3 }).distance;
    const relabelled = distance([0, 1, 1, 1, 0, 0, 1, 0, 0], [0, 1, 1, 0, 0.6, 0.8], 0.5);
    const gaps = await reference([
      distance(path, h1, 0.5).sub(relabelled),
      distance(path, h1, 1).sub(distance(triangle, h1, 1)),
      distance(path, h1, 0).sub(distance(path, h2, 0)),
      distance(path, h1, 0.5).sub(distance(triangle, h1, 0.5)),
    ]);
    expect(gaps.map((gap) => Math.abs(gap.item()) < 1e-9)).toEqual([true, true, true, false]);
  });
});
