/** Turns launches into dispatches whose bind groups are made once and used at every run. */
import { type Launch, SUBMITTED_FLOPS } from "../device.js";
import { UNIFORM_ALIGNMENT, usage } from "./constants.js";
import type { Pipeline } from "./pipelines.js";
import { type Dispatch, dispatchesOf, uniformVectors, VECTOR_BYTES } from "./wgsl/shader.js";

export interface Command {
  readonly pipeline: GPUComputePipeline;
  readonly bindGroup: GPUBindGroup;
  readonly grid: Dispatch["grid"];
  /** An estimate of its time, in arithmetic operations. */
  readonly work: number;
}

/** A GPU does about so many operations in the time that it takes to move a byte. */
export const FLOPS_PER_BYTE = 8;
export const SUBMITTED_DISPATCHES = 500;

const roundUp = (bytes: number, unit: number): number =>
  Math.max(1, Math.ceil(bytes / unit)) * unit;

/** A binding cannot be empty, and a shader may see it as an array of vec4. */
export const paddedBytes = (bytes: number): number => roundUp(bytes, VECTOR_BYTES);

/** The commands of the launches, and the one buffer that holds all their uniforms. */
export function prepareCommands(
  gpu: GPUDevice,
  launches: readonly Launch<GPUBuffer, Pipeline>[],
): { commands: Command[]; uniforms: GPUBuffer } {
  const dispatches = launches.map(({ code, sizes }) => dispatchesOf(code.shader, sizes));
  const mostSizes = launches.reduce((most, { sizes }) => Math.max(most, sizes.length), 0);
  const stride = roundUp(uniformVectors(mostSizes) * VECTOR_BYTES, UNIFORM_ALIGNMENT);
  const words = new Int32Array(paddedBytes(dispatches.flat().length * stride) / 4);
  const uniforms = gpu.createBuffer({
    size: words.byteLength,
    usage: usage.uniform | usage.copyTo,
  });

  let offset = 0;
  const commands = launches.flatMap(({ code, buffers, bytes, flops = 0 }, k) =>
    dispatches[k].map((dispatch): Command => {
      words.set(dispatch.uniforms, offset / 4);
      const ranges = buffers.map((buffer, at) => ({ buffer, size: paddedBytes(bytes[at]) }));
      const resources = [...ranges, { buffer: uniforms, offset, size: stride }];
      offset += stride;
      const entries = resources.map((resource, binding) => ({ binding, resource }));
      const bindGroup = gpu.createBindGroup({ layout: code.layout, entries });
      const work = Math.max(flops, FLOPS_PER_BYTE * bytes.reduce((a, b) => a + b));
      return { pipeline: code.compute, bindGroup, grid: dispatch.grid, work };
    }),
  );
  gpu.queue.writeBuffer(uniforms, 0, words);
  return { commands, uniforms };
}

/** Cuts commands into submissions that end well before a driver takes the GPU for hung. */
export function inSubmissions(commands: readonly Command[]): Command[][] {
  const submissions: Command[][] = [[]];
  let work = 0;
  for (const command of commands) {
    const { length } = submissions.at(-1)!;
    work += command.work;
    if (length === SUBMITTED_DISPATCHES || (length > 0 && work > SUBMITTED_FLOPS)) {
      submissions.push([]);
      work = command.work;
    }
    submissions.at(-1)!.push(command);
  }
  return submissions;
}

export function encodeCommands(encoder: GPUCommandEncoder, commands: readonly Command[]): void {
  const pass = encoder.beginComputePass();
  for (const { pipeline, bindGroup, grid } of commands) {
    pass.setPipeline(pipeline);
    pass.setBindGroup(0, bindGroup);
    pass.dispatchWorkgroups(...grid);
  }
  pass.end();
}
