import { axis, createGraph, layerNamed } from "arcgrad";
import { withMessageHook } from "../../src/nn/graph/messages.js";
import { expect, test } from "vitest";
import { tinyDataset } from "../support/method-checks.js";
import { expectClose, flat, sessionFor } from "../support/values.js";

const graph = createGraph(tinyDataset.graph);
const make = (name) => layerNamed(name)(graph.feature, axis("out", 4), { heads: 2 });

test.each(["gcn", "sage", "mean", "gin", "gat"])(
  "a hook edits the messages of %s",
  async (name) => {
    const [layer, session, inputs] = [make(name), await sessionFor(), []];
    const scaled = (factor) =>
      withMessageHook(graph, ({ input, values }) => inputs.push(input) && values.mul(factor));
    const cut = { ...graph, weight: graph.weight.mul(0) };
    const [plain, same, silent, edgeless] = await session.evaluate(
      [graph, scaled(1), scaled(0), cut].map((view) => layer(view, graph.x)),
    );
    expect(inputs).toEqual([graph.x, graph.x]);
    expectClose(same, plain);
    // The others send a node's own row as a message, and start with a bias of 0.
    if (name === "sage" || name === "gin") expectClose(silent, edgeless);
    else expect(flat(silent).every((x) => x === 0)).toBe(true);
  },
);

test("a hook must keep the axes of the messages", () => {
  const hooked = withMessageHook(graph, ({ input }) => input);
  expect(() => make("gcn")(hooked, graph.x)).toThrow(/withMessageHook.*same axes/);
});
