import { inTraining, openSession, pool, randomKey, tensor, train } from "arcgrad";
import { growSubgraph, pooledGin } from "arcgrad/parts";
import { graphcl } from "arcgrad/models";
import { expect, test } from "vitest";
import { augment } from "../../src/models/graphcl/index.js";
import { batchOf, clique, mixedSet, onMixedSet, path, ring } from "../support/graph-sets.js";
import { started } from "../support/method-checks.js";
import { expectClose, flat, meanOf, valuesOf } from "../support/values.js";

const none = { nodeDrop: 0, subgraph: 0, edgeDrop: 0, maskRate: 0 };
const rings = batchOf(Array(40).fill(ring(20)));

/** For each graph, the nodes that are removed, the edges that are dropped and the rows that change. */
function changes(options) {
  const { view, kept } = augment(rings, { ...none, ...options }, randomKey(1));
  return valuesOf({
    nodes: pool(rings, kept.not().toF32()),
    edges: pool(rings, rings.weight.sub(view.weight).sumBy(rings.target).div(2)),
    rows: pool(rings, view.x.notEqual(rings.x).toF32().min(1)),
  });
}

test.for([
  ["nodeDrop", "nodes", 0.25],
  ["subgraph", "nodes", 0.75],
  ["edgeDrop", "edges", 0.25],
  ["maskRate", "rows", 0.25],
])("%s changes its share of the %s, and nothing else", async ([option, part, share]) => {
  const { [part]: own, ...others } = await changes({ [option]: 0.25 });
  expect(meanOf(own) / 20).toBeCloseTo(share, 1);
  expect(own.every(Number.isInteger)).toBe(true);
  expect(new Set(flat(Object.values(others)))).toEqual(new Set([0]));
});

test("each graph gets exactly one of the augmentations", async () => {
  const { nodes, edges, rows } = await changes({ subgraph: 0.5, edgeDrop: 1, maskRate: 1 });
  const kinds = new Set(nodes.map((_, k) => `${[nodes[k], edges[k], rows[k]]}`));
  expect(kinds).toEqual(new Set(["10,0,0", "0,20,0", "0,0,20"]));
});

test("a grown subgraph is connected, and stays within its component", async () => {
  const inside = growSubgraph(rings, 0.3, randomKey(2)).toF32();
  const links = inside.gather(rings.source).mul(inside.gather(rings.target)).sumBy(rings.target);
  // Six nodes of a ring with five edges among them are an arc.
  expect(await valuesOf(pool(rings, inside))).toEqual(Array(40).fill(6));
  expect(await valuesOf(pool(rings, links))).toEqual(Array(40).fill(10));
  const apart = batchOf([[...clique(3), ...clique(3, 3)]]);
  expect(await valuesOf(growSubgraph(apart, 1, randomKey(2)).toF32().sum())).toBe(3);
});

test("removing a node by the mask is the same as leaving it out of the graph", async () => {
  async function embedding(graph, kept) {
    const encode = pooledGin(graph.feature, [4, 3]);
    const session = await openSession({ modules: { encode }, backend: "reference" });
    const mask = kept && tensor(kept, [graph.node]).greater(0);
    return session.evaluate(encode(inTraining(graph, randomKey(0)), mask));
  }
  const masked = await embedding(batchOf([ring(4), ring(5)]), [1, 1, 1, 1, 1, 1, 1, 1, 0]);
  expectClose(masked, await embedding(batchOf([ring(4), path(4)])));
});

test("training lowers the loss, and gives each layer's sums side by side", async () => {
  const options = { widths: [4, 3], epochs: 30, subgraph: 0 };
  const settings = { backend: "reference", evaluate: false, options };
  const { losses, embedding } = await train(graphcl, mixedSet, settings);
  expect(meanOf(losses.slice(-10))).toBeLessThan(meanOf(losses.slice(0, 3)) - 0.5);
  expect(embedding.shape).toEqual([5, 7]);
});

test("a rate above 1 is refused", () =>
  expect(started(graphcl, { nodeDrop: 1.5 }, onMixedSet)).rejects.toThrow(/nodeDrop must be/));
