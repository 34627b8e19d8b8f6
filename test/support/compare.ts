/** Comparing a back end with the reference, on expressions whose leaves all hold data. */
import { expect } from "vitest";
import { PlanEngine } from "../../src/backends/plan-engine.js";
import { ReferenceEngine } from "../../src/backends/reference/engine.js";
import { HostRandom } from "../../src/data/core/host-random.js";
import { LeafStore } from "../../src/dsl/sessions/leaf-store.js";
import { Session } from "../../src/dsl/sessions/session.js";
import { StartingValues } from "../../src/dsl/sessions/starting-values.js";
import { index, tensor } from "../../src/dsl/variable.js";
import { lengthOf } from "../../src/ir/axis.js";
import { HostTensor } from "../../src/ir/host-tensor.js";
import { leavesOf } from "../../src/ir/traverse.js";
import { watch } from "./checked-device.js";
import { Expectation } from "./rounding.js";

/** Makers of random data. `lengths` gives those of the data axes, by name. */
export function sampler(lengths = {}, seed = 0) {
  const random = new HostRandom(seed);
  const length = (axis) => lengths[axis.name] ?? lengthOf(axis);
  function fill(axes, Storage, draw) {
    const shape = axes.map(length);
    const data = new Storage(shape.reduce((a, b) => a * b, 1));
    return new HostTensor(data.map(draw), shape);
  }
  return {
    reals: (...axes) =>
      tensor(
        fill(axes, Float32Array, () => 2 * random.uniform() - 1),
        axes,
      ),
    /** Their sums and products are exact, in any order. */
    wholes: (...axes) =>
      tensor(
        fill(axes, Float32Array, () => random.below(9) - 4),
        axes,
      ),
    index: (axes, into, draw = (random) => random.below(length(into))) =>
      index(
        fill(axes, Int32Array, () => draw(random)),
        axes,
        into,
        {
          lengths: into.name in lengths ? { [into.name]: length(into) } : {},
        },
      ),
  };
}

/** A session on a watched device; see `watch`. */
export async function inSession(hardware, { limits, ...options }, use) {
  const { device, counts, checkGuards } = watch(hardware, limits?.maxBindings);
  const session = new Session(new PlanEngine(device, limits), options);
  try {
    return await use(session, counts);
  } finally {
    await session.close();
    await checkGuards();
  }
}

export const evaluateOn = (device, outputs, limits) =>
  inSession(device, { limits }, (session) => session.evaluate(outputs));

/** Holds each named output to the reference, within rounding. Gives the plan's explanation. */
export async function expectAgreement(device, outputs, limits) {
  const [actual, explanation] = await inSession(device, { limits }, async (session) => {
    const program = await session.compile({ outputs });
    return [await program.run(), program.explain()];
  });
  const roots = Object.values(outputs).map(({ node }) => node);
  const sizes = new LeafStore(new ReferenceEngine(), new StartingValues(0, new Map())).sizesFor(
    leavesOf(roots),
    new Map(),
  );
  const expected = new Expectation(roots, { sizes, leafValue: ({ op }) => op.leaf.value });
  const mismatch = expected.mismatch(Object.values(actual));
  expect(mismatch && `${Object.keys(outputs)[mismatch.root]} ${mismatch.text}`).toBeUndefined();
  return explanation;
}
