/** Times launches by the device's own clock, which leaves out the round trip from the host. */
import type { Launch } from "../../device.js";
import { prepareCommands } from "../commands.js";
import { usage } from "../constants.js";
import type { Pipeline } from "../pipelines.js";

const QUERY_RESOLVE = 0x200;
/** A query set holds up to 4,096 stamps, and a launch takes two. */
const LAUNCHES_IN_SET = 2048;
const STAMP_BYTES = 8;

export interface Stamped {
  /** For each launch, when it began and when it ended, in nanoseconds as 64-bit integers. */
  readonly buffer: GPUBuffer;
  readonly into: Int32Array;
}

/** Submits each launch alone, since a whole step may outlast a driver's patience. */
function submitStamped(gpu: GPUDevice, launches: readonly Launch<GPUBuffer, Pipeline>[]): Stamped {
  const count = 2 * launches.length;
  const querySet = gpu.createQuerySet({ type: "timestamp", count });
  for (const [k, launch] of launches.entries()) {
    const { commands, uniforms } = prepareCommands(gpu, [launch]);
    const encoder = gpu.createCommandEncoder();
    const pass = encoder.beginComputePass({
      timestampWrites: {
        querySet,
        beginningOfPassWriteIndex: 2 * k,
        endOfPassWriteIndex: 2 * k + 1,
      },
    });
    for (const { pipeline, bindGroup, grid } of commands) {
      pass.setPipeline(pipeline);
      pass.setBindGroup(0, bindGroup);
      pass.dispatchWorkgroups(...grid);
    }
    pass.end();
    gpu.queue.submit([encoder.finish()]);
    uniforms.destroy();
  }
  const size = count * STAMP_BYTES;
  const buffer = gpu.createBuffer({ size, usage: QUERY_RESOLVE | usage.copyFrom });
  const encoder = gpu.createCommandEncoder();
  encoder.resolveQuerySet(querySet, 0, count, buffer, 0);
  gpu.queue.submit([encoder.finish()]);
  querySet.destroy();
  return { buffer, into: new Int32Array(size / 4) };
}

/**
 * The milliseconds of each launch. `run` must make the given calls of WebGPU, read the stamps that
 * they leave, and throw if either fails.
 */
export async function timeByStamps(
  gpu: GPUDevice,
  launches: readonly Launch<GPUBuffer, Pipeline>[],
  run: (submit: () => Stamped) => Promise<void>,
): Promise<number[]> {
  const times: number[] = [];
  for (let first = 0; first < launches.length; first += LAUNCHES_IN_SET) {
    const some = launches.slice(first, first + LAUNCHES_IN_SET);
    let stamped: Stamped | undefined;
    await run(() => (stamped = submitStamped(gpu, some))).finally(() => stamped?.buffer.destroy());
    const stamps = new BigInt64Array(stamped!.into.buffer);
    // A device may reset its clock between two stamps.
    times.push(...some.map((_, k) => Math.max(0, Number(stamps[2 * k + 1] - stamps[2 * k])) / 1e6));
  }
  return times;
}
