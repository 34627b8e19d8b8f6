import { axis, openSession, randomKey, tensor } from "arcgrad";
import { components, fittingStep, hostEigen, HostRandom } from "arcgrad/parts";
import { expect, test } from "vitest";
import { expectClose } from "../support/values.js";

const gramOf = (rows) =>
  rows.map((a) => rows.map((b) => a.reduce((sum, x, k) => sum + x * b[k], 0)));

async function fitted(rows, width) {
  const x = tensor(rows, [axis("row"), axis("column", rows[0].length)]);
  const found = components(x, axis("part", width), randomKey(0));
  const session = await openSession({ modules: found.modules, backend: "reference" });
  const { loss, updates } = fittingStep(found.updates, found.lost);
  const lost = (await (await session.compile({ outputs: loss, updates })).run()).item();
  const value = (await session.evaluate(found.value)).toArray();
  await session.close();
  return { lost, value };
}

test.for([8, 330])("the components of %i columns are U √S of the exact SVD", async (columns) => {
  const random = new HostRandom(0);
  const rows = Array.from({ length: 12 }, () =>
    Array.from({ length: columns }, (_, k) => random.normal() / (1 + k)),
  );
  const { values, vectors } = hostEigen(gramOf(rows).flat(), { descending: true });
  const singular = [...values.subarray(0, 3)].map(Math.sqrt);
  const scale = rows.length / singular.reduce((a, b) => a + b);
  const exact = rows.map((_, i) =>
    singular.map((s, k) => vectors[k * 12 + i] * Math.sqrt(s * scale)),
  );

  const { lost, value } = await fitted(rows, 3);
  expectClose(gramOf(value).flat(), gramOf(exact).flat(), 1e-5);
  expectClose(
    lost,
    1 - singular.reduce((sum, s) => sum + s * s, 0) / values.reduce((a, b) => a + b),
    1e-5,
  );
});

test("components past the rank are 0", async () => {
  const { value } = await fitted(
    [
      [1, 2],
      [2, 4],
      [3, 6],
    ],
    4,
  );
  expect(value.flatMap((row) => row.slice(1)).map(Math.abs)).toEqual(Array(9).fill(0));
});
