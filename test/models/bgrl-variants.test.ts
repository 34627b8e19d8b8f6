import { gradients, parametersOf } from "arcgrad";
import { bgrl } from "arcgrad/models";
import { expect, test } from "vitest";
import { started } from "../support/method-checks.js";
import { flat, largest } from "../support/values.js";

const tiny = { widths: [4, 4, 3], predictorWidth: 4, norm: "layer" };

test.for([
  [{ encoder: "mean" }, "online.skips.1.weight"],
  [{ encoder: "gat" }, "online.layers.2.sender"],
  [{ encoder: "constGat" }, "online.layers.2.weight"],
  [{ graphPredictor: true }, "pooled.skips.1.weight"],
])("with %o every parameter learns, %s among them", async ([options, path]) => {
  const { session, loss, modules } = await started(bgrl, { ...tiny, ...options });
  const slopes = await session.evaluate(gradients(loss, parametersOf(modules)));
  expect(Object.keys(slopes)).toContain(path);
  const weights = Object.keys(slopes).filter((each) => !each.endsWith("receiver"));
  for (const each of weights) expect(largest(flat(slopes[each])), each).toBeGreaterThan(0);
});
