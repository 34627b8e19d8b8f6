import { expect, onTestFinished, test } from "vitest";
import { axis, evaluate, input, openSession, tensor } from "arcgrad";
import { createWasmDevice } from "../../../src/backends/wasm/device.js";
import { Heap, PAGE_BYTES } from "../../../src/backends/wasm/runtime/heap.js";
import { HostRandom } from "../../../src/data/core/host-random.js";
import { BackendError } from "../../../src/ir/errors.js";
import { expectAgreement, sampler } from "../../support/compare.js";

const GIB = 2 ** 30;
const memoryOf = (maximum) => new WebAssembly.Memory({ initial: 1, maximum, shared: true });

test("buffers never overlap, and freed ones join into the whole memory again", () => {
  const limit = 64 * PAGE_BYTES;
  const [heap, random, live] = [new Heap(memoryOf(64), limit), new HostRandom(0), []];
  for (let turn = 0; turn < 2000; turn++) {
    if (live.length > 20) heap.free(live.splice(random.below(live.length), 1)[0].start);
    const bytes = 4 * random.below(turn % 2 ? 3 : 9000);
    const start = heap.allocate(bytes);
    const buffer = { start, end: start + bytes + 128 };
    expect(live.find(({ start, end }) => start < buffer.end && buffer.start < end)).toBeUndefined();
    live.push(buffer);
  }
  for (const { start } of live) heap.free(start);
  expect(heap.allocate(limit - 1024)).toBeLessThan(1024);
});

test("memory that the system refuses is an error, and the heap goes on", () => {
  const heap = new Heap(memoryOf(2), GIB);
  expect(() => heap.allocate(2 ** 20)).toThrow(/1 MiB.*the system gives WebAssembly no more/);
  expect(heap.allocate(1000)).toBeLessThan(1024);
});

// Pages that are never touched cost nothing.
test("kernels work at addresses past 2 GiB, and past 4 GiB there is a clear error", async () => {
  const device = await createWasmDevice();
  onTestFinished(() => device.close());
  device.allocate(3 * GIB);
  const overflow = () => device.allocate(GIB);
  expect(overflow).toThrow(BackendError);
  expect(overflow).toThrow(/another 1024 MiB .* can address 4096 MiB\. Use smaller widths/);
  const [node, edge, width] = [axis("node"), axis("edge"), axis("width", 10)];
  const { reals, index } = sampler({ node: 60, edge: 200 });
  const h = reals(node, width).matmul(reals(width, axis("out", 7)));
  await expectAgreement(device, { sums: h.gather(index([edge], node)).sumBy(index([edge], node)) });
});

test("a program that cannot fit is refused with its largest tensor, before it runs", async () => {
  const node = axis("node");
  const x = input("x", [node]);
  const session = await openSession({ backend: "wasm" });
  const wide = x.broadcast([node, axis("wide", 2 ** 15)]).exp();
  const running = session.evaluate(wide, [x.assign(new Float32Array(2 ** 16))]);
  await expect(running).rejects.toThrow(/8\.0 GiB.* exceeds .* 4\.0 GiB.* another back end/);
  await session.close();
  expect((await evaluate(tensor([1, 2], ["item"]).sum(), { backend: "wasm" })).item()).toBe(3);
});
