import { test } from "vitest";
import { axis, joinAxes } from "arcgrad";
import { openDevice } from "../../src/backends/open.js";
import { expectAgreement, sampler } from "../support/compare.js";

const [node, none, width] = [axis("node"), axis("none", 0), axis("width", 3)];

test.each(["native", "wasm", "webgpu"])(
  "%s takes a width of 0 beside data axes",
  async (backend) => {
    const { reals } = sampler({ node: 5 });
    await expectAgreement(await openDevice(backend), {
      padded: reals(none, node).pad(node, joinAxes("twice", [node, node])),
      between: reals(width, node, none, node).exp(),
      emptyProduct: reals(node, none).matmul(reals(none, width)).add(1),
      emptyMaximum: reals(node, none).max(none).sub(1),
    });
  },
);
