import type { Device } from "../../src/backends/device.js";

/** NaN as a float, and far out of range as an index. */
const POISON = 0x7fc0dead;
const GUARD_WORDS = 64;

/** The device, with some of its methods replaced. */
export const overriding = (device: Device, methods): Device =>
  new Proxy(device, {
    get(_, name) {
      const member = methods[name] ?? device[name];
      return typeof member === "function" ? member.bind(device) : member;
    },
  });

/** For looking at plans: it compiles no code, so it cannot run any. */
export const withoutBuilds = (device: Device): Device =>
  overriding(device, { build: async () => [] });

/** Joins the builds that are asked for together, since starting a compiler is what costs most. */
export function withJoinedBuilds(device: Device): Device {
  let batch;
  // If a batch fails, its parts are built one after another, so that the error finds its owner.
  let retries = Promise.resolve();
  const retry = (kernels) => (retries = retries.catch(() => {}).then(() => device.build(kernels)));
  async function build(kernels) {
    if (!batch) {
      const all = [];
      const built = new Promise(setImmediate).then(() => {
        batch = undefined;
        return device.build(all);
      });
      batch = { all, built };
    }
    const first = batch.all.push(...kernels) - kernels.length;
    return batch.built.then(
      (codes) => codes.slice(first, first + kernels.length),
      () => retry(kernels),
    );
  }
  return overriding(device, { build });
}

/**
 * Holds the compiler to the contract of a device. New memory is poisoned, so that a read of what
 * was never written shows, and `checkGuards` finds a write past the end of a buffer.
 */
export function watch(device: Device, maxBindings = device.target.maxBindings) {
  const guarded = new Map();
  const counts = { builds: 0, kernels: 0, allocatedBytes: 0, launches: 0 };
  const methods = {
    build(kernels) {
      const most = Math.max(0, ...kernels.map((kernel) => kernel.bindings.length));
      if (most > maxBindings) throw new Error(`A kernel has ${most} bindings of ${maxBindings}.`);
      counts.builds++;
      counts.kernels += kernels.length;
      return device.build(kernels);
    },
    allocate(bytes) {
      const words = new Int32Array(bytes / 4 + GUARD_WORDS).fill(POISON);
      const buffer = device.allocate(words.byteLength);
      device.write(buffer, words);
      guarded.set(buffer, words);
      counts.allocatedBytes += bytes;
      return buffer;
    },
    free() {},
    record(launches) {
      if (launches.some(({ buffers }) => new Set(buffers).size < buffers.length)) {
        throw new Error("A launch binds one buffer twice.");
      }
      const recording = device.record(launches);
      const submit = () => {
        counts.launches += launches.length;
        recording.submit();
      };
      return { ...recording, submit };
    },
  };

  /** Also frees the buffers. */
  async function checkGuards() {
    const downloads = [...guarded].map(([buffer, into]) => ({ buffer, into }));
    guarded.clear();
    await device.read(downloads);
    for (const { buffer } of downloads) device.free(buffer);
    if (downloads.some(({ into }) => into.subarray(-GUARD_WORDS).some((x) => x !== POISON))) {
      throw new Error("A kernel wrote past the end of a buffer.");
    }
  }
  return { device: overriding(device, methods), counts, checkGuards };
}
