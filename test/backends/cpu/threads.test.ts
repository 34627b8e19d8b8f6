import { afterEach, expect, test, vi } from "vitest";
import { axis, gradients } from "arcgrad";
import { createNativeDevice } from "../../../src/backends/native/device.js";
import { createWasmDevice } from "../../../src/backends/wasm/device.js";
import { inSession, sampler } from "../../support/compare.js";

const creators = [
  ["native", createNativeDevice],
  ["wasm", createWasmDevice],
];

afterEach(() => vi.unstubAllEnvs());

/** Each kind of kernel, large enough to be shared out. */
function workload() {
  const [node, edge, feature, width] = [
    axis("node"),
    axis("edge"),
    axis("feature", 600),
    axis("width", 70),
  ];
  const { reals, index } = sampler({ node: 701, edge: 30_000 });
  const [x, weight] = [reals(node, feature), reals(feature, width)];
  const target = index([edge], node, (random) => Math.floor(701 * random.uniform() ** 6));
  const h = x
    .matmul(weight)
    .gather(index([edge], node))
    .sumBy(target)
    .mul(0.01)
    .tanh();
  const loss = h.matmul(h.T).logSumExp(1).sum();
  return [h, loss, gradients(loss, weight), x.sum(node), x.argsort()];
}

test.each(creators)(
  "%s gives the same bits on 1, 2 and 3 threads, and each run",
  async (_, create) => {
    const outputs = workload();
    const runs = [];
    for (const threads of [1, 2, 3]) {
      vi.stubEnv("ARCGRAD_THREADS", `${threads}`);
      const device = await create();
      expect(device.description).toContain(`${threads} thread`);
      await inSession(device, {}, async (session) => {
        const program = await session.compile({ outputs });
        runs.push(await program.run(), await program.run());
      });
      device.close?.();
    }
    expect(runs[0].every(({ data }) => data.every(Number.isFinite))).toBe(true);
    const bytes = ({ data }) => Buffer.from(data.buffer);
    for (const run of runs) {
      expect(run.map((value, k) => bytes(value).equals(bytes(runs[0][k])))).not.toContain(false);
    }
  },
);

test.each(creators)("%s refuses a thread count that is no whole number", async (_, create) => {
  vi.stubEnv("ARCGRAD_THREADS", "two");
  await expect(create()).rejects.toThrow(/ARCGRAD_THREADS must be a whole number/);
});
