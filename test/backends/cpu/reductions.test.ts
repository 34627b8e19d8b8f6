import { describe, expect, test } from "vitest";
import { axis, evaluate, HostTensor, input, tensor } from "arcgrad";
import { openDevice } from "../../../src/backends/open.js";
import { HostRandom } from "../../../src/data/core/host-random.js";
import { evaluateOn, expectAgreement, inSession, sampler } from "../../support/compare.js";
import { cpuBackends } from "./variants.js";

const [node, edge] = [axis("node"), axis("edge")];

describe.each(cpuBackends)("on %s", async (backend) => {
  const device = await openDevice(backend);

  test("segments with a hub, lone nodes and odd widths match the reference", async () => {
    const { wholes, index } = sampler({ node: 300, edge: 6000 });
    const toHub = (random) => (random.uniform() < 0.7 ? 123 : 2 * random.below(140));
    const [source, target] = [index([edge], node), index([edge], node, toHub)];
    const wide = wholes(node, axis("wide", 137)).gather(source);
    const heads = wholes(node, axis("head", 2), axis("channel", 5)).gather(source);
    await expectAgreement(device, {
      wide: wide.sumBy(target),
      largest: heads.sub(9).maxBy(target),
      smallest: heads.toI32().add(9).minBy(target),
      scalars: wholes(edge).sumBy(target),
    });
  });

  // One running f32 total would be off by some percent, so this holds that long sums are split.
  test("a sum of millions of terms keeps its accuracy", async () => {
    const count = 2 ** 22;
    const tenth = Math.fround(0.1);
    const x = tensor(new Float32Array(count).fill(tenth), [edge]);
    const [total, columns] = await evaluateOn(device, [
      x.sum(),
      x.broadcast([edge, axis("f", 16)]).sum(0),
    ]);
    expect(total.item() / (count * tenth)).toBeCloseTo(1, 3.5);
    expect(columns.data[0] / (count * tenth)).toBeCloseTo(1, 2.5);
  });

  test("a maximum passes NaN on, and takes infinities and the ends of the integers", async () => {
    const rows = [
      [1, NaN, 2],
      [-Infinity, -Infinity, -Infinity],
      [Infinity, 0, -Infinity],
    ];
    const x = tensor(rows, ["row", "column"]);
    const ends = tensor([-(2 ** 31), -(2 ** 31)], ["item"], { dtype: "i32" });
    const outputs = [x.max(1), x.min(1), x.max(0), x.logSumExp(1), ends.max()];
    const lists = (values) => values.map((value) => value.toArray());
    expect(lists(await evaluateOn(device, outputs))).toEqual([
      [NaN, -Infinity, Infinity],
      [NaN, -Infinity, -Infinity],
      [Infinity, NaN, 2],
      [NaN, -Infinity, Infinity],
      -(2 ** 31),
    ]);
  });

  test("sorts are stable for short and long rows, with -0 equal to 0 and NaN last", async () => {
    const random = new HostRandom(1);
    const special = [0, -0, NaN, Infinity, -Infinity, 1, -1];
    const styles = [
      () => [random.normal() * 1e3, random.below(2 ** 32) | 0],
      () => [special[random.below(special.length)], random.below(5) - 2],
      (at) => [at, at >> 2],
      (at) => [-at, (at % 7) << 24],
    ];
    const [reals, wholes] = ["f32", "i32"].map((dtype) => input("keys", [node, edge], dtype));
    const outputs = [reals.argsort(), wholes.argsort()];
    await inSession(device, {}, async (session) => {
      const program = await session.compile({ outputs });
      for (const length of [0, 1, 2, 48, 49, 5000]) {
        const pairs = styles.flatMap((style) => Array.from({ length }, (_, at) => style(at)));
        const column = (Storage, k) =>
          new HostTensor(
            Storage.from(pairs, (pair) => pair[k]),
            [styles.length, length],
          );
        const assignments = [
          reals.assign(column(Float32Array, 0)),
          wholes.assign(column(Int32Array, 1)),
        ];
        const wanted = await evaluate(outputs, { backend: "reference", assignments });
        for (const [k, { data }] of (await program.run(assignments)).entries()) {
          expect(data.join(), `${length} keys`).toBe(wanted[k].data.join());
        }
      }
    });
  });
});
