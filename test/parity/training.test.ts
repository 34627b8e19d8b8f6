/** The fixture comes from scripts/parity_training.py, which draws the same masks from the seed. */
import { readFileSync } from "node:fs";
import { adam, adamW, axis, cosineRamp, generateDataset, gradients, minimize } from "arcgrad";
import { parameter, parametersOf, sgd } from "arcgrad";
import { variablesOf } from "../../src/dsl/tree.js";
import { bgrl, grace } from "arcgrad/models";
import { describe, expect, onTestFinished, test } from "vitest";
import { prepare } from "../../src/train/train.js";
import { expectClose, sessionFor } from "../support/values.js";

const fixture = JSON.parse(
  readFileSync(new URL("fixtures/training.json", import.meta.url), "utf8"),
);
const { seed, features, source, target } = fixture.given;
const [rows, columns] = [features.length, features[0].length];
const graph = {
  features: { rows, columns, values: Float32Array.from(features.flat()) },
  source: Int32Array.from(source),
  target: Int32Array.from(target),
};
const dataset = { ...generateDataset({ nodes: rows, edgesPerNode: 1, classes: 2 }), graph };

const optimizers = {
  sgd: sgd(0.02),
  "sgd with momentum": sgd(0.02, { momentum: 0.9, weightDecay: 0.3 }),
  "clipped sgd": sgd(0.2, { clipNorm: 1.5 }),
  adam: adam(0.1),
  "adam with options": adam(0.1, { betas: [0.5, 0.8], epsilon: 0.1, weightDecay: 0.3 }),
  adamW: adamW(0.1),
  "adamW on a cosine": adamW(cosineRamp(0.1, 0, 5), { weightDecay: 0.3 }),
};

/** Batch norm removes the bias before it, so its gradient is rounding noise, which Adam scales up. */
const isComparable = (path) => !/^(online|target\.average)\.layers\.\d\.bias$/.test(path);

describe.each(["reference", "native"])("on %s", (backend) => {
  test("five steps of each optimiser end where PyTorch's do", async () => {
    const { start, ends } = fixture.optimizers;
    const runs = Object.keys(ends).map((name) => {
      const [a, b] = [start.a, start.b].map((values) =>
        parameter([axis("i", 3)], () => Float64Array.from(values)),
      );
      const loss = a.pow(4).sum().add(a.sum().mul(b.sin().sum()));
      return { name, a, b, ...minimize({ a, b }, { loss, optimizer: optimizers[name] }) };
    });
    const session = await sessionFor({ backend });
    const step = await session.compile({ outputs: [], updates: runs.flatMap((r) => r.updates) });
    for (let k = 0; k < 5; k++) await step.run();
    for (const { name, a, b } of runs) {
      expectClose(await session.read(a), ends[name].a, 1e-4, name);
      expectClose(await session.read(b), ends[name].b, 1e-4, name);
    }
  });

  test.for(Object.entries({ bgrl, grace }))(
    "three steps of %s match PyG",
    async ([name, method]) => {
      const { options, start, end, ...expected } = fixture[name];
      const { instance, open } = prepare(method, dataset, {
        backend,
        seed,
        options: { ...options, rowScaling: "sum" },
        evaluate: false,
      });
      const [{ loss, updates }] = instance.phases;
      const [parameters, variables] = [parametersOf, variablesOf].map((of) =>
        of(instance.variables),
      );
      expect(Object.keys(parameters).sort()).toEqual(Object.keys(expected.gradients).sort());

      const session = await open();
      onTestFinished(() => session.close());
      await session.set(Object.keys(start).map((path) => variables.get(path).assign(start[path])));
      const step = await session.compile({ outputs: [loss, gradients(loss, parameters)], updates });
      const results = [await step.run(), await step.run(), await step.run()];

      results.forEach(([value], k) => expectClose(value, expected.losses[k], 1e-4, `loss ${k}`));
      for (const path of Object.keys(parameters).filter(isComparable)) {
        expectClose(results[0][1][path], expected.gradients[path], 1e-4, `gradient of ${path}`);
      }
      for (const path of Object.keys(end).filter(isComparable)) {
        expectClose(await session.read(variables.get(path)), end[path], 1e-4, path);
      }
    },
  );
});
