import { axis, evaluate, tensor } from "arcgrad";
import { topologicalOrder } from "../../src/ir/traverse.js";

export const vector = (...values) => tensor(values, [axis("row", values.length)]);

/** Tensors, in arrays or objects, as plain numbers. JSON turns -0 into 0, and NaN into null. */
export const numbers = async (tree, backend = "reference") =>
  JSON.parse(JSON.stringify(await evaluate(tree, { backend })));

export const operationsIn = (...tensors) =>
  topologicalOrder(tensors.map(({ node }) => node)).map(({ op }) => op.fn ?? op.kind);
