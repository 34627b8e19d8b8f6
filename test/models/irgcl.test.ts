import { describe, expect, test } from "vitest";
import { axis, createGraph, degree, evaluate, eye, gradients, propagate, tensor } from "arcgrad";
import { train } from "arcgrad";
import { hostEigen, HostRandom, neighbourSets, withEdges } from "arcgrad/parts";
import { edit, focalLoss, focalWeights, irgcl } from "../../src/models/irgcl.js";
import { selfReconstruction, survey } from "../../src/models/irgcl.js";
import { resolveOptions } from "../../src/train/options.js";

const reference = (outputs) => evaluate(outputs, { backend: "reference" });
const optionsWith = (changes) => resolveOptions(irgcl.defaults, changes);
const random = new HostRandom(0);
const draw = (count) => Array.from({ length: count }, () => random.normal());
const sum = (values) => values.reduce((a, b) => a + b, 0);

/** `pairs` lists the ends of each edge as two digits. */
function graphOf(rows, pairs, values = draw(rows * 4)) {
  const [source, target] = [0, 1].map((k) => Int32Array.from(pairs.split(" "), (ends) => ends[k]));
  const features = { rows, columns: values.length / rows, values: Float32Array.from(values) };
  const data = { features, source, target };
  const neighbours = neighbourSets(data);
  return { data, neighbours, links: withEdges(createGraph(data), neighbours) };
}

describe("feature selection", () => {
  const { links } = graphOf(8, "01 12 23 30 45 56 67 34");
  const { x, feature } = links;
  const solve = (rounds) =>
    selfReconstruction(links, 2, optionsWith({ alpha: 1, gamma: 1, rounds }));
  const laplacian = (h) => h.mul(degree(links)).sub(propagate(links, h));

  test("the objective of equation 3 falls in each round", async () => {
    const objectives = [];
    for (const w of [1, 2, 3].map(solve)) {
      const [rebuilt, norms] = [x.matmul(w), w.square().sum(1).sqrt()];
      const squares = x
        .sub(rebuilt)
        .square()
        .add(rebuilt.mul(laplacian(rebuilt)));
      const [most, outer] = await reference([squares.sum().div(2).add(norms.sum()), w.matmul(w.T)]);
      objectives.push(most.item() + sum(hostEigen(outer.data).values.subarray(0, 2)) / 2);
    }
    expect(objectives[1]).toBeLessThan(objectives[0]);
    expect(objectives[2]).toBeLessThan(objectives[1]);
  });

  test("a round solves equation 11", async () => {
    const gram = x.T.matmul(x);
    const system = gram.add(x.T.matmul(laplacian(x))).add(
      eye(feature)
        .toF32()
        .div(1 + 1e-8),
    );
    const residual = system.matmul(solve(1)).sub(gram).abs().max().div(gram.max());
    expect((await reference(residual)).item()).toBeLessThan(1e-8);
  });

  test("of two features of equal norm, the one that follows the edges ranks higher", async () => {
    const values = [1, 1, 1, 0, 0, 1, 0, 0];
    const norms = ["01 23", "02 13"].map((pairs) => {
      const options = optionsWith({ alpha: 10, gamma: 0.1, rounds: 2 });
      return selfReconstruction(graphOf(4, pairs, values).links, 1, options)
        .square()
        .sum(1);
    });
    expect((await reference(norms.map((own) => own.argmax(0)))).map((k) => k.item())).toEqual([
      0, 1,
    ]);
  });
});

describe("edge edits", () => {
  // Two tight clusters, 0 to 3 and 4 to 6, and a loose one.
  const angles = [0, 0.02, 0.05, 0.3, 2, 2.03, 2.1, 3.5, 4.2, 4.9];
  const { neighbours, links } = graphOf(10, "01 03 04 16 27 45 78 89");
  const h = tensor(
    angles.flatMap((angle) => [Math.cos(angle), Math.sin(angle)]),
    [links.node, axis("width", 2)],
  );
  const pairsOf = (sets) =>
    sets.flatMap((own, i) => [...own].filter((j) => i < j).map((j) => `${i}${j}`)).sort();

  test("only trusted clusters change, and their border loses exactly the edges cut", async () => {
    const found = await reference(survey(h, 0, optionsWith({ clusters: 3 })));
    expect([...found.trusted.data]).toEqual([1, 1, 1, 1, 1, 1, 1, 0, 0, 0]);
    const after = edit(neighbours, found, 0.98);
    // 04 and 16 cross the border, 03 is weak, and 02, 12, 23, 46 and 56 are the nearest strangers.
    expect(pairsOf(after).join(" ")).toBe("01 02 12 23 27 45 46 56 78 89");
    after.forEach((own, i) => own.forEach((j) => expect(after[j].has(i)).toBe(true)));
    expect(pairsOf(edit(neighbours, found, 0))).toContain("03");
  });

  test("a node that would lose all its edges keeps one", async () => {
    const found = await reference(survey(h, 0, optionsWith({ clusters: 3, trustAll: true })));
    found.cluster.data.set([...angles.keys()]);
    const after = edit(neighbours, found, 0.9);
    after.forEach((own, i) => {
      expect(own.size).toBeGreaterThan(0);
      for (const j of own) expect(neighbours[i].has(j)).toBe(true);
    });
    expect(pairsOf(after).length).toBeLessThan(8);
  });
});

describe("the focal loss", () => {
  test.each([
    [
      [0, 9, 9],
      [0.4013, 0.5987],
    ],
    [
      [9, 0, 0],
      [2.4918, 1.6703],
    ],
    [
      [2, 2, 2],
      [1, 1],
    ],
  ])("degrees %j weigh the closenesses 0.9 and 0.5 by %j", async (degrees, expected) => {
    const { links } = graphOf(3, "01 02");
    const closeness = tensor([0.9, 0.5, 0.9, 0.5], [links.edge]);
    const { data } = await reference(focalWeights(links, closeness, tensor(degrees, [links.node])));
    expect([data[0], data[1]]).toEqual(expected.map((value) => expect.closeTo(value, 3)));
  });

  // It has leaves, an isolated node, and two equal rows.
  const { links, neighbours } = graphOf(6, "01 02 03 34");
  const rows = [[1, 2], [1, 2], draw(2), draw(2), draw(2), draw(2)];
  const z = tensor(rows, [links.node, axis("width", 2)]);

  test("it equals the sums of equation 8, whatever the lengths of the rows", async () => {
    const closeness = (u, v) => {
      return (1 + Math.cos(Math.atan2(...rows[u]) - Math.atan2(...rows[v]))) / 2;
    };
    const degrees = neighbours.map((own) => own.size);
    const mean = (values) => sum(values) / values.length;
    const spread = Math.sqrt(mean(degrees.map((d) => (d - mean(degrees)) ** 2)));
    const terms = neighbours.map((own, u) => {
      const focus = Math.max(-1, Math.min(1, (mean(degrees) - own.size) / spread));
      const near = [u, ...own].map((v) => closeness(u, v));
      const weight = (d) => Math.max(1 - Math.exp(d) / sum(near.map(Math.exp)), 1e-6) ** focus;
      const far = [...rows.keys()].filter((v) => v !== u && !own.has(v));
      const push = mean(far.map((v) => Math.log(1 - closeness(u, v) + 1e-4)));
      return -mean(near.map((d) => weight(d) * Math.log(d + 1e-4))) - push;
    });
    const scaled = z.mul(tensor([1, 2, 3, 4, 5, 6], [links.node]));
    const losses = await reference([z, scaled].map((x) => focalLoss(x, links, optionsWith({}))));
    for (const loss of losses) expect(loss.item()).toBeCloseTo(mean(terms), 8);
  });

  test.each([true, false])("its gradient is finite with selfPositive=%s", async (selfPositive) => {
    const { data } = await reference(
      gradients(focalLoss(z, links, optionsWith({ selfPositive })), z),
    );
    expect(data.every(Number.isFinite) && data.some((value) => value !== 0)).toBe(true);
  });
});

test("edits change training from their step on, and each option has its effect", async () => {
  const { data } = graphOf(10, "01 03 04 16 27 45 78 89 59 26");
  const dataset = {
    kind: "graph",
    name: "tiny",
    level: "node",
    graph: data,
    splits: [],
    notes: [],
  };
  const small = { widths: [4], headWidth: 4, clusters: 3, editEvery: 1, rounds: 1, steps: 3 };
  const variants = [{}, { edits: "none" }, { edits: "carry" }, { trustAll: true }, { keep: 1 }];
  const runs = [];
  for (const variant of [...variants, { focal: false }, { encoder: "dense" }]) {
    const options = { ...small, keep: 0.5, ...variant };
    runs.push(
      (await train(irgcl, dataset, { backend: "reference", evaluate: false, options })).losses,
    );
  }
  expect(runs[1][0]).toBe(runs[0][0]);
  expect(runs[2][1]).toBe(runs[0][1]);
  expect(new Set(runs.map((losses) => losses[2])).size).toBe(runs.length);
});
