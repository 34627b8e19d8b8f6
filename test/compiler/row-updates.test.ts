import { adam, axis, createGraph, indexInput, input, minimize, normalInit } from "arcgrad";
import { openSession, parameter, sgd, sparseAdam } from "arcgrad";
import { describe, expect, test } from "vitest";
import { expectClose } from "../support/values.js";
import { flopsOf, occurrences, planOf } from "./support.js";

const row = axis("row");

/** The table is read twice, through one axis and through two. */
function stepOf(optimizer, width, batch) {
  const table = parameter([row, ...width], normalInit(1));
  const ids = [[batch], [batch, axis("other", 2)]].map((axes) => indexInput("ids", axes, row));
  const loss = table.gather(ids[0]).mul(table.gather(ids[1])).sin().sum();
  return { table, ids, ...minimize({ table }, { loss, optimizer }) };
}

const lazy = {
  sgd: sgd(0.1),
  "sgd with clipping": sgd(0.1, { clipNorm: 0.5 }),
  sparseAdam: sparseAdam(0.1),
  "sparseAdam with clipping and decay": sparseAdam(0.1, { clipNorm: 0.5, weightDecay: 0.1 }),
};

describe.each(Object.entries(lazy))("%s", (_, optimizer) => {
  test("plans the same work and working memory for a million rows as for 10,000", async () => {
    const { loss, updates } = stepOf(optimizer, [axis("width", 64)], axis("batch", 512));
    const tables = updates.filter(({ variable }) => variable.axes[0] === row).length;
    const costAt = async (rows) => {
      const plan = await planOf(loss, { updates, lengths: { row: rows } });
      const overTable = plan.schedule.filter(({ title }) => /\[row|bound=row/.test(title));
      expect(overTable.map(({ title }) => title.split(" ")[0])).toEqual(
        Array(tables).fill("putRows"),
      );
      return { flops: flopsOf(plan), bytes: plan.plannedBytes - tables * rows * 64 * 4 };
    };
    expect(await costAt(1e6)).toEqual(await costAt(1e4));
  });

  test.for([[[axis("width", 5)]], [[]]])(
    "agrees with the reference on repeated rows: %#",
    async ([width]) => {
      const { table, ids, loss, updates } = stepOf(optimizer, width, axis("batch"));
      const [actual, expected] = await Promise.all(
        ["wasm", "reference"].map(async (backend) => {
          const session = await openSession({ backend, modules: { table }, lengths: { row: 9 } });
          const program = await session.compile({ outputs: loss, updates });
          for (const picks of [[8, 0, 8, 3], [], [3], [5, 5, 5, 0, 1]]) {
            await program.run([ids[0].assign(picks), ids[1].assign(picks.flatMap((k) => [k, 1]))]);
          }
          const { data } = await session.read(table);
          await session.close();
          return [...data];
        }),
      );
      expectClose(actual, expected, 1e-5);
    },
  );
});

test.for([
  ["adam", adam(0.1)],
  ["momentum", sgd(0.1, { momentum: 0.9 })],
  ["weight decay", sgd(0.1, { weightDecay: 0.1 })],
])("%s still moves every row", async ([, optimizer]) => {
  const { loss, updates } = stepOf(optimizer, [], axis("batch", 512));
  expect(occurrences(await planOf(loss, { updates, lengths: { row: 1e6 } }), "putRows")).toBe(0);
});

test("a table that is gathered along all edges of a graph stores no row for each", async () => {
  const graph = createGraph({ features: [[1], [2]], source: [0], target: [1] });
  const table = parameter([graph.node, axis("width", 64)], 1);
  const loss = table.gather(graph.source).square().sum();
  const { updates } = minimize({ table }, { loss, optimizer: sgd(0.1) });
  expect(occurrences(await planOf(loss, { updates }), "putRows")).toBe(0);
});

test.for(["reference", "wasm"])("sparseAdam ends where PyTorch's does, on %s", async (backend) => {
  const [batch, start] = [axis("batch"), [0.5, -1, 0.25, 2, -0.75, 1, 1.5, -0.5, 1, 1]];
  const table = parameter([row, axis("width", 2)], () => Float32Array.from(start));
  const [ids, scale] = [indexInput("ids", [batch], row), input("scale", [batch])];
  const loss = table.gather(ids).square().mul(scale).sum();
  const { updates } = minimize({ table }, { loss, optimizer: sparseAdam(0.1, { epsilon: 0.01 }) });
  const session = await openSession({ backend, lengths: { row: 5 } });
  const program = await session.compile({ outputs: loss, updates });
  await program.run([ids.assign([0, 2, 0]), scale.assign([1, -2, 0.5])]);
  await program.run([ids.assign([1, 1, 3]), scale.assign([0.25, 1, -1])]);
  // Row 0 is gathered with a gradient of 0, and so moves by its moments.
  await program.run([ids.assign([2, 0, 3]), scale.assign([1, 0, 2])]);
  // From torch.optim.SparseAdam(lr=0.1, eps=0.01) of PyTorch 2.13, in f64.
  const expected = [
    0.3699087, -0.8575014, 0.2005874, 1.9300127, -0.8578068, 1.1112204, 1.535936, -0.525802, 1, 1,
  ];
  expectClose([...(await session.read(table)).data], expected, 1e-6);
  await session.close();
});

test("sparseAdam gives a table that is also read whole Adam's steps, and needs one that is not", async () => {
  const [table, tied] = [parameter([row], 1), parameter([row], 1)];
  const ids = indexInput("ids", [], row);
  const whole = tied.gather(ids).add(tied.square().sum());
  const loss = whole.add(table.gather(ids));
  const { updates } = minimize({ table, tied }, { loss, optimizer: sparseAdam(0.25) });
  const session = await openSession({ backend: "reference", lengths: { row: 2 } });
  await (await session.compile({ outputs: loss, updates })).run([ids.assign(0)]);
  expectClose([...(await session.read(table)).data], [0.75, 1], 1e-6);
  expectClose([...(await session.read(tied)).data], [0.75, 0.75], 1e-6);
  const objective = { loss: whole, optimizer: sparseAdam(0.25) };
  expect(() => minimize({ tied }, objective)).toThrow(/no parameter by gather\(\) alone/);
});
