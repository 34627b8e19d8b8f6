/** The fixture comes from scripts/parity_relational.py. */
import { readFileSync } from "node:fs";
import { axis, createTypedGraph, gradients, joinTypes, parametersOf } from "arcgrad";
import { openSession, rgcnLayer, tensor } from "arcgrad";
import { test } from "vitest";
import { expectClose, flat } from "../support/values.js";

const path = new URL("fixtures/relational.json", import.meta.url);
const { relations, ...fixture } = JSON.parse(readFileSync(path, "utf8"));
const blank = (count) => Array.from({ length: count }, () => [0]);
const types = [
  { name: "paper", features: blank(4) },
  { name: "author", features: blank(3) },
];
const graph = createTypedGraph({ types, relations });
const [node, from, to] = [axis("node"), axis("from", 3), axis("to", 4)];

test.for(["plain", "one way", "with bases"])("rgcnLayer agrees with PyG: %s", async (name) => {
  const { options, weights, cotangent, ...expected } = fixture[name];
  const convolve = rgcnLayer(graph, from, to, options);
  const [x, parameters] = [tensor(expected.x, [node, from]), parametersOf(convolve)];
  const output = joinTypes(
    graph,
    convolve(graph, (type) => x.gather(type.inUnion)),
  );
  const slopes = gradients(output.mul(tensor(cotangent, [node, to])).sum(), { x, ...parameters });
  const values = Object.entries(weights).map(([own, value]) => parameters[own].assign(value));
  for (const backend of ["reference", "wasm"]) {
    const session = await openSession({ backend, modules: convolve });
    const found = await session.evaluate({ output, slopes }, values).finally(() => session.close());
    expectClose(flat(found.output), flat(expected.output), 1e-4, "output");
    for (const [own, slope] of Object.entries(found.slopes))
      expectClose(flat(slope), flat(expected.gradients[own]), 1e-4, own);
  }
});
