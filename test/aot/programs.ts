/** Programs that use every kind of step and input, under names that are awkward in code. */
import { axis, createGraph, encoder, gradients, hostCall, indexInput, input } from "arcgrad";
import { minimize, sgd, tensor } from "arcgrad";
import { datasetOf } from "./support.js";

export const AWKWARD = 'scale "*/ ??/\n#error ü\\';

export const graph = createGraph(datasetOf(20, 70).graph, { sparse: true });
const encode = encoder("gcn", graph.feature, [5]);
export const modules = { [AWKWARD]: encode };
const z = encode(graph);
// Both sides are data axes, so the product is streamed in blocks.
const loss = z.matmul(z.T).logSumExp(1).mean();

const item = axis("item");
export const inputs = {
  scale: input(AWKWARD, []),
  values: input("values", [item]),
  bin: indexInput("bin", [item], axis("bins")),
};
const scaled = inputs.values.mul(inputs.scale).add(tensor(0.5, []));
const [flipped] = hostCall("flip", [scaled], [[item]], ([{ data }]) => [data.toReversed()]);

export const embed = { outputs: z };
export const slope = { outputs: gradients(loss, z) };
export const step = {
  outputs: loss,
  updates: minimize(modules, { loss, optimizer: sgd(0.1, { momentum: 0.9 }) }).updates,
};
export const histogram = { outputs: [flipped.sumBy(inputs.bin), { total: scaled.sum() }] };
